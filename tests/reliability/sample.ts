// A small database that uses all of the stored format, and its rows worked out without it.
import { openDatabase } from "../../mod.ts";

const SCHEMA = `
Item (
  serial: int @unique,
  rank: int @index,
  short: int, wide: int, safe: int, huge: int,
  ratio: float, flag: bool,
  kind: str = 'plain', tag: str, note: str @required,
  token: uuid, day: date, clock: time, at: datetime = NOW,
  sizes: []int, words: []str,
  owner: Owner, peers: []Item,
)
Owner (name: str @unique, never: int @index, items: []Item.owner)
Unused (n: int)`;
export const MIGRATED = SCHEMA.replace("never: int @index,", "never: int @index, added: str,");

export const READ_ALL = `
  GRAB Item [*, owner [name], peers [serial]];
  GRAB Owner [*, items [2; serial]];
  GRAB Unused;
  GRAB Item [serial] {rank = 7};
  GRAB Item [serial] {serial = 1100};
  GRAB Owner [id] {name = 'Bo'}`;

const uuid = (n: number) => `00000000-0000-4000-8000-${String(n).padStart(12, "0")}`;
const FLOATS = [0.1, -0, NaN, Infinity, -Infinity, 5e-324, null];

function item(n: number) {
  return {
    id: uuid(n),
    serial: n,
    rank: n % 9 === 0 ? null : n * 37 % 101,
    short: n * 20 - 9000,
    wide: n * 100_000,
    safe: n * 2 ** 40,
    huge: n % 2 ? 2n ** 63n - BigInt(n) : -(2n ** 63n) + BigInt(n),
    ratio: FLOATS[n % 7],
    flag: n % 5 === 0 ? null : n % 2 === 0,
    kind: ["plain", "", "naïve ☃"][n % 3],
    tag: `t${n % 300}`,
    note: `note ${n} \u0000"\n`,
    token: n % 4 ? uuid(9000 - n) : null,
    day: `${1001 + n}-02-28`,
    clock: "23:59:59.999999",
    at: n % 2 ? "9999-12-31T23:59:59.999999Z" : "1969-12-31T00:00:00Z",
    sizes: [n, -n - 1, 0].slice(n % 4),
    words: ["a", "b", "a"].slice(n % 3),
    owner: n % 10 === 0 ? null : uuid(50_000 + n % 3),
    peers: n > 2 ? [uuid(n - 1), uuid(1)] : [],
  };
}

const OWNERS = ["Cy", "Al", "Bo", "Di"].map((name, n) => ({ id: uuid(50_000 + n), name }));

/** The defaults are those of fixtures/format-1. */
export async function buildSample(directory: string, count = 2100, segmentRows = 2048) {
  const options = { logLevel: "off", segmentRows } as const;
  {
    await using db = await openDatabase(directory, { ...options, schema: SCHEMA, deltaRows: 0 });
    await db.insert("Owner", OWNERS.slice(0, 3));
    await db.insert("Item", Array.from({ length: count }, (_, n) => item(n)));
    await db.run("DELETE Item {serial = 5}");
    await db.migrate(MIGRATED);
  }
  await using db = await openDatabase(directory, options);
  await db.insert("Item", [item(count), item(count + 1)]);
  await db.run("UPDATE Item {serial = 3} TO (note = 'patched', rank = 7, ratio = $r)", { r: -0 });
  await db.run("DELETE Item {serial = 8} => ADD Owner (id = $id, name = $name)", OWNERS[3]);
}

/** What `READ_ALL` must give. */
export function sampleRows(count = 2100) {
  const items = Array.from({ length: count + 2 }, (_, n) => item(n))
    .with(3, { ...item(3), note: "patched", rank: 7, ratio: -0 })
    .filter(({ serial }) => serial !== 5 && serial !== 8);
  const serials = (rows) => rows.map(({ serial }) => ({ serial }));
  const byId = new Map(items.map((each) => [each.id, each]));
  return [
    items.map(({ owner, peers, ...rest }) => ({
      ...rest,
      owner: owner && { name: OWNERS.find(({ id }) => id === owner).name },
      peers: serials(peers.flatMap((id) => byId.get(id) ?? [])),
    })),
    OWNERS.map((owner) => ({
      ...owner,
      never: null,
      added: null,
      items: serials(items.filter((each) => each.owner === owner.id).slice(0, 2)),
    })),
    [],
    serials(items.filter(({ rank }) => rank === 7)),
    serials(items.filter(({ serial }) => serial === 1100)),
    [{ id: uuid(50_002) }],
  ];
}

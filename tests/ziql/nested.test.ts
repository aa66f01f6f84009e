// Nested values, against plain JavaScript and against the same data as linked structs.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { openDatabase, ZiqError } from "../../mod.ts";
import { scratch, ziqOk } from "../support/cli.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { fieldOf, isBefore, NESTED, randomAny } from "./model/nested.ts";

const column = async (db, query, parameters?) =>
  (await db.run(query, parameters)).map(({ r }) => r);

async function anyTable(values) {
  const db = await openDatabase(":memory:", { schema: "T (n: int, e: any)", segmentRows: 16 });
  await db.insert("T", values.map((e, n) => ({ n, e })));
  return db;
}

test("the functions of any give what plain JavaScript does", async () => {
  const random = new Random(SEED);
  const values = Array.from({ length: rounds(300) }, () => randomAny(random));
  await using db = await anyTable(values);
  for (const [call, model] of Object.values(NESTED)) {
    assert.deepEqual(await column(db, `GRAB T [r: ${call}]`), values.map(model), call);
  }
  const deep = values.map((value) => fieldOf(fieldOf(value, "a"), "é"));
  assert.deepEqual(await column(db, "GRAB T [r: e.a.é]"), deep);
});

test("values of any compare, sort and group by kind and exact value", async () => {
  const random = new Random(SEED + 1);
  const values = Array.from({ length: 150 }, () => randomAny(random, 0));
  await using db = await anyTable(values);
  const rowsWhere = (holds) => values.flatMap((value, n) => holds(value) ? [n] : []);
  for (const v of new Set(values)) {
    const passing = (filter) => column(db, `GRAB T [r: n] {${filter}}`, { v });
    assert.deepEqual(await passing("e < $v"), rowsWhere((e) => isBefore(e, v)));
    assert.deepEqual(await passing("e > $v"), rowsWhere((e) => isBefore(v, e)));
    assert.deepEqual(await passing("e = $v"), rowsWhere((e) => e === v));
    assert.deepEqual(await passing("e IN [$v 'a']"), rowsWhere((e) => e === v || e === "a"));
  }
  const rank = (value) =>
    ["boolean", "number", "string", "object"].indexOf(
      typeof value === "bigint" ? "number" : typeof value,
    );
  const sorted = [...new Set(values)].sort((a, b) =>
    rank(a) - rank(b) || (isBefore(a, b) ? -1 : 1)
  );
  assert.deepEqual(await column(db, "GRAB T [r: e, COUNT] |r|"), sorted);
  assert.deepEqual(await db.run("GRAB T [low: MIN(e), high: MAX(e), kinds: COUNT(DISTINCT e)]"), [
    { low: sorted[0], high: sorted.at(-2), kinds: sorted.length - 1 },
  ]);
  const twins = values.map((v) => rowsWhere((e) => e === v).length);
  assert.deepEqual(await column(db, "GRAB T [r: T {e = ^e}.COUNT()]"), twins);
});

test("one number is equal to itself however it is spelled, and keeps its spelling", () => {
  using folder = scratch({ "s.schema": "T (e: any)" });
  const run = (query) => ziqOk(["run", "--db", "db", query], { cwd: folder.dir });
  ziqOk(["db", "new", "db", "--schema", "s.schema"], { cwd: folder.dir });
  const spellings = [
    "1.50",
    "15e-1",
    "0.15E+1",
    '{"b":1,"a":"\\\\u00e9"}',
    '{"a":"é","c":null,"b":1.0}',
  ];
  run(`ADD T ${spellings.map((text) => `(e = JSON('${text}'))`).join(" ")}`);
  assert.equal(
    run("GRAB T [e, COUNT]"),
    '[{"e":1.50,"count":3},{"e":{"b":1,"a":"\\u00e9"},"count":2}]\n',
  );
});

const EMBEDDED = `Block (n: int, size: (w: int @index, h: int, tags: []str),
  drops: [](item: str, chance: float))`;
const LINKED = `Block (n: int, size: Size, drops: []Drop)
  Size (w: int, h: int, tags: []str) Drop (item: str, chance: float)`;

/** Each gives the same on embedded structs as on links. */
const QUERIES = [
  "Block [n] {size.w > $k}",
  "Block [n] {size.w != $k}",
  "Block [n] {size.w = null}",
  "Block [n] {NOT size.h <= $k}",
  "Block [n] {size.w < n}",
  "Block [n] {size.w IN [$k null]}",
  "Block [n] {$k >= size.w}",
  "Block [n] {size.tags IN 'a'}",
  "Block [n] {size = none OR drops = none}",
  "Block [n] {size IN {w = h OR w > ^n}}",
  "Block [n] {size !IN {w = null}}",
  "Block [n] {drops IN {chance < 0.5, item != 'a'}}",
  "Block [n] {drops ALLIN {chance >= 0.25}}",
  "Block [n] {drops.item != 'a'}",
  "Block [n] {drops.chance = null}",
  "Block [n, size [h, w], drops [2; item] {chance != null} |DESC chance|] |size.h, DESC n|",
  "Block [n, area: size.w * size.h, drops.item, total: drops.SUM(chance)]",
  "Block [size.w, COUNT, most: MAX(drops.COUNT())] |size.w|",
  "Block [3; n] {size.w >= $k} |size.w|",
  "Block [n, d: EACH(drops).item] {d != 'b'}",
  "Block.drops [item, COUNT, SUM(chance)] |item|",
  "Block [n, same: Block {size.w = ^size.h}.COUNT()]",
];

function randomParts(random) {
  const orNull = (value) => random.int(0, 3) === 0 ? null : value;
  const word = () => random.pick(["a", "b", "c"]);
  const some = (make) => Array.from({ length: random.int(0, 3) }, make);
  const drop = () => ({ item: orNull(word()), chance: orNull(random.int(0, 4) / 4) });
  const size = () =>
    orNull({ w: orNull(random.int(0, 5)), h: orNull(random.int(0, 5)), tags: some(word) });
  return { drop, size, drops: () => some(drop) };
}

async function asLinked(blocks) {
  const db = await openDatabase(":memory:", { schema: LINKED });
  for (const { n, size, drops } of blocks) {
    const add = async (struct, row) => {
      const id = crypto.randomUUID();
      await db.insert(struct, [{ ...row, id }]);
      return id;
    };
    const ids = [];
    for (const drop of drops) ids.push(await add("Drop", drop));
    await add("Block", { n, size: size && await add("Size", size), drops: ids });
  }
  return db;
}

/** A write, and what it does to a plain row. */
function randomWrite(random) {
  const parts = randomParts(random);
  const [size, drops, drop, k] = [parts.size(), parts.drops(), parts.drop(), random.int(0, 5)];
  const present = (row) => row.size ??= { w: null, h: null, tags: [] };
  const isDrop = ({ item, chance }) => item === drop.item && chance === drop.chance;
  const [edit, apply] = random.pick([
    ["size = $size", (row) => row.size = structuredClone(size)],
    ["drops = $drops", (row) => row.drops = [...drops]],
    ["size.w = $k", (row) => present(row).w = k],
    ["size.h += 1", (row) => row.size?.h == null || row.size.h++],
    ["size.tags APPEND 'z'", (row) => present(row).tags.push("z")],
    [
      "size = (w = size.h, h = n)",
      (row) => row.size = { w: row.size?.h ?? null, h: row.n, tags: [] },
    ],
    ["drops APPEND $drop", (row) => row.drops.push(drop)],
    ["drops REMOVE $drop", (row) => row.drops = row.drops.filter((own) => !isDrop(own))],
    [
      "drops REMOVE {item = 'a'}",
      (row) => row.drops = row.drops.filter(({ item }) => item !== "a"),
    ],
    ["drops POP", (row) => row.drops.pop()],
  ]);
  return { edit, apply, parameters: { size, drops, drop, k } };
}

test("embedded structs read as links do, after any writes and a reopening", async () => {
  for (let round = 0; round < rounds(2); round++) {
    const random = new Random(SEED * 1009 + round);
    using folder = scratch();
    const path = join(folder.dir, "db");
    const parts = randomParts(random);
    const blocks = Array.from(
      { length: 30 },
      (_, n) => ({ n, size: parts.size(), drops: parts.drops() }),
    );
    {
      const layout = { segmentRows: 8, deltaRows: round % 2 === 0 ? 40 : 0 };
      await using db = await openDatabase(path, { schema: EMBEDDED, ...layout });
      await db.insert("Block", blocks);
      for (let step = 0; step < 40; step++) {
        const { edit, apply, parameters } = randomWrite(random);
        const part = random.int(0, 4);
        await db.run(`UPDATE Block {n % 5 = ${part}} TO (${edit})`, parameters);
        blocks.filter(({ n }) => n % 5 === part).forEach(apply);
      }
    }
    await using db = await openDatabase(path);
    assert.deepEqual(await db.run("GRAB Block [n, size, drops]"), blocks);
    await using linked = await asLinked(blocks);
    for (const query of QUERIES.map((text) => `GRAB ${text}`)) {
      const parameters = { k: random.int(0, 5) };
      assert.deepEqual(await db.run(query, parameters), await linked.run(query, parameters), query);
    }
    if (round === 0) ziqOk(["db", "verify", "--db", path]);
  }
});

test("a long array of structs is edited in place", async () => {
  using folder = scratch();
  const drops = Array.from({ length: 3000 }, (_, i) => ({ item: `i${i % 1000}`, chance: 1 }));
  const path = join(folder.dir, "db");
  for (const edit of ["APPEND (item = 'new')", "REMOVE (item = 'i7', chance = 1)", "REMOVEAT 0"]) {
    await using db = await openDatabase(path, { schema: EMBEDDED, deltaRows: 1 });
    if (edit.startsWith("APPEND")) await db.insert("Block", [{ drops }]);
    await db.run(`UPDATE Block TO (drops ${edit})`);
  }
  await using db = await openDatabase(path);
  const left = [...drops.slice(1).filter(({ item }) => item !== "i7"), {
    item: "new",
    chance: null,
  }];
  assert.deepEqual(await column(db, "GRAB Block [r: drops]"), [left]);
});

test("an object that holds itself is refused, unless it only stands for its id", async () => {
  await using db = await openDatabase(":memory:", { schema: "T (e: any, next: T)" });
  const [id] = await db.run("ADD T ()");
  const looped = { id };
  looped.left = looped.right = looped;
  await assert.rejects(db.run("ADD T (e = $looped)", { looped }), ZiqError);
  await db.run("ADD T (next = $looped, e = $plain)", { looped, plain: { id, n: 1 } });
  assert.deepEqual(await db.run("GRAB T [next.id, e] {next != none}"), [{
    "next.id": id,
    e: { id, n: 1 },
  }]);
});

// Ints past 64 bits, held to the same work done on bigints.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { openDatabase, openFiles, Table, zig } from "../../mod.ts";
import { scratch, ziqOk } from "../support/cli.ts";
import { Random, SEED } from "../support/random.ts";

const order = (a: bigint, b: bigint) => a < b ? -1 : a > b ? 1 : 0;
const sum = (values: bigint[]) => values.reduce((a, b) => a + b, 0n);

/** Neighbours that a double cannot tell apart, values that differ in one high bit, and small ones. */
function randomInts(random: Random, name: string, count: number) {
  const bits = Number(name.slice(1));
  const wrap = (n: bigint) => name[0] === "i" ? BigInt.asIntN(bits, n) : BigInt.asUintN(bits, n);
  const any = () =>
    Array.from({ length: bits / 16 }).reduce(
      (n: bigint) => n << 16n | BigInt(random.int(0, 65535)),
      0n,
    );
  const bases = [0n, 2n ** 53n, 2n ** 63n, 2n ** BigInt(bits - 1), any(), any()];
  return Array.from({ length: count }, () =>
    wrap(
      random.pick([
        () => random.pick(bases) + BigInt(random.int(-3, 3)),
        () => random.pick(bases) ^ 1n << BigInt(random.int(0, bits - 1)),
        any,
      ])(),
    ));
}

async function written(dir, file: string, name: string, values: (bigint | null)[]) {
  const source =
    `const T = struct { n: ?${name}, in: struct { all: []const struct { n: ${name} } } };`;
  const table = await Table.open(dir.path(file), zig.parse(source, "T"));
  for (const n of values) table.append({ n, in: { all: n === null ? [] : [{ n }, { n: 1 }] } });
  await table.save();
  writeFileSync(dir.path("t.zig"), source);
}

function exact(value): unknown {
  if (typeof value === "number") return BigInt(value);
  if (typeof value !== "object" || value === null) return value;
  return Object.values(value).map(exact);
}

for (const name of ["u64", "i128", "u256", "i2048"]) {
  test(`${name} is filtered, ordered, grouped, joined and added exactly`, async () => {
    const random = new Random(SEED);
    const all = randomInts(random, name, 600);
    // The first file has no wide value, so narrow vectors and wide ones meet.
    const small = [5n, 2n ** 53n + 1n, 2n ** 63n - 1n, 0n];
    using dir = scratch();
    await written(dir, "a.db", name, [...small, null]);
    await written(dir, "b.db", name, all);
    const values = [...small, ...all];
    const sorted = values.toSorted(order);
    const counts = Map.groupBy(values, (n) => n);
    const paths = [dir.path("a.db"), dir.path("b.db")];
    await using files = await openFiles({ T: paths }, { nested: name !== "i128" });
    const rows = async (query: string, parameters = {}) =>
      exact(await files.run(`GRAB T ${query}`, parameters)) as bigint[][];
    const same = async (query: string, expected: unknown[], parameters = {}) =>
      assert.deepEqual((await rows(query, parameters)).flat(), expected, query);

    for (let round = 0; round < 4; round++) {
      const [a, b] = [random.pick(all), random.pick(all) + BigInt(round % 2)].sort(order);
      await same(`[n] {n > ${a} AND n <= $b}`, values.filter((n) => n > a && n <= b), { b });
      await same(`[n] {n = ${a} OR n < 9}`, values.filter((n) => n === a || n < 9n));
      await same(`[n] {n + 1 > ${b} + 1}`, values.filter((n) => n > b));
      await same(`[n] {in.all IN {n = $a AND n != 1}}`, values.filter((n) => n === a && n !== 1n), {
        a,
      });
      const some = Array.from(
        { length: [2, 50][round % 2] },
        () => random.pick(all) + BigInt(round >> 1),
      );
      await same("[n] {n IN $some}", values.filter((n) => some.includes(n)), { some });
    }
    await same("[n] |n|", [...sorted, null]);
    await same("[7; n] |DESC n|", sorted.toReversed().slice(0, 7));
    await same(
      "[n, COUNT] {n != null}",
      [...counts].flatMap(([n, { length }]) => [n, BigInt(length)]),
    );
    await same("[MIN(n), MAX(n), SUM(n), COUNT(DISTINCT n), LAST(n)]", [
      sorted[0],
      sorted.at(-1),
      sum(values),
      BigInt(counts.size),
      all.at(-1),
    ]);
    await same(
      "[T {n = ^n}.COUNT()] {n != null}",
      values.map((n) => BigInt(counts.get(n)!.length)),
    );
    await same(
      "[in.all.SUM(n), in.all.MAX(n)] {n != null}",
      values.flatMap((n) => [n + 1n, n > 1n ? n : 1n]),
    );
    await same("[in] {n != null}", values.map((n) => [[[n], [1n]]]).flat(0));
    await same(
      "[n * n - 1, n % 1000, DIV(n, 7), -n, ABS(n), GREATEST(6, n), STR(n)] {n != null}",
      values.flatMap((
        n,
      ) => [n * n - 1n, n % 1000n, n / 7n, -n, n < 0n ? -n : n, n > 6n ? n : 6n, String(n)]),
    );
    await same(
      "[IF(n > 9, 1, n), ANY(n)] {n != null}",
      values.flatMap((n) => [n > 9n ? 1n : n, n]),
    );
    let running = 0n;
    await same(
      "[RUNNING_SUM(n), PREVIOUS(n), RANK()] {n != null} |n|",
      sorted.flatMap((
        n,
        i,
      ) => [running += n, sorted[i - 1] ?? null, BigInt(sorted.indexOf(n) + 1)]),
    );
  });
}

test("wide ints stay exact through temporary files, and in each format", async () => {
  const values = randomInts(new Random(SEED), "i256", 6000);
  using dir = scratch();
  await written(dir, "t.db", "i256", values);
  await using files = await openFiles({ T: dir.path("t.db") }, {
    memoryBytes: 2 ** 16,
    cacheBytes: 1,
  });
  const rows = async (query: string) => (exact(await files.run(query)) as bigint[][]).flat();
  const counts = Map.groupBy(values, (n) => n);
  assert.deepEqual(await rows("GRAB T [n] |n|"), values.toSorted(order));
  assert.deepEqual(
    await rows("GRAB T [n, SUM(n)]"),
    [...counts].flatMap(([n, all]) => [n, sum(all)]),
  );
  assert.deepEqual(
    await rows("GRAB T [T {n = ^n}.COUNT()]"),
    values.map((n) => BigInt(counts.get(n)!.length)),
  );
  for (const format of ["json", "csv", "zon"]) {
    await files.export("GRAB T [n]", dir.path(`out.${format}`));
    const digits = readFileSync(dir.path(`out.${format}`), "utf8").match(/['"]?-?\d+/g);
    assert.deepEqual(digits, values.map(String), format);
  }
  const table = ziqOk(["grab", "[n] {id < 9}", dir.path("t.db"), "--format", "table"]);
  assert.deepEqual(table.match(/-?\d+$/gm), values.slice(0, 8).map(String));
});

test("the spread of wide ints is not lost in their size", async () => {
  using dir = scratch();
  await written(dir, "t.db", "u128", [1n, 3n, 5n].map((n) => 2n ** 120n + n));
  await using files = await openFiles({ T: dir.path("t.db") });
  assert.deepEqual(await files.run("GRAB T [v: VARIANCE(n), c: CORR(n, id), m: AVG(n)]"), [
    { v: 4, c: 1, m: 2 ** 120 },
  ]);
});

test("a database refuses a wide int, however deep in a value it is", async () => {
  await using db = await openDatabase(":memory:", {
    schema: "T (ns: []int, one: (n: int), all: [](n: int))",
  });
  await db.run("ADD T (ns = [1])");
  const wide = `${2n ** 63n} + 0`;
  for (
    const edit of [
      `ns = T.LIST(${wide})`,
      `ns APPEND ${wide}`,
      `one = (n = ${wide})`,
      `all = T [n: ${wide}]`,
    ]
  ) {
    await assert.rejects(
      db.run(`UPDATE T {} TO (${edit})`),
      /cannot hold 9223372036854775808|does not fit/,
      edit,
    );
  }
  assert.deepEqual(await db.run("GRAB T [ns, one, all]"), [{ ns: [1], one: null, all: [] }]);
});

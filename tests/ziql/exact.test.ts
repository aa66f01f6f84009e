// Decimals against bigints, and decimals and bytes through every way in and out.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { openDatabase } from "../../mod.ts";
import { scratch, ziq, ziqOk } from "../support/cli.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { EXACT, minus, plus, spell, times, withPlaces } from "./model/exact.ts";

const SCHEMA = "T (a: decimal(2) @index, b: decimal(5), n: int, data: bytes)";

function randomRows(count) {
  const random = new Random(SEED);
  const units = (digits) =>
    BigInt(random.pick(["", "-"]) + random.list(1, digits, () => random.int(0, 9)).join(""));
  return Array.from({ length: count }, () => ({
    a: [units(random.pick([3, 10])), 2],
    b: [units(random.pick([6, 8])), 5],
    n: random.int(-9, 9),
    data: Uint8Array.from(random.list(0, 7, () => random.int(0, 255))),
  }));
}

const given = (row) => ({ ...row, a: spell(row.a), b: spell(row.b) });

test("decimals compute and compare as bigints do", async () => {
  const rows = randomRows(rounds(300));
  await using db = await openDatabase(":memory:", { schema: SCHEMA, segmentRows: 64 });
  await db.insert("T", rows.map(given));
  const whole = (decimal) => Number(decimal[0] / 10n ** BigInt(decimal[1]));
  const cases = [
    ["a + b", ({ a, b }) => spell(plus(a, b))],
    ["n - a - 0.001", ({ a, n }) => spell(minus(minus([BigInt(n), 0], a), [1n, 3]))],
    ["a * b", ({ a, b }) => spell(times(a, b))],
    ["ROUND(a * b, 3)", ({ a, b }) => spell(withPlaces(times(a, b), 3))],
    ["DECIMAL(a * b, 2)", ({ a, b }) => spell(withPlaces(times(a, b), 2))],
    ["FLOOR(b)", ({ b }) => Math.floor(Number(spell(b)))],
    ["INT(a)", ({ a }) => whole(a)],
    ["FLOAT(a * b)", ({ a, b }) => Number(spell(times(a, b)))],
    ["a < b", ({ a, b }) => minus(a, b)[0] < 0n],
    ["a >= -1.005", ({ a }) => minus(a, [-1005n, 3])[0] >= 0n],
    ["LENGTH(data)", ({ data }) => data.length],
    ...Object.values(EXACT),
  ];
  for (const [expression, model] of cases) {
    const found = await db.run(`GRAB T [r: ${expression}]`);
    assert.deepEqual(found.map(({ r }) => r), rows.map(model), expression);
  }
  const total = spell(rows.map(({ a }) => a).reduce(plus));
  assert.deepEqual(await db.run("GRAB T [total: SUM(a)]"), [{ total }]);
  for (const { a, data } of rows.slice(0, 20)) {
    const count = rows.filter((row) =>
      row.a[0] === a[0] && String(row.data) === String(data)
    ).length;
    const found = await db.run("GRAB T [COUNT] {a = $a, data = $data}", { a: spell(a), data });
    assert.deepEqual(found, [{ count }]);
  }
});

test("JSON has a decimal's bare digits, and a dump imports back whole", async () => {
  using folder = scratch({
    "t.schema": SCHEMA,
    "eu.csv": "a;data\n1.234,50;\\x00ff\n",
    "fine.csv": "a\n1\n0.1255\n",
  });
  const run = (...args) => ziqOk(args, { cwd: folder.dir });
  const rows = [
    { a: "92233720368547758.07", b: "-0.10000", n: 1, data: Uint8Array.of(0, 255) },
    ...randomRows(20).map(given),
  ];
  {
    await using db = await openDatabase(join(folder.dir, "db"), { schema: SCHEMA });
    await db.insert("T", rows);
  }
  const first = '[{"a":92233720368547758.07,"b":-0.10000,"data":"AP8="}]\n';
  assert.equal(run("run", "--db", "db", "GRAB T [1; a, b, data]"), first);
  for (const format of ["csv", "json", "zon"]) {
    run("dump", format, format, "--db", "db");
    run("db", "new", `${format}.db`, "--schema", "t.schema");
    run("import", format, "--db", `${format}.db`);
    await using db = await openDatabase(join(folder.dir, `${format}.db`));
    assert.deepEqual(await db.run("GRAB T [a, b, n, data]"), rows, format);
  }
  run("import", "T", "eu.csv", "--db", "db");
  assert.equal(
    run("run", "--db", "db", "GRAB T [a, data] {n = null}"),
    '[{"a":1234.50,"data":"AP8="}]\n',
  );
  const { stderr } = ziq(["import", "T", "fine.csv", "--db", "db"], { cwd: folder.dir });
  assert.match(stderr, /fine.csv:3.*"0.1255" in column a is finer than decimal\(2\)/);
});

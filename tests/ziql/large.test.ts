// Sizes at which sorts split their rows, keys are hashed in steps, and loops are fused.
import assert from "node:assert/strict";
import { test } from "node:test";
import { openDatabase } from "../../mod.ts";
import { sized } from "../support/sizes.ts";

const ROWS = sized(30_000, 150_000);
const mixed = (n: number, salt: number) => Math.imul(n ^ n >>> 7 ^ salt, 0x9e3779b1) >>> 0;
const ODD_FLOATS = [Infinity, -Infinity, NaN, 5e-324, -1e300];

const rows = Array.from({ length: ROWS }, (_, n) => ({
  n,
  even: (mixed(n, 1) % 90_000 - 30_000) / 7,
  odd: n % 97 === 0 ? null : n % 31 === 0 ? ODD_FLOATS[n % 5] : 1.5 ** (mixed(n, 2) % 200 - 100),
  wide: (mixed(n, 3) % 70_000 - 35_000) * 2 ** (n % 3 * 16),
  text: "shared start ".slice(0, n % 14) + (mixed(n, 4) % 9000).toString(36),
  small: `k${mixed(n, 5) % (n < ROWS * 7 / 15 ? 5 : 9)}`,
  creeping: (n >> 13) + n % 3,
}));

async function open() {
  const schema =
    "T (n: int, even: float, odd: float, wide: int, text: str, small: str, creeping: int)";
  const db = await openDatabase(":memory:", { schema });
  await db.insert("T", rows);
  return db;
}

test("a large sort is stable, with NaN after the numbers and nulls last", async () => {
  await using db = await open();
  const compare = (a, b) => a < b ? -1 : a > b ? 1 : Number(a !== a) - Number(b !== b);
  for (const key of ["even", "odd", "wide", "text"]) {
    for (const sign of [1, -1]) {
      const expected = rows.toSorted(({ [key]: a }, { [key]: b }) =>
        a === null || b === null ? Number(a === null) - Number(b === null) : sign * compare(a, b)
      );
      const found = await db.run(`GRAB T [n] |${sign < 0 ? "DESC" : ""} ${key}|`);
      assert.equal(found.length, ROWS);
      assert.equal(found.findIndex(({ n }, i) => n !== expected[i].n), -1, `${key} ${sign}`);
    }
  }
});

test("many groups, and small keys whose range grows, come out in order of first appearance", async () => {
  await using db = await open();
  for (
    const keys of [["even"], ["odd"], ["wide"], ["text"], ["small", "creeping"], ["text", "wide"]]
  ) {
    const kept = rows.filter(({ n, creeping }) => n * 2 - creeping > 1000);
    const groups = Map.groupBy(kept, (row) => keys.map((key) => String(row[key])).join());
    const expected = [...groups.values()].map((own) => {
      const sorted = own.map(({ creeping }) => creeping).sort((a, b) => a - b);
      const middle = (sorted[sorted.length >> 1] + sorted[sorted.length - 1 >> 1]) / 2;
      return [own[0].n, own.length, own.reduce((sum, { n }) => sum + n * 3, 0), middle].join();
    });
    const found = await db.run(
      `GRAB T [${keys}, a: MIN(n), b: COUNT, c: SUM(n * 3), d: MEDIAN(creeping)] {n * 2 - creeping > 1000}`,
    );
    assert.equal(found.length, expected.length, `${keys}`);
    assert.equal(
      found.findIndex(({ a, b, c, d }, i) => [a, b, c, d].join() !== expected[i]),
      -1,
      `${keys}`,
    );
  }
});

// The benchmark's figures count only if its comparison of answers can fail.
import assert from "node:assert/strict";
import { test } from "node:test";
import { difference, digestOf } from "../bench/answers.ts";

const ROWS = Array.from({ length: 50_000 }, (_, i) => [i >> 1, `text ${i}`, i / 7]);
const against = (rows, order = {}) => difference(digestOf(rows, order), digestOf(ROWS, order));
const swapped = (a, b) => ROWS.with(a, ROWS[b]).with(b, ROWS[a]);

test("one wrong cell among many is found, and rounding is not", () => {
  assert.equal(against(ROWS.map(([a, b, c]) => [BigInt(a), b, c * (1 + 1e-13)])), undefined);
  assert.equal(against(ROWS.with(9, [4, "text 9", 9 / 7 + 1])), "column 3 differs");
  assert.equal(against(ROWS.with(9, [4, "text", 9 / 7])), "column 2 differs");
  assert.equal(against(ROWS.slice(1)), "49999 rows against 50000");
});

test("the order of rows counts as far as the query fixes it", () => {
  assert.ok(against(swapped(0, 1)));
  assert.equal(against(ROWS.toReversed(), { keys: 2 }), undefined);
  assert.ok(against(ROWS.map(([a, b], i) => [a, b, ROWS[i ^ 2][2]]), { keys: 2 }));
  assert.equal(against(swapped(0, 1), { keys: 1, isSorted: true }), undefined);
  assert.ok(against(swapped(0, 2), { keys: 1, isSorted: true }));
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { vectorOf } from "../../lib/columns/builder.ts";
import { canCast, castVector } from "../../lib/columns/cast/mod.ts";
import { SCALAR_KINDS } from "../../lib/columns/types.ts";
import { valueAt } from "../../lib/columns/vector.ts";

const NO = Symbol("does not fit");
const DAY = 86_400_000_000;
const ID = "0190a1b2-c3d4-7e5f-8a6b-7c8d9e0f1a2b";

function cast(vector, from, to) {
  const misfits = [];
  const result = castVector(vector, from, to, (row) => misfits.push(row));
  const values = Array.from({ length: result.length }, (_, row) => valueAt(result, row));
  for (const row of misfits) {
    assert.equal(values[row], null);
    values[row] = NO;
  }
  return values;
}

const CASES = {
  "float int": [[-1.9, -1], [-0.5, 0], [2 ** 62, 2n ** 62n], [-(2 ** 63), -(2n ** 63n)], [
    2 ** 63,
    NO,
  ], [NaN, NO]],
  "int float": [[3, 3], [2n ** 63n - 1n, 2 ** 63]],
  "int bool": [[0, false], [-256, true], [2n ** 60n, true]],
  "float bool": [[-0, false], [0.5, true]],
  "bool int": [[true, 1], [false, 0]],
  "bool float": [[true, 1]],
  "date datetime": [[-1, -DAY], [2_932_896, 2_932_896n * BigInt(DAY)]],
  "datetime date": [[-1, -1], [DAY, 1], [2_932_896n * BigInt(DAY) - 1n, 2_932_895]],
  "datetime time": [[-1, DAY - 1], [-DAY, 0]],
  "int str": [[-12, "-12"], [-(2n ** 63n), "-9223372036854775808"]],
  "float str": [[1.5, "1.5"], [-0, "-0.0"], [NaN, "nan"], [1e21, "1e+21"]],
  "bool str": [[true, "true"]],
  "datetime str": [[1500, "1970-01-01T00:00:00.0015Z"]],
  "uuid str": [[ID, ID]],
  "str int": [
    [" 12 ", 12],
    ["1,234", 1234],
    ["1e3", 1000],
    ["1.5", NO],
    ["", null],
    ["N/A", null],
    ["9223372036854775807", 2n ** 63n - 1n],
    ["9223372036854775808", NO],
  ],
  "str float": [["1.234", 1.234], ["1,5", 1.5], ["1.234.567", 1234567], ["-inf", -Infinity], [
    "x",
    NO,
  ]],
  "str bool": [["TRUE", true], ["no", false], ["2", NO]],
  "str date": [["1970-01-02", 1], ["31/01/1970", 30], ["01/02/1970", NO], ["1970-02-30", NO]],
  "str time": [["00:01", 60e6], ["1:00 pm", 13 * 3600e6], ["25:00", NO]],
  "str datetime": [["1970-01-02", DAY], ["1970-01-01T01:00+01:00", 0]],
  "str uuid": [[ID.toUpperCase(), ID], [`{${ID}}`, ID], [ID.slice(1), NO]],
};

for (const [pair, cases] of Object.entries(CASES)) {
  const [from, to] = pair.split(" ");
  test(`${from} is cast to ${to}`, () => {
    assert.ok(canCast(from, to));
    for (const rows of [[[null, null], ...cases], ...cases.map((one) => [one]), []]) {
      const vector = vectorOf({ kind: from }, rows.map(([given]) => given));
      assert.deepEqual(cast(vector, from, to), rows.map(([, wanted]) => wanted));
    }
  });
}

test("only the entries of a dictionary that rows use can misfit", () => {
  const entries = vectorOf({ kind: "str" }, ["7", "unused", "bad", ""]);
  for (const codes of [[0, 2], [0, 2, 3, 0, 2]]) {
    const vector = { ...entries, length: codes.length, codes: Uint8Array.from(codes) };
    assert.deepEqual(cast(vector, "str", "int"), codes.map((code) => [7, NO, NO, null][code]));
  }
});

test("numbers, moments and UUIDs are cast into each other only through text", () => {
  const targets = (from) => SCALAR_KINDS.filter((to) => canCast(from, to)).join(" ");
  assert.equal(targets("int"), "int float bool str");
  assert.equal(targets("uuid"), "str uuid");
  assert.equal(targets("date"), "str date datetime");
  assert.equal(targets("time"), "str time");
});

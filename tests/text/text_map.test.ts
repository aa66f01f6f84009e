import assert from "node:assert/strict";
import { test } from "node:test";
import { TextMap } from "../../lib/text/text_map.ts";
import { Table, zig } from "../../mod.ts";
import { scratch } from "../support/cli.ts";
import { Random, rounds, SEED } from "../support/random.ts";

const KEYS = [1, 2n, "", "a"].concat(
  [16_382, 16_383, 17_000].flatMap((length) => [..."abc"].map((end) => "x".repeat(length) + end)),
);

test("a TextMap does what a Map does, with keys on both sides of the length that V8 hashes", () => {
  const random = new Random(SEED);
  const [map, model] = [new TextMap(), new Map()];
  for (let step = 0; step < rounds(300); step++) {
    const key = random.pick(KEYS);
    const call = random.chance(0.02)
      ? "clear"
      : random.pick(["set", "set", "get", "has", "delete"]);
    const [found, expected] = [map[call](key, step), model[call](key, step)];
    if (call !== "set") assert.equal(found, expected);
    const visited = [];
    map.forEach((value, key) => visited.push([key, value]));
    assert.deepEqual([[...map], visited, [...map.plain()]], Array(3).fill([...model]));
    assert.deepEqual([map.size, [...map.keys()]], [model.size, [...model.keys()]]);
  }
});

test("a table with long keys finds, replaces and deletes each", async () => {
  using work = scratch();
  const keys = KEYS.slice(-3);
  const open = () => Table.open(work.path("t.db"), zig.u32, { key: "string" });
  const table = await open();
  [...keys, keys[0]].forEach((key, n) => table.put(key, n));
  table.delete(keys[1]);
  assert.deepEqual([...await table.vacuum()], [[keys[0], keys[0]], [keys[2], keys[2]]]);
  const reopened = await open();
  assert.deepEqual(keys.map((key) => reopened.get(key)?.value), [3, undefined, 2]);
});

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { simdBetween } from "../../lib/columns/match/simd.ts";
import { openDatabase } from "../../mod.ts";
import { buildModules } from "../../scripts/build_wasm.ts";
import { testWith, ZIG } from "../support/outside.ts";
import { Random, rounds, SEED } from "../support/random.ts";

testWith([ZIG], "the embedded WebAssembly is what its source compiles to", () => {
  for (const [path, text] of buildModules()) assert.equal(readFileSync(path, "utf8"), text);
});

test("the module loads, and selects a range of each type as a plain filter does", () => {
  const random = new Random(SEED);
  const ends = [
    -Infinity,
    -(2 ** 40),
    -32_769,
    -129,
    -128,
    -1,
    0,
    1,
    127,
    255,
    256,
    65_535,
    2 ** 31,
    Infinity,
  ];
  for (const type of [Int8Array, Uint8Array, Int16Array, Uint16Array, Int32Array, Float64Array]) {
    const values = type.from(
      random.list(4100, 9000, () => random.pick([...ends, NaN, random.int(-300, 300)])),
    );
    for (const [low, high] of ends.flatMap((low) => ends.map((high) => [low, high]))) {
      const out = new Int32Array(values.length);
      const expected = Int32Array.from(values.keys()).filter((row) =>
        values[row] >= low && values[row] <= high
      );
      assert.equal(simdBetween(values, low, high, out), expected.length);
      assert.deepEqual(out.subarray(0, expected.length), expected);
    }
  }
});

test("CONTAINS agrees with String.includes on texts and needles of every length", async () => {
  const random = new Random(SEED);
  const text = (length: number) =>
    random.list(length, length, () => random.pick(["a", "a", "b", "é"])).join("");
  for (let round = 0; round < rounds(3); round++) {
    const lengths = [0, 1, 5, 15, 16, 17, 31, 32, 33, 70, 400];
    const texts = random.list(
      3000,
      3000,
      (i) => text(i % 1000 === 7 ? 90_000 : random.pick(lengths)),
    );
    await using db = await openDatabase(":memory:", { schema: "T (n: int, s: str)" });
    await db.insert("T", texts.map((s, n) => ({ n, s })));
    const pieces = random.list(40, 40, () => {
      const at = random.int(0, texts.length - 2);
      // Some run over the end of one text into the next, which must not count.
      return (texts[at] + texts[at + 1]).substr(random.int(0, 20), random.int(1, 50));
    });
    for (const needle of [...pieces, "a", "é", "z", texts.at(-1), texts[7].slice(-5000)]) {
      const found = await db.run("GRAB T [n] {s CONTAINS $needle}", { needle });
      assert.deepEqual(
        found.map(({ n }) => n),
        texts.flatMap((s, n) => s.includes(needle) ? [n] : []),
      );
    }
  }
});

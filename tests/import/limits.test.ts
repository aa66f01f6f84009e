import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { LIMITS } from "../../lib/text/limits.ts";
import { read, refusal } from "./support.ts";

test("a gzip that expands without end is refused", async () => {
  const member = gzipSync(Buffer.alloc(2 ** 23, "\n"), { level: 9 });
  assert.ok(member.length * LIMITS.expansionRatio < 2 ** 23);
  const bomb = Buffer.concat([gzipSync("x\n"), ...Array(500).fill(member)]);
  assert.match(await refusal(bomb), /^f\.csv: this file expands to more than 500 times its size/);
});

test("a small gzip may expand as far as it likes", async () => {
  assert.equal((await read(gzipSync(`x\n${"1\n".repeat(1_000_000)}`))).rows.length, 1_000_000);
});

test("a gzip that is cut off or damaged gives no rows", async () => {
  const whole = gzipSync(`x\n${Array.from({ length: 50_000 }, (_, i) => i).join("\n")}`);
  for (const length of [2, 12, 40_000, whole.length - 4]) {
    assert.match(await refusal(whole.subarray(0, length)), /gzip data is damaged or cut off/);
  }
  whole[whole.length - 6] ^= 1;
  assert.match(await refusal(whole), /gzip data is damaged or cut off/);
});

test("a row past the limit is refused at its first line", async () => {
  const text = Buffer.concat([Buffer.from('a,b\n1,2\n3,"'), Buffer.alloc(LIMITS.recordBytes, "x")]);
  assert.match(await refusal(text), /^f\.csv:3: the row that starts here is longer than the limit/);
});

test("a value of many megabytes is read whole", async () => {
  const long = 'a"\n,'.repeat(2 ** 20);
  const { rows } = await read(`a,b\n"${long.replaceAll('"', '""')}",1\nx,2\n`);
  assert.ok(rows[0][0] === long);
  assert.deepEqual(rows[1], ["x", 2]);
});

test("columns are read up to the limit and refused past it", async () => {
  const csv = (count) => {
    const names = Array.from({ length: count }, (_, i) => `c${i}`);
    return `${names.join()}\n${`${names.map((_, i) => i).join()}\n`.repeat(3)}`;
  };
  assert.equal((await read(csv(LIMITS.columns))).rows[2].at(-1), LIMITS.columns - 1);
  assert.match(await refusal(csv(LIMITS.columns + 1)), /more than the limit of 16,384 columns/);
  const keys = Array.from({ length: 20_000 }, (_, i) => `{"k${i}":1}\n`).join("");
  assert.match(
    await refusal(keys, { name: "f.ndjson" }),
    /limit of 16,384|too few columns in common/,
  );
});

test("deep nesting is refused", async () => {
  const json = `[{"a":${"[".repeat(200_000)}`;
  assert.match(await refusal(json, { name: "f.json" }), /deeper than the limit of 1000/);
  assert.match(await refusal(".{".repeat(200_000), { name: "f.zon" }), /1,?000/);
  assert.equal((await read(`a,b\n${"[".repeat(200_000)},1`)).header, "a: str, b: int");
});

test("a file of another kind is named for what it is", async () => {
  const cases = [
    ["f.xlsx", Buffer.from("d0cf11e0a1b11ae1", "hex"), /is an \.xls workbook/],
    ["f.csv.zst", Buffer.from("28b52ffd00", "hex"), /compressed with Zstandard/],
    ["f.xlsx", "a,b\n", /not an xlsx workbook.*--input-format/s],
    ["f.parquet", "", /the file is empty/],
    ["f.bin", Buffer.from([1, 2, 3, 0, 0, 7]), /a binary file/],
  ];
  for (const [name, bytes, message] of cases) assert.match(await refusal(bytes, { name }), message);
});

test("terminal escapes in a name or a value do not reach a message", async () => {
  const message = await refusal("a\x1b[2J,b\n\x1b]0;x\x07,1\n", {
    members: { "a\x1b[2J": "int", b: "int" },
  });
  assert.ok(!message.includes("\x1b") && !message.includes("\x07"), message);
});

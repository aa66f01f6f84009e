import assert from "node:assert/strict";
import { test } from "node:test";
import { ziqOk } from "../support/cli.ts";
import { read, refusal } from "./support.ts";

const ROWS = [["a\n😀", 9007199254740993n, [1, 2]], ["", null, []]];
const A = '{"s": "a\\n\\ud83d\\ude00", "n": 9007199254740993, "v": [1, 2]}';
const B = '{"v": [], "s": ""}';
const ZON_ROWS = '.{ .s = "a\\n\\u{1f600}", .n = 0x20_0000_0000_0001, .v = .{ 1, 2 } },\n' +
  '// }, "\n.{ .v = .{}, .s = "" },';

const SHAPES = {
  "array.json": `[${A},${B}]`,
  "loose.json": `// rows, "mostly\n[\n${A}, /* ] */\n${B},\n]\n`,
  "lines.ndjson": `${A}\r\n\r\n${B}`,
  "lines.json": `${A}\n${B}\n`,
  "array.jsonl": `[${A},${B}]`,
  "wrapped.json": `{"count": 2, "tags": [1], "data": [${A},${B}], "next": null}`,
  "unnamed": `\ufeff [${A},${B}]`,
  "rows.zon": `// rows\n.{\n${ZON_ROWS}\n}\n`,
  "wrapped.zon": `.{ .rows = .{ ${ZON_ROWS} } }`,
  "unnamed-zon": `.{ ${ZON_ROWS} }`,
};

for (const [name, text] of Object.entries(SHAPES)) {
  test(`${name} gives its rows`, async () => {
    const { header, rows } = await read(text, { name });
    assert.deepEqual([header, rows], ["s: str, n: int, v: []int", ROWS]);
  });
}

test("strings stay strings, unless they spell what JSON has no type for", async () => {
  const row = { zip: "12", flag: "true", day: "2024-01-31", other: "1/2/2024", at: "12:00:00" };
  const { header } = await read(JSON.stringify([{ ...row, list: "[1]" }]), { name: "f.json" });
  assert.equal(header, "zip: str, flag: str, day: date, other: str, at: time, list: str");
  const floats = await read('{"x":1}\n{"x":"nan"}\n{"x":-Infinity}', { name: "f.ndjson" });
  assert.deepEqual(floats.rows, [[1], [NaN], [-Infinity]]);
});

test("what no type holds is kept as JSON text", async () => {
  const text = '[{"a": { "b" : [1, " x "], }, "m": 1}, {"a": [[1]], "m": "x"}]';
  const { rows } = await read(text, { name: "f.json" });
  assert.deepEqual(rows, [['{"b":[1," x "]}', "1"], ["[[1]]", "x"]]);
  const zon = await read(".{ .{ .e = .fast, .c = ',', .s = .{ .k = .on }, .f = 1.0 } }", {
    name: "f.zon",
  });
  assert.equal(zon.header, "e: str, c: int, s: str, f: float");
  assert.deepEqual(zon.rows, [["fast", 44, '{"k":"on"}', 1]]);
});

test("a lone object is one row, and a list of values is one column", async () => {
  assert.deepEqual((await read('{"a": 1}', { name: "f.json" })).rows, [[1]]);
  assert.deepEqual((await read(".{ .a = 1 }", { name: "f.zon" })).rows, [[1]]);
  assert.equal((await read("[1, 2]", { name: "f.json" })).header, "value: int");
  const picked = await read('{"a": [{"x": 1}], "b": [{"y": 2}]}', { name: "f.json", sheet: "b" });
  assert.deepEqual([picked.header, picked.notes], ["y: int", []]);
});

test("names that JavaScript treats specially are plain data", async () => {
  const texts = {
    "f.json": '[{"__proto__": 1, "constructor": 2}]',
    "f.zon": ".{ .{ .__proto__ = 1, .constructor = 2 } }",
    "f.csv": "__proto__,constructor\n1,2",
  };
  for (const [name, text] of Object.entries(texts)) {
    const { header, rows } = await read(text, { name });
    assert.deepEqual([header, rows], ["__proto__: int, constructor: int", [[1, 2]]]);
  }
});

test("an empty key is a column too", () => {
  const printed = ziqOk(["run", "GRAB Row", "--from", "-"], { input: '[{"": 1, "a": 2}]' });
  assert.deepEqual(JSON.parse(printed), [{ column1: 1, a: 2 }]);
});

test("broken text is refused at its place", async () => {
  const cases = [
    ["f.json", '[{"a": 1} {"a": 2}]', /^f\.json:1:11: expected "," or "\]", found "\{"/],
    ["f.json", '[{"a": 1},\n{"a": 2}', /^f\.json:2:9: expected "," or "\]", but the text ends/],
    ["f.json", '[{"a": 1},', /expected another row or "\]", but the text ends/],
    ["f.json", '[{"a": 1}]\nmore', /^f\.json:2:1: expected the end of the file/],
    ["f.json", "[{'a': 1}]", /^f\.json:1:3: expected a key in double quotes/],
    ["f.json", '[{"a": 01}]', /expected a JSON value, found "01"/],
    ["f.json", '[{"a": 1, "a": 2}]', /has the key "a" twice/],
    ["f.json", '[{"a": "\\ud83d"}]', /lone surrogate/],
    ["f.json", '[{"a": "\\q"}]', /no such escape/],
    ["f.json", " ", /the file is empty/],
    ["f.ndjson", '{"a": 1}\n{"a": "x\n{"a": 3}', /^f\.ndjson:2:7: this string is not closed/],
    ["f.ndjson", '{"a": 1}\n7\n', /^f\.ndjson:2:1: expected an object for the next row/],
    ["f.zon", "// c\n.{ .{ .a = 1 } .{ .a = 2 } }", /^f\.zon:2:16: /],
    ["f.zon", ".{\n.{ .a = 1 },\n", /^f\.zon:\d+:\d+: /],
  ];
  for (const [name, text, message] of cases) assert.match(await refusal(text, { name }), message);
});

test("a fault far into a file has its true line and column", async () => {
  const members = { n: "int" };
  const minified = `[${'{"n":1},'.repeat(200_000)}{"n":"x"}]`;
  assert.match(await refusal(minified, { name: "f.json", members }), /^f\.json:1:1600008: "x"/);
  const zon = `.{\n${"    .{ .n = 1 },\n".repeat(80_000)}    .{ .n = "x" },\n}`;
  assert.match(await refusal(zon, { name: "f.zon", members }), /^f\.zon:80002:\d+: "x"/);
});

test("a key that first appears in the last row is a column", async () => {
  const text = `${'{"a":1}\n'.repeat(20_000)}{"b":[true]}\n`;
  const { header, rows } = await read(text, { name: "f.ndjson" });
  assert.deepEqual([header, rows[0], rows.at(-1)], ["a: int, b: []bool", [1, []], [null, [true]]]);
});

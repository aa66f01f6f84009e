import assert from "node:assert/strict";
import { test } from "node:test";
import { scratch, ziq, ziqOk } from "../support/cli.ts";
import { read } from "./support.ts";

const nested = (text, name = "f.ndjson") => read(text, { name, nested: true });
const lines = (values) => values.map((value) => `{"v":${value}}`).join("\n");

/** A column's values as JSON, and its type. */
const TYPES = [
  [
    ['{"a":1,"at":"2024-01-31"}', '{"a":2.5,"b":{"c":true}}', "null"],
    "(a: float, at: date, b: (c: bool))",
  ],
  [['[{"n":9007199254740993}]', "[]"], "[](n: int)"],
  [["[[1],[2,3]]"], "[][]int"],
  [['[1,"x"]'], "[]any"],
  [["[1,null]"], "any"],
  [["1", '"x"'], "any"],
  [["1", '"2"'], "any"],
  [["1", "true"], "any"],
  [["1", '"nan"'], "float"],
  [['"x"', '["x","y"]'], "any"],
  [['{"a":1}', '[{"a":1}]'], "any"],
  [['"2024-01-31"', '"soon"'], "str"],
  [['"[1]"', '"{\\"a\\":1}"'], "str"],
  [["12345678901234567890123"], "any"],
  [["{}"], "any"],
  [['{"a":1,"a":2}'], "any"],
  [['{"":1}'], "any"],
  [[...Array(40).fill('"word"'), "7"], "any"],
  [Array.from({ length: 201 }, (_, i) => `{"k${i}":1}`), "any"],
  [Array.from({ length: 9000 }, (_, i) => `{"a":${i === 8999 ? '"x"' : i}}`), "(a: any)"],
];

test("nested types come from every row", async () => {
  for (const [values, type] of TYPES) {
    assert.equal((await nested(lines(values))).header, `v: ${type}`, values[0]);
  }
});

test("any holds strict, compact JSON with every digit", async () => {
  const values = ['[ 1.10, NaN, null, /* c */ "a\tb", ]', "1e400", '"null"', "null", "-Infinity"];
  assert.deepEqual((await nested(lines(values))).rows.flat(), [
    '[1.10,"nan",null,"a\\tb"]',
    "1e400",
    '"null"',
    null,
    '"-inf"',
  ]);
});

test("values nested past the depth of types are kept whole", async () => {
  const deep = '{"a":'.repeat(900) + "1" + "}".repeat(900);
  assert.match((await nested(lines([deep]))).header, /^v: (\(a: ){16}any\)+$/);
});

test("ZON has unions, floats that are whole, and one spelling for all that is empty", async () => {
  const { header, rows } = await nested(
    `.{ .{ .u = .{ .box = .{ 1, 2 } }, .s = .{ .w = 1.0, .l = .{} }, .e = .{} },
        .{ .u = .{ .r = 0x10 }, .s = .{ .w = 2.0, .l = .{ .a, .b } }, .e = .{ .k = 'a' } } }`,
    "f.zon",
  );
  assert.equal(header, "u: (box: []int, r: int), s: (w: float, l: []str), e: (k: int)");
  assert.deepEqual(rows, [
    [{ box: [1, 2], r: null }, { w: 1, l: [] }, { k: null }],
    [{ box: null, r: 16 }, { w: 2, l: ["a", "b"] }, { k: 97 }],
  ]);
});

test("JSON text in CSV cells is nested too, unless some of it is not JSON", async () => {
  const { header, rows } = await nested('a,b\n"{""x"":1}","{""x"":"\n,[1]\n', "f.csv");
  assert.deepEqual([header, rows], ["a: (x: int), b: str", [[{ x: 1 }, '{"x":'], [null, "[1]"]]]);
});

test("a root that is one row keeps its arrays", async () => {
  for (
    const [name, text] of [["f.json", '{"d":[{"n":1}]}'], ["f.zon", ".{ .d = .{.{ .n = 1 }} }"]]
  ) {
    const { rows } = await read(text, { name, nested: true, rootIsRow: true });
    assert.deepEqual(rows, [[[{ n: 1 }]]]);
  }
});

test("a key that is sometimes a list fits an array", async () => {
  const text = lines(['"a"', '["b","c"]', "null", '"d \\"e\\""']);
  const { rows } = await read(text, { name: "f.json", members: { v: "[]str" } });
  assert.deepEqual(rows.flat(), [["a"], ["b", "c"], [], ['d "e"']]);
  assert.match((await read(text, { name: "f.json" })).notes[0], /--column-type 'v=\[\]str'/);
});

const SCHEMA =
  "B (size: (w: int, h: int = 7, at: (day: date)), drops: [](item: str, odds: []float), extra: any)";
const EXTRAS = ['"12"', '"null"', '""', '"=x"', '"text"', "1.10", "true", '{"k":[1,null]}', "null"];

test("nested members import, with defaults, and every dump of them comes back", () => {
  const rows = EXTRAS.map((extra) => `{"extra":${extra}}`);
  rows.push(
    '{"size":{"W":1,"at":{"day":"2024-01-31"}},"drops":[{"item":"a,\\"b","odds":[0.5]},{}]}',
  );
  using folder = scratch({ "in/schema": SCHEMA, "in/B.ndjson": rows.join("\n") });
  const run = (...args) => ziqOk(args, { cwd: folder.dir });
  run("db", "new", "db");
  run("import", "in", "--db", "db");
  const expected = run("run", "GRAB B", "--db", "db");
  const { size, drops } = JSON.parse(expected).at(-1);
  assert.deepEqual(size, { w: 1, h: 7, at: { day: "2024-01-31" } });
  assert.deepEqual(drops, [{ item: 'a,"b', odds: [0.5] }, { item: null, odds: [] }]);
  assert.deepEqual(
    JSON.parse(expected).slice(0, -1).map((row) => row.extra),
    EXTRAS.map((it) => JSON.parse(it)),
  );
  for (const format of ["csv", "json", "zon", "xlsx"]) {
    run("dump", format, format, "--db", "db");
    run("db", "new", `${format}.db`);
    run("import", format, "--db", `${format}.db`);
    assert.equal(run("run", "GRAB B", "--db", `${format}.db`), expected, format);
  }
  for (
    const [input, message] of [
      [
        '{"drops":[{},{"odds":[1,"x"]}]}',
        /:1:26: error: "x" in column drops\[1\]\.odds\[1\] is not a float/,
      ],
      [
        '{"size":{"at":{"dya":1}}}',
        /:1:22: error: "1" in column size\.at is under the key "dya".*did you mean day/s,
      ],
      ['size,extra\n"{""w"":1.5}",\n', /:2:2: error: "1\.5" in column size\.w is not an int/],
      ['{"size":5}', /"5" in column size is not a struct/],
    ]
  ) {
    assert.match(
      ziq(["import", "B", "-", "--db", "db"], { cwd: folder.dir, input }).stderr,
      message,
    );
  }
});

test("a path goes into JSON text, in a file and once it is imported", () => {
  using folder = scratch({ "t.ndjson": '{"r":{"s":200},"k":"a"}\n{"r":{"s":500},"k":"b"}\n' });
  const run = (...args) => ziqOk(args, { cwd: folder.dir });
  const query = "GRAB t [r] {r.s = 500}";
  assert.equal(run("run", query, "--from", "t.ndjson"), '[{"r":"{\\"s\\":500}"}]\n');
  run("db", "new", "db");
  run("import", "t", "t.ndjson", "--create", "--db", "db");
  assert.equal(run("run", query, "--db", "db"), '[{"r":"{\\"s\\":500}"}]\n');
});

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { test } from "node:test";
import { dumpFileName, parseDumpFileName } from "../../lib/codecs/dump_names.ts";
import { encodeRows, TEXT_FORMATS } from "../../lib/codecs/write/mod.ts";
import { SCALAR_KINDS } from "../../lib/columns/types.ts";
import { startThreads } from "../../lib/database/threads.ts";
import { scratch } from "../support/cli.ts";
import { PYTHON, testWith, ZIG } from "../support/outside.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { bytesOf, python, randomValue, rowsOf } from "./support.ts";

const text = async (rows, format) => (await bytesOf(encodeRows(rows, format))).toString();
const column = (type, values, format) =>
  text(rowsOf({ v: type }, values.map((value) => [value]), { bare: true }), format);

const EVERY_KIND = Object.fromEntries(SCALAR_KINDS.map((kind) => [kind, kind]));

function randomRows(count) {
  const random = new Random(SEED);
  const row = () =>
    SCALAR_KINDS.map((kind) => random.chance(0.1) ? null : randomValue(random, kind));
  return Array.from({ length: count }, row);
}

/** A value's JSON by way of the runtime's own printers. */
function reference(kind, value) {
  const iso = (micros) => {
    const instant = Temporal.Instant.fromEpochNanoseconds(BigInt(micros) * 1000n);
    return instant.toString();
  };
  if (value === null || kind === "int") return String(value);
  if (kind === "date") return `"${iso(BigInt(value) * 86_400_000_000n).slice(0, 10)}"`;
  if (kind === "time") return `"${iso(value).slice(11, -1)}"`;
  if (kind === "datetime") return `"${iso(value)}"`;
  if (Number.isNaN(value)) return '"nan"';
  if (Object.is(value, -0)) return "-0.0";
  return kind === "float" && Math.abs(value) >= 2 ** 53
    ? value.toExponential()
    : JSON.stringify(value);
}

test("random values are spelled as the runtime spells them", async () => {
  const values = randomRows(rounds(5000));
  const lines = (await text(rowsOf(EVERY_KIND, values), "ndjson")).split("\n");
  values.forEach((row, i) => {
    const members = SCALAR_KINDS.map((kind, j) => `"${kind}":${reference(kind, row[j])}`);
    assert.equal(lines[i], `{${members}}`);
  });
});

test("numbers at the edges", async () => {
  const ints = [0, 9999, 10_000, 99_999_999, 1e8, -(2 ** 53 - 1), 2n ** 63n - 1n, -(2n ** 63n)];
  assert.equal(await column("int", ints, "json"), `[${ints}]\n`);
  assert.equal(
    await column("float", [1, 1e-6, 1e-7, 999999999.999999, 1e20, -0, NaN, 1 / 0, -1 / 0], "json"),
    '[1,0.000001,1e-7,999999999.999999,1e+20,-0.0,"nan","inf","-inf"]\n',
  );
  assert.equal(await column("float", [NaN, -1 / 0, -1.5], "csv"), "v\nnan\n-inf\n-1.5\n");
});

test("each format frames no rows, and rows in several batches", async () => {
  const expected = {
    json: ["[]\n", '[{"a":1,"b":"x"},{"a":2,"b":null}]\n'],
    ndjson: ["", '{"a":1,"b":"x"}\n{"a":2,"b":null}\n'],
    csv: ["a,b\n", "a,b\n1,x\n2,\n"],
    tsv: ["a\tb\n", "a\tb\n1\tx\n2\t\n"],
    zon: [".{}\n", '.{\n    .{ .a = 1, .b = "x" },\n    .{ .a = 2, .b = null },\n}\n'],
  };
  for (const format of TEXT_FORMATS) {
    const of = (values) => text(rowsOf({ a: "int", b: "str" }, values, { batchRows: 1 }), format);
    assert.deepEqual([await of([]), await of([[1, "x"], [2, null]])], expected[format]);
  }
});

test("CSV keeps null, empty text, formulas and lookalikes apart", async () => {
  const cells = [
    [null, ""],
    ["", '""'],
    ["=1+1", "'=1+1"],
    ["''@x", "'''@x"],
    ["'plain", "'plain"],
    ["-1,2", `"'-1,2"`],
    ["\tx", `"'\tx"`],
    [" x", '" x"'],
    ["x\u00a0", '"x\u00a0"'],
    ["\ufeffx", '"\ufeffx"'],
    ["NULL", '"NULL"'],
    ["n/a", '"n/a"'],
    ["Nora", "Nora"],
    ["voilà", "voilà"],
    ['say "hi"', '"say ""hi"""'],
  ];
  const csv = await column("str", cells.map(([value]) => value), "csv");
  assert.deepEqual(csv.split("\n").slice(1, -1), cells.map(([, cell]) => cell));
  assert.equal(await column("[]str", [["a", "b"], []], "csv"), 'v\n"[""a"",""b""]"\n[]\n');
  assert.equal(await column("json", ['"=x"', "null", "-1"], "csv"), "v\n'=x\n\n-1\n");
  assert.equal(await text(rowsOf({ "=a": "int", "b,c": "int" }, []), "csv"), `'=a,"b,c"\n`);
});

testWith([PYTHON], "Python's csv module reads back random text", async () => {
  const random = new Random(SEED);
  const values = random.list(2000, 2000, (i) => [i, randomValue(random, "str")]);
  for (const [format, delimiter] of [["csv", ","], ["tsv", "\t"]]) {
    using dir = scratch({ f: await text(rowsOf({ n: "int", s: "str" }, values), format) });
    const read = python(
      "import csv,json,sys\nfile=open(sys.argv[1],newline='',encoding='utf-8')\n" +
        "print(json.dumps([r[1] for r in csv.reader(file,delimiter=sys.argv[2],strict=True)][1:]))",
      dir.path("f"),
      delimiter,
    );
    assert.deepEqual(read, values.map(([, s]) => /^'*[=+\-@\t\r]/.test(s) ? `'${s}` : s));
  }
});

const NESTED = rowsOf(
  { ["__proto__"]: "[]int", friend: { "a b": "float", pets: [{ fn: "str" }] }, raw: "json" },
  [
    [[1], [1, [["Rex"]]], '{"k":[18446744073709551616,"\\"]"],"e":{},"one":[[null]]}'],
    [[1, 2], null, "[]"],
  ],
);

test("nested entities, arrays and raw JSON", async () => {
  assert.equal(
    await text(NESTED, "ndjson"),
    '{"__proto__":[1],"friend":{"a b":1,"pets":[{"fn":"Rex"}]},' +
      '"raw":{"k":[18446744073709551616,"\\"]"],"e":{},"one":[[null]]}}\n' +
      '{"__proto__":[1,2],"friend":null,"raw":[]}\n',
  );
  assert.equal(
    (await text(NESTED, "zon")).split("\n")[1].trim(),
    '.{ .__proto__ = .{1}, .friend = .{ .@"a b" = 1.0, .pets = .{.{ .@"fn" = "Rex" }} }, ' +
      '.raw = .{ .k = .{ 18446744073709551616, "\\"]" }, .e = .{}, .one = .{.{null}} } },',
  );
  await assert.rejects(text(rowsOf({ "": "int" }, [[1]]), "zon"), /cannot spell the field name/);
});

testWith([ZIG], "Zig accepts the ZON and would not reformat it", async () => {
  for (const rows of [NESTED, rowsOf(EVERY_KIND, randomRows(300))]) {
    using dir = scratch({ "rows.zon": await text(rows, "zon") });
    const result = spawnSync(ZIG.path, ["fmt", "--check", "--ast-check", dir.path("rows.zon")]);
    assert.equal(result.status, 0, result.stderr.toString());
  }
});

test("threads give the same bytes as one", async () => {
  const rows = rowsOf(EVERY_KIND, randomRows(4000), { batchRows: 2000 });
  rows.batches = Array(30).fill(rows.batches).flat();
  using threads = startThreads(2);
  for (const format of ["json", "csv", "zon"]) {
    const shared = await bytesOf(encodeRows(rows, format, threads));
    assert.ok(shared.equals(await bytesOf(encodeRows(rows, format))));
  }
  assert.equal(threads.count, 2);
});

test("a failure before the first row leaves no output, and a later one keeps the rows", async () => {
  for (const [values, expected] of [[[], ""], [[[1]], '{"a":1}\n']]) {
    const { fields, batches } = rowsOf({ a: "int" }, values);
    const failing = (function* () {
      yield* batches;
      throw new Error("torn");
    })();
    let seen = "";
    await assert.rejects(async () => {
      for await (const chunk of encodeRows({ fields, batches: failing }, "ndjson")) {
        seen += new TextDecoder().decode(chunk);
      }
    }, /torn/);
    assert.equal(seen, expected);
  }
});

test("dump file names are safe and lead back to their structs", () => {
  const names = ["User", "../up", "a\\b", ".hidden", "CON", "50%", "a.b", "日本", "\x1b[2J", "-rf"];
  for (const name of names) {
    const file = dumpFileName(name, "csv.gz");
    assert.match(file, /^[\p{L}\d%][\p{L}\d%]*\.csv\.gz$/u);
    assert.deepEqual(parseDumpFileName(file), { struct: name, extension: "csv.gz" });
  }
  assert.equal(dumpFileName("User", "csv", ["User", "Post"]), "User.csv");
  assert.equal(dumpFileName("User", "csv", ["User", "user"]), "%55ser.csv");
  assert.equal(dumpFileName("con", "csv"), "%63on.csv");
  assert.equal(parseDumpFileName("schema"), undefined);
});

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import * as zon from "../../lib/zon/mod.ts";
import { ROOT } from "../support/cli.ts";

const { checkZon, jsonToZon, parseZon, stringifyZon, ZonChar, ZonEnum, ZonWriter, zonToJson } = zon;

test("literals keep their exact values", () => {
  for (
    const [text, value] of [
      ["9007199254740991", 2 ** 53 - 1],
      ["-9_007_199_254_740_992", -(2n ** 53n)],
      ["0b101", 5],
      ["- 0.0", -0],
      ["0x1.8p1", 3],
      ["0x1p-1074", Number.MIN_VALUE],
      ["0x1.00000000000008p0", 1],
      ["0x1.00000000000008001p0", 1 + Number.EPSILON],
      ["0x1.fffffffffffff8p1023", Infinity],
      ["'\\u{1f600}'", new ZonChar("😀")],
      ['"\\xc3\\xa9"', "é"],
      ['"\\u{feff}a"', "\ufeffa"],
      ['"a\\xff"', Uint8Array.of(97, 255)],
      ["\\\\a \r\n // c\r\n \\\\\\n", "a \n\\n"],
      ['.@"\\x41"', new ZonEnum("A")],
      [".{\n// two\n2,\n}", [2]],
    ] as const
  ) assert.deepEqual(parseZon(text), value, text);
});

test("names such as __proto__ are plain data", () => {
  const text = ".{ .__proto__ = .{ .polluted = true }, .constructor = 1 }";
  const value = parseZon(text) as object;
  assert.deepEqual(Object.keys(value), ["__proto__", "constructor"]);
  assert.equal(stringifyZon(value), text);
  assert.equal(zon.ZonDocument.parse(".{}").merge(value).get("__proto__.polluted"), true);
  assert.equal("polluted" in {}, false);
  assert.throws(() => parseZon("toString()", { extensions: true }), /unknown function/);
});

test("every error in a file is reported, each once", () => {
  const text = [
    ".{",
    "  .a = -0,",
    "  .b = 1 + 2,",
    "  c = 3,",
    '  .d = "open,',
    "  .e = 4",
    "  .f: 5,",
    "  .my-name = .{ 1,, 2 },",
    "  /// doc",
    "  .g = undefined, /* it's */",
    "  .h = T{ 1 },",
    "  .i 6,",
    "}",
  ].join("\n");
  const found = checkZon(text);
  assert.deepEqual(found.map(({ line }) => line), [2, 3, 4, 5, 6, 7, 8, 8, 9, 10, 10, 11, 12]);
  assert.equal(found[0].hint, "write 0 for an integer, or -0.0 for a float");
  assert.equal(found[6].hint, 'write .@"my-name" =');
});

test("stringify options", () => {
  for (
    const [value, options, text] of [
      [{ a: [1, 2, 3] }, {}, ".{ .a = .{\n    1,\n    2,\n    3,\n} }"],
      [{ a: [1, 2, 3], b: undefined }, { whitespace: false }, ".{.a=.{1,2,3}}"],
      [[97, 10], { charLiterals: "printable-ascii" }, ".{ 'a', 10 }"],
      [[233, 0xd800], { charLiterals: "always" }, ".{ 'é', 55296 }"],
      ["é", { stringsAsContainers: true }, ".{ 195, 169 }"],
      ["é\x1b", {}, '"é\\x1b"'],
      [{ a: "x\ny" }, { multilineStrings: true }, ".{\n    .a =\n    \\\\x\n    \\\\y\n    ,\n}"],
      ["x\r\ny", { multilineStrings: true }, '"x\\r\\ny"'],
      [{ a: { b: 1, c: 2 }, d: 3n }, { defaults: { a: { b: 1 }, d: 3 } }, ".{ .a = .{ .c = 2 } }"],
      [
        new Map([["2", 1e21], ["1", new Date(0)]] as never),
        {},
        '.{ .@"2" = 1e21, .@"1" = "1970-01-01T00:00:00Z" }',
      ],
    ] as const
  ) assert.equal(stringifyZon(value, options), text);
});

test("what ZON cannot hold is refused with its path", () => {
  const cycle = { list: [1] as unknown[] };
  cycle.list.push(cycle);
  assert.throws(() => stringifyZon(cycle), /cannot write \.list\[1\]: .*cycle/);
  assert.throws(() => stringifyZon({ a: [undefined] }), /\.a\[0\]: ZON has no form for undefined/);
  assert.throws(() => stringifyZon({ a: /x/ }), /\.a: ZON has no form for a RegExp/);
  assert.throws(() => stringifyZon({ "": 1 }), /cannot be empty/);
  assert.throws(() => stringifyZon("\ud800"), /half of a UTF-16 pair/);
  assert.throws(() => stringifyZon([[[1]]], { maxDepth: 2 }), { code: "limit" });
  const shared = [1];
  assert.equal(stringifyZon([shared, shared], { maxDepth: 2 }), ".{ .{1}, .{1} }");
});

test("the writer refuses calls that would give invalid ZON", () => {
  const writer = () => new ZonWriter(() => {});
  assert.throws(() => writer().beginStruct().value(1), /name first/);
  assert.throws(() => writer().beginTuple().field("a"), /inside a struct/);
  assert.throws(() => writer().beginStruct().field("a").value(1).field("a"), /already written/);
  assert.throws(() => writer().beginStruct().field("a").end(), /a value must come/);
  assert.throws(() => writer().value(1).value(2), /one value/);
  assert.throws(() => writer().beginTuple().finish(), /not complete/);
});

test("JSON keeps digits and order, both ways", () => {
  assert.equal(
    zonToJson('.{ .b = .{}, .@"1" = .{ inf, -inf, nan, -0.0, 1.50, 0x1p-2, \'a\', "\\xff", .e } }'),
    '{"b":{},"1":["inf","-inf","nan",-0,1.5,0.25,97,[255],"e"]}',
  );
  assert.equal(
    zonToJson(
      ".{ 3.141_592_653_589_793_238_460, 1e400, -1e999999, 0.30000000000000004, 0x1.00000000000008p0 }",
    ),
    '[3.14159265358979323846,1e+400,"-inf",0.30000000000000004,1.000000000000000111022302462515654042]',
  );
  assert.equal(jsonToZon('{"b": -0, "1": 1.10}'), '.{ .b = -0.0, .@"1" = 1.10 }');
  assert.throws(() => jsonToZon('{"a": 1,\n "a": 2}'), { line: 2, reason: 'duplicate key "a"' });
  assert.throws(() => jsonToZon("[1,]"), /trailing commas/);
});

test("the ZON module imports nothing that a browser lacks", () => {
  const seen = new Set([join(ROOT, "lib/zon/mod.ts")]);
  for (const file of seen) {
    const code = readFileSync(file, "utf8");
    assert.doesNotMatch(code, /\b(?:Buffer|process|Deno|Bun)\.\w/, file);
    for (const [, target] of code.matchAll(/^(?:import|export|\})[^"\n]* from "(.+)";$/gm)) {
      assert.match(target, /^\.\.?\//, file);
      seen.add(join(dirname(file), target));
    }
  }
  assert.ok(seen.size > 30);
});

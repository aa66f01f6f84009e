import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { parseZon, stringifyZon, ZonType } from "../../lib/zon/mod.ts";
import { ROOT, scratch } from "../support/cli.ts";
import { testWith, ZIG } from "../support/outside.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { zig } from "./oracle.ts";

const ORACLE = join(ROOT, "tests/zon/fixtures/std_zon.zig");
const SOURCE = readFileSync(ORACLE);
const SAMPLES: Record<string, string[]> = {
  Small: ["0", "255", "'a'", "2.0"],
  Signed: ["-64", "63", "-0.0"],
  Wide: ["18446744073709551615", "1.8446744073709551615e19"],
  Single: ["1.5", "inf", "nan", "16777216"],
  Flag: ["true"],
  Mode: [".fast", '.@"very safe"'],
  Text: ['"é"', ".{ 104, 105 }", "\\\\a\n"],
  Sentinel: ['"a"'],
  Mutable: [".{ 1, 2 }"],
  Bytes: [".{ 1, 2 }"],
  Lanes: [".{ true, false }"],
  Maybe: ["null", "7"],
  Pair: ['.{ 1, "a" }'],
  Shape: [".none", ".{ .circle = 1.5 }", '.{ .pair = .{ 1, "a" } }'],
  Node: [".{ .value = 1, .next = .{ .value = 2, .children = .{.{ .value = 3 }} } }"],
  Config: [
    '.{ .name = "x" }',
    '.{ .name = "x", .port = 1, .mode = .fast, .shapes = .{ .none, .{ .circle = 2 } }, .bits = .{ .a = 1 } }',
    '.{ .name = "x", .limits = .{ .high = 3 }, .version = 1 }',
  ],
};
const PARTS = String
  .raw`0 1 -1 7 8 63 64 -65 255 256 65536 18446744073709551616 1.0 1.5 -0.0 1e2 1e-99999
  0x1p3 1e999999 255.00000000000000000000000000000000000001 255.0000000000000000001 inf -inf nan 'a' 'é' '日'
  null true "" "a" .fast .none .circle .{} .{1} .{1,2} .{1,2,3} .{.a=1} .{.none=1} .{.circle=1,.none=.{}}`
  .split(/\s+/);

function vary(random: Random, text: string) {
  if (random.chance(0.3)) return random.pick(PARTS);
  if (random.chance(0.2)) {
    return text.replace(/\.\w+ = [^,{}]+,?/g, (field) => random.chance(0.3) ? "" : field);
  }
  if (random.chance(0.1)) {
    return text.replace(/\.\w+(?= =)/g, (name) => random.chance(0.3) ? ".b" : name);
  }
  return text.replace(
    /(?<=[=,{] )[^,{}=]+(?=,| \})/g,
    (part) => random.chance(0.3) ? random.pick(PARTS) : part,
  );
}

testWith([ZIG], "a value fits a type exactly when std.zon reads it, and to the same result", () => {
  const random = new Random(SEED);
  const samples = Object.entries(SAMPLES).flatMap(([name, texts]) =>
    texts.map((text) => [name, text])
  );
  const cases = [
    ...samples,
    ...Array.from({ length: rounds(2500) }, () => {
      const [name, text] = random.pick(samples);
      return [name, vary(random, text)];
    }),
  ];
  using files = scratch({ cases: cases.map(([name, text]) => `${name} ${text}`).join("\0") });
  const { stdout, stderr } = zig(["run", ORACLE], files.dir);
  const answers = stdout.split("\0").slice(0, -1);
  assert.equal(answers.length, cases.length, stderr);
  const types = new Map(Object.keys(SAMPLES).map((name) => [name, new ZonType(name, SOURCE)]));
  cases.forEach(([name, text], index) => {
    const type = types.get(name)!;
    const errors = type.check(text).filter(({ severity }) => severity === "error");
    assert.equal(
      errors.length > 0,
      answers[index] === "!",
      `${name} ${text}: ${errors[0]?.message}`,
    );
    if (errors.length > 0) return;
    const value = type.parse(text);
    const theirs = answers[index].replace(/ *\.version = 1,\n/, "");
    assert.deepEqual(value, type.parse(theirs), `${name} ${text}`);
    assert.deepEqual(type.parse(type.stringify(value, { omitDefaults: index % 2 === 0 })), value);
    if (name !== "Single") assert.equal(stringifyZon(parseZon(theirs)), theirs);
  });
  assert.ok(answers.filter((answer) => answer === "!").length > cases.length / 10);
});

const Config = new ZonType<Record<string, unknown>>("Config", SOURCE);

test("a typed parse fills in defaults, and writing can leave them out", () => {
  const config = Config.parse('.{ .name = "x", .shapes = .{ .none, .{ .circle = 0.1 } } }');
  assert.deepEqual(config, {
    name: "x",
    port: 8080,
    mode: null,
    shapes: [{ none: null }, { circle: Math.fround(0.1) }],
    limits: { low: -1, high: 10 },
    bits: { a: 0, b: true },
    version: 1,
  });
  const text = Config.stringify(config, { omitDefaults: true });
  assert.equal(text, '.{ .name = "x", .shapes = .{ .none, .{ .circle = 0.1 } } }');
  assert.throws(() => Config.stringify({ name: "x", port: -1 }), /\.port: -1 is out of range/);
});

test("every mismatch is reported with its path", () => {
  const found = Config.check(
    '.{ .prot = 1, .port = 70000, .mode = .fsat, .shapes = .{ .none, .{ .circle = "1" } } }',
  );
  assert.deepEqual(found.map(({ message }) => message), [
    ".name: missing, and it has no default",
    ".prot: Config has no field .prot",
    ".port: 70000 is out of range: u16 holds 0 to 65535",
    ".mode: Mode has no value .fsat",
    ".shapes[1].circle: expected f32, found a string",
  ]);
  assert.deepEqual([found[1].hint, found[3].hint], ["did you mean .port?", "did you mean .fast?"]);
  assert.deepEqual(Config.check('.{ .name = "", .other = 1 }', { ignoreUnknownFields: true }), []);
});

test("calls fill a union's payload, and mismatches in imports are placed there", () => {
  const zig =
    "const T = union(enum) { wet, not: *const T, encased: struct { n: u8, in: enum { gem } } };";
  assert.deepEqual(new ZonType("T", zig).parse(".not(.encased(4, .gem))", { extensions: true }), {
    not: { encased: { n: 4, in: "gem" } },
  });
  const options = { extensions: true, path: "conf/a.zon", readImport: () => "\n300" };
  const [{ path, line }] = new ZonType("[]const u8").check('.{@import("b.zon")}', options);
  assert.deepEqual([path, line], ["conf/b.zon", 2]);
});

test("character literals are written only for types that can be characters", () => {
  const type = new ZonType("struct { a: u8, b: u32 }");
  assert.equal(
    type.stringify({ a: 97, b: 97 }, { charLiterals: "always" }),
    ".{ .a = 'a', .b = 97 }",
  );
});

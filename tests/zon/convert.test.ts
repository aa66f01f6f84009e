import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { parse as parseYaml } from "yaml";
import { convertZon } from "../../lib/packaged/convert.ts";
import {
  checkZon,
  inferZigType,
  ZiqError,
  ZonDocument,
  zonToJson,
  ZonType,
} from "../../lib/zon/mod.ts";
import { scratch, ziq, ziqOk } from "../support/cli.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { generate, mutate } from "./generate.ts";

const oneLine = (text) => text.replace(/\s+/g, " ").replace(/, \}/g, " }").trim();
const toZon = async (text, options = {}) =>
  oneLine(await convertZon(text, { to: "zon", ...options }));

test("YAML keeps digits and order, and takes anchors, merges and several documents", async () => {
  const yaml = `
z: &base {n: 18446744073709551615, f: 0.10000000000000000001}
1.10: {<<: *base, n: 0x10, e: 1e3}
words: [no, "1", ~, .inf, -0.0, 2024-01-31]
text: |
  a
`;
  assert.equal(
    await toZon(yaml),
    '.{ .z = .{ .n = 18446744073709551615, .f = 0.10000000000000000001 }, .@"1.10" = .{ .n = 16, ' +
      '.f = 0.10000000000000000001, .e = 1000.0 }, .words = .{ "no", "1", null, inf, -0.0, ' +
      '"2024-01-31" }, .text = "a\\n" }',
  );
  assert.equal(await toZon("---\na: 1\n---\n- 2\n"), ".{ .{ .a = 1 }, .{2} }");
  const written = await convertZon('.{ "no", "1:20", 1e30, 2.0, -inf, .on, null }', { to: "yaml" });
  for (const version of ["1.1", "1.2"]) {
    assert.deepEqual(parseYaml(written, { version }), [
      "no",
      "1:20",
      1e30,
      2,
      -Infinity,
      "on",
      null,
    ]);
  }
});

test("TOML keeps integers apart from floats, and refuses what it cannot hold", async () => {
  const toml =
    "big = 9223372036854775807\nf = 1.0\nat = 2024-01-31T12:45:00+01:00\n\n[[t]]\na = []\n";
  assert.equal(
    await toZon(toml),
    '.{ .big = 9223372036854775807, .f = 1.0, .at = "2024-01-31T12:45:00+01:00", .t = .{.{ .a = .{} }} }',
  );
  assert.equal(await convertZon(toml, { to: "toml" }), toml.replace(/2024\S+/, '"$&"'));
  await assert.rejects(
    convertZon(".{ .a = .{null} }", { to: "toml" }),
    /\.a\[0\]: TOML has no null/,
  );
  await assert.rejects(convertZon(".{1}", { to: "toml" }), /holds a struct/);
});

test("how lines end makes no difference", async () => {
  for (const text of ["# c\na: |-\n  x\n  y\n", '# c\na = """x\ny"""\n']) {
    for (const end of ["\r\n", "\r"]) {
      assert.equal(await toZon(text.replaceAll("\n", end)), '.{ .a = "x\\ny" }');
    }
  }
});

test("bad input is refused at its place, and aliases cannot expand without bound", async () => {
  const bomb = Array.from({ length: 40 }, (_, i) => `a${i + 1}: &a${i + 1} [*a${i}, *a${i}]`);
  for (
    const [from, text, code, line] of [
      ["yaml", "a: 1\na: 2", "invalid", 2],
      ["yaml", "a: 1\nb: [", "syntax", 2],
      ["yaml", "a: &a\n  - *a", "invalid", 2],
      ["yaml", `a0: &a0 x\n${bomb.join("\n")}`, "limit", 19],
      ["toml", "a = 1\r\nb = ", "syntax", 2],
      ["toml", `${"a.".repeat(2000)}a = 1`, "limit", undefined],
    ]
  ) await assert.rejects(convertZon(text, { from, to: "zon" }), { code, line }, text.slice(0, 30));
});

test("random ZON survives each format, and damaged text gets a clear error", async () => {
  const random = new Random(SEED);
  for (let round = 0; round < rounds(120); round++) {
    const text = `.{ .a = ${generate(random).replace(/^\ufeff/, "")}\n}`;
    for (const to of ["json", "yaml", "toml"]) {
      if (to === "toml" && text.includes("null")) continue;
      if (/\\udc[89a-f]/.test(zonToJson(text))) {
        await assert.rejects(convertZon(text, { to }), /this name is not UTF-8/);
        continue;
      }
      const other = await convertZon(text, { to });
      const back = await convertZon(other, { from: to, to: "zon" });
      assert.deepEqual(JSON.parse(zonToJson(back)), JSON.parse(zonToJson(text)), other);
      await convertZon(mutate(random, Buffer.from(other)), { from: to, to: "zon" })
        .catch((error) => assert.ok(error instanceof ZiqError, error));
    }
  }
});

test("a type, or being a manifest, brings enum literals back", async () => {
  const zigSource = `const T = struct { mode: ?enum { fast }, name: []const u8, none: []const u8,
    shapes: []const union(enum) { dot, ring: f32 }, empty: []const u16 };`;
  const zon =
    '.{ .mode = .fast, .name = "fast", .none = "", .shapes = .{ .dot, .{ .ring = inf } }, .empty = .{} }';
  const typed = { type: "T", zigSource };
  for (const to of ["json", "yaml", "toml"]) {
    const other = await convertZon(zon, { to, ...typed });
    assert.match(other, /empty"?( =|:) \[\]/);
    assert.equal(await toZon(other, typed), zon);
  }
  await assert.rejects(
    toZon("mode: fats", { ...typed, path: "t.yml" }),
    /t\.yml: error: \.mode.*\n.*\.fast/,
  );

  const manifest = readFileSync(new URL("../../examples/zon/build.zig.zon", import.meta.url));
  using files = scratch({ "m.yml": await convertZon(manifest, { to: "yaml" }) });
  const back = ziqOk(["zon", "convert", files.path("m.yml"), "--to", "zon"]);
  assert.match(back, /\.fingerprint = 0x/);
  assert.deepEqual(checkZon(back, { manifest: true }), []);
  assert.ok(ZonDocument.parse(back).equals(ZonDocument.parse(manifest)));
});

test("the type of some files has their optional fields, enums, unions and tuples", () => {
  const { text, diagnostics } = inferZigType([
    ".{ .n = 1, .f = 1, .e = .a, .u = .none, .l = .{}, .t = .{ 1, \"a\" }, .c = 'x' }",
    '.{ .n = -5_000_000_000, .f = 0.5, .e = ._, .u = .{ .r = true }, .l = .{ "a", null } }',
  ]);
  assert.deepEqual([oneLine(text), diagnostics], [
    'pub const Root = struct { n: i64, f: f64, e: enum { a, @"_" }, u: union(enum) { none, r: bool }, ' +
    "l: []const ?[]const u8, t: ?struct { u32, []const u8 } = null, c: ?u8 = null };",
    [],
  ]);
});

test("a field that no type fits is shown, and takes any value", () => {
  using files = scratch({
    "a.zon": ".{ .a = 1, .l = .{.{ .b = 1 }} }",
    "b.zon": '.{ .l = .{.{ .b = "" }} }',
  });
  const { status, stdout, stderr } = ziq(["zon", "types", ".", "--name", "T"], { cwd: files.dir });
  assert.equal(status, 0);
  assert.match(stderr, /^b\.zon:1:19: warning: no one type fits \.l\[\*\]\.b[^]*a\.zon:1:27: note/);
  const type = new ZonType("T", stdout);
  assert.deepEqual(type.parse(readFileSync(files.path("a.zon"))), { a: 1, l: [{ b: 1 }] });
  assert.deepEqual(type.check(readFileSync(files.path("b.zon"))), []);
  assert.throws(() => inferZigType(["1", "true"]), /no one type fits the top-level value/);
  const deep = `${".{ .{}, ".repeat(60)}.{ .{1}, .{ 1, true } }${" }".repeat(60)}`;
  assert.match(
    inferZigType([deep, deep.replace("true", ".a")]).diagnostics[0].message,
    /no one type/,
  );
});

test("a text with no name is read as what it can be, and a TOML time keeps its digits", async () => {
  assert.equal(await toZon("{a: 1, b: [x]}"), '.{ .a = 1, .b = .{"x"} }');
  assert.equal(await toZon("[t]"), ".{ .t = .{} }");
  assert.equal(await toZon("[1]"), ".{1}");
  await assert.rejects(toZon('{"a": tru}'), /JSON/);
  await assert.rejects(toZon("\n"), /nothing to convert/);
  for (
    const time of ["1979-05-27T07:32:00.123456789-08:00", "07:32:00.0001", "07:32:10.5", "07:32:10"]
  ) {
    assert.equal(await toZon(`a = ${time}`), `.{ .a = "${time}" }`);
  }
  assert.match(
    await toZon("name: a\nversion: 1.0.0\npaths: [x]\ndependencies: {}"),
    /\.name = \.a,/,
  );
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { LIMITS } from "../../lib/text/limits.ts";
import * as zon from "../../lib/zon/mod.ts";
import { scratch, ziq } from "../support/cli.ts";

const { checkZon, formatZon, parseZon, ZonDocument } = zon;
const nested = (depth: number, open = ".{", close = "}") =>
  `${open.repeat(depth)}1${close.repeat(depth)}`;

test("everything works at the deepest nesting allowed", () => {
  const text = nested(LIMITS.nesting, ".{ .a = ", ", }");
  const path = Array(LIMITS.nesting).fill("a");
  assert.equal(formatZon(text).split("\n").length, 2 * LIMITS.nesting + 2);
  assert.equal(zon.stringifyZon(parseZon(text)), zon.jsonToZon(zon.zonToJson(text)));
  const document = ZonDocument.parse(text).set(path, "x");
  assert.deepEqual([document.find("x").length, document.diff(parseZon(text)).length], [1, 1]);
  assert.ok(document.merge(parseZon(text)).equals(ZonDocument.parse(text)));
  assert.throws(() => document.set(path, [1]), { code: "limit" });
  const type = new zon.ZonType("T", "const T = struct { a: ?*const T };");
  assert.match(type.stringify(type.parse(text.replace("1", "null"))), /null/);
});

test("tuples, unions, calls and imports also work at that depth", () => {
  const options = { extensions: true };
  const zig = "const U = union(enum) { a: *const U, b: []const U, end };";
  for (
    const [open, close, levels] of [[".{ .a = ", "}", 1], [".{ .b = .{", ",} }", 2], [
      ".a(",
      ")",
      1,
    ]] as const
  ) {
    const text = nested(LIMITS.nesting / levels, open, close).replace("1", ".end");
    const type = new zon.ZonType("U", zig);
    assert.match(type.stringify(type.parse(text, options), { omitDefaults: true }), /\.end/);
    const copy = zon.stringifyZon(parseZon(formatZon(text, options), options), options);
    assert.ok(ZonDocument.parse(copy, options).equals(ZonDocument.parse(text, options)));
    assert.match(zon.zonToJson(text, options), /"end"/);
    using files = scratch({ "a.zon": text, "b.zon": "1" });
    assert.match(
      ziq(["zon", "diff", "--extensions", "a.zon", "b.zon"], { cwd: files.dir }).stdout,
      /\.end/,
    );
  }
  const readImport = (name: string) =>
    parseInt(name) < 990 ? `@import("${parseInt(name) + 1}.zon")` : "7";
  assert.equal(ZonDocument.parse('@import("0.zon")', { ...options, readImport }).toValue(), 7);
});

test("deeper nesting is refused, however it is written", () => {
  assert.throws(() => parseZon(nested(LIMITS.nesting + 1)), { code: "limit" });
  assert.throws(() => zon.jsonToZon("[".repeat(200_000)), { code: "limit" });
  assert.throws(() => ZonDocument.parse(".{}").set("a.".repeat(200_000) + "a", 1), {
    code: "limit",
  });
  for (const open of [".{", ".a(", "{", "(", "-", ".{ .a = "]) {
    assert.ok(checkZon(open.repeat(200_000), { extensions: true }).length > 0);
  }
  const { status, stderr } = ziq(["zon", "fmt"], { input: nested(200_000) });
  assert.equal(status, 1);
  assert.match(
    stderr,
    /^<stdin>:1:2002: error: the nesting is deeper than the limit of 1,000 levels/,
  );
  assert.ok(stderr.length < 500);
});

test("numbers, findings and formatted size are bounded", () => {
  assert.equal(
    parseZon("1".padEnd(LIMITS.numberDigits, "0")),
    10n ** BigInt(LIMITS.numberDigits - 1),
  );
  assert.throws(() => parseZon("1".repeat(LIMITS.numberDigits + 1)), { code: "limit" });
  for (const line of ["-0,\n", "$\n", ",\n"]) {
    const found = checkZon(`.{\n${line.repeat(50_000)}}`);
    assert.deepEqual([found.length, found.at(-1)!.message], [1001, "stopped after 1,000 findings"]);
  }
  const wide = `${".{".repeat(999)}.{${"1,".repeat(100_000)}}${",}".repeat(999)}`;
  assert.throws(() => formatZon(wide), { code: "limit" });
});

test("imports that multiply are refused before they expand", () => {
  const readImport = (name: string) => {
    const next = `@import("${parseInt(name) + 1}.zon")`;
    return parseInt(name) < 60 ? `.{ ${next}, ${next} }` : "1";
  };
  assert.throws(() => parseZon('@import("0.zon")', { extensions: true, readImport }), {
    code: "limit",
  });
  const endless = (name: string) => `@import("${parseInt(name) + 1}.zon")`;
  assert.throws(() => parseZon('@import("0.zon")', { extensions: true, readImport: endless }), {
    code: "limit",
  });
});

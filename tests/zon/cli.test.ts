import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { applyPatch, parsePatch } from "diff";
import { formatZon } from "../../lib/zon/mod.ts";
import { ROOT, RUNTIME, scratch, startZiq, ziq, ziqOk } from "../support/cli.ts";
import { Random, SEED } from "../support/random.ts";
import { generate } from "./generate.ts";

function inFolder(contents: Record<string, string | Uint8Array>) {
  const files = scratch(contents);
  const run = (...args: string[]) => ziq(["zon", ...args], { cwd: files.dir });
  return { ...files, run, read: (name: string) => readFileSync(files.path(name), "latin1") };
}

test("fmt formats a tree of files, going on past a broken one", () => {
  const untidy = Buffer.from('.{"\xff",2}', "latin1");
  using files = inFolder({
    "a.zon": ".{ 1 2 }",
    "d/b.zon": untidy,
    "ok.zon": "1\n",
    ".hidden/c.zon": untidy,
  });
  const { status, stdout, stderr } = files.run("fmt", ".");
  assert.deepEqual([status, stdout], [1, `${join("d", "b.zon")}\n`]);
  assert.match(stderr, /^a\.zon:1:6: error: expected ","/);
  assert.deepEqual(["a.zon", "d/b.zon", ".hidden/c.zon"].map(files.read), [
    ".{ 1 2 }",
    '.{ "\xff", 2 }\n',
    '.{"\xff",2}',
  ]);
  assert.equal(ziqOk(["zon", "fmt"], { input: "\ufeff.{1,}\r\n" }), ".{\n    1,\n}\n");
});

test("fmt --check and --diff never write, and the diff applies", () => {
  const random = new Random(SEED);
  const texts = Array.from({ length: 200 }, (_, index) => {
    const text = generate(random);
    return index % 2 === 0
      ? text
      : formatZon(text).replace(/^ +/gm, (blanks) => random.chance(0.1) ? "\n" : blanks);
  });
  using files = inFolder(Object.fromEntries(texts.map((text, index) => [`${index}.zon`, text])));
  const untidy = [...texts.keys()].filter((index) => formatZon(texts[index]) !== texts[index]);
  const { status, stdout } = files.run("fmt", "--check", "--exclude", `${untidy[0]}.zon`, ".");
  assert.deepEqual([status, stdout.split("\n").slice(0, -1)], [
    1,
    untidy.slice(1).map((index) => `${index}.zon`).sort(),
  ]);
  const patches = parsePatch(files.run("fmt", "--diff", ".").stdout);
  assert.equal(patches.length, untidy.length);
  for (const patch of patches) {
    const text = texts[parseInt(patch.oldFileName!)];
    assert.equal(applyPatch(text, patch, { autoConvertLineEndings: false }), formatZon(text), text);
    assert.equal(readFileSync(files.path(patch.oldFileName!), "utf8"), text);
  }
});

test("check names encodings and missing files, and can print JSON", () => {
  using files = inFolder({ "wide.zon": Buffer.from("\ufeff.{}", "utf16le"), "zero.zon": "\n-0" });
  const { status, stdout } = files.run(
    "check",
    "--format",
    "json",
    "wide.zon",
    "none.zon",
    "zero.zon",
  );
  const [wide, none, zero] = JSON.parse(stdout);
  assert.equal(status, 1);
  assert.match(wide.message, /UTF-16LE/);
  assert.match(none.message, /no such file/);
  assert.deepEqual([zero.path, zero.line, zero.column, zero.severity], ["zero.zon", 2, 2, "error"]);
});

test("get prints ZON, JSON or bare text", () => {
  using files = inFolder({ "a.zon": '.{ .d = .{ .@"a-b" = .{ 0x10, "t\\n", .e } } }' });
  assert.equal(files.run("get", "a.zon", '.d.@"a-b"').stdout, '.{ 0x10, "t\\n", .e }\n');
  assert.equal(
    files.run("get", "a.zon", "d", "--format", "json").stdout,
    '{"a-b":[16,"t\\n","e"]}\n',
  );
  assert.equal(files.run("get", "a.zon", "d.a-b[1]", "-r").stdout, "t\n\n");
  const { status, stdout } = files.run("get", "a.zon", "d.x");
  assert.deepEqual([status, stdout], [1, ""]);
});

test("edits change the file in place, or nothing at all", () => {
  using files = inFolder({ "a.zon": ".{\n    .a = 1, // one\n    .b = 2,\n}\n" });
  for (
    const args of [["set", "a", "-1"], ["append", "l", 'x "y"', "--string"], ["del", "b"], [
      "mv",
      "a",
      "z",
    ], ["replace", "y", "é"]]
  ) assert.equal(files.run(args[0], "a.zon", ...args.slice(1)).status, 0);
  const edited = '.{\n    .z = -1, // one\n    .l = .{"x \\"\xc3\xa9\\""},\n}\n';
  assert.equal(files.read("a.zon"), edited);
  const { status, stderr } = files.run("set", "a.zon", "z", "1.2.3");
  assert.equal(status, 1);
  assert.match(stderr, /--string/);
  assert.match(files.run("del", "a.zon", "z", "--stdout").stdout, /^\.\{\n {4}\.l/);
  assert.deepEqual([files.read("a.zon"), readdirSync(files.dir)], [edited, ["a.zon"]]);
  assert.equal(ziqOk(["zon", "set", "-", "a", "2"], { input: ".{.a=1}" }), ".{.a=2}");
});

test("edits that run at once all land", async () => {
  using files = inFolder({ "a.zon": ".{}\n" });
  const items = ["1", "2", "3", "4"];
  await Promise.all(
    items.map((n) => once(startZiq(["zon", "append", files.path("a.zon"), ".", n]), "exit")),
  );
  assert.deepEqual(files.read("a.zon").match(/\d/g)!.sort(), items);
});

test("find, merge, diff and the JSON conversions", () => {
  using files = inFolder({
    "a.zon": '.{ .s = "abc", .n = .{ .x = 0x1 } }\n',
    "b.zon": '.{ .n = @import("n.zon") }',
    "n.zon": ".{ .y = 2 }",
    "j.json": '{"a": [1, null]}',
  });
  assert.equal(files.run("find", "a.zon", "b").stdout, '.s = "abc"\n');
  assert.equal(files.run("merge", "a.zon", "b.zon").status, 1);
  assert.equal(
    files.run("merge", "a.zon", "b.zon", "--extensions").stdout,
    '.{ .s = "abc", .n = .{ .x = 0x1, .y = 2 } }\n',
  );
  const { status, stdout } = files.run("diff", "a.zon", "b.zon", "--extensions");
  assert.deepEqual([status, stdout], [1, '- .s = "abc"\n- .n.x = 0x1\n+ .n.y = 2\n']);
  assert.equal(files.run("diff", "a.zon", "a.zon").status, 0);
  assert.equal(
    ziqOk(["zon", "to-json"], { input: files.run("from-json", "j.json").stdout }),
    '{"a":[1,null]}\n',
  );
});

test("the examples are valid, formatted and runnable", () => {
  const cwd = join(ROOT, "examples/zon");
  ziqOk(["zon", "fmt", "--check", "."], { cwd });
  ziqOk(["zon", "check", "--strict", "."], { cwd });
  ziqOk(["zon", "check", "--strict", "--types", "config.zig", "--type", "Config", "config.zon"], {
    cwd,
  });
  const { stdout, stderr } = spawnSync(RUNTIME[0], [...RUNTIME.slice(1), join(cwd, "example.ts")], {
    encoding: "utf8",
  });
  assert.match(stdout, /\.port = 9090, \/\/ .*70000 is out of range/s, stderr);
});

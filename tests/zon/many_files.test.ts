import assert from "node:assert/strict";
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { relative } from "node:path";
import { test } from "node:test";
import { applyPatch, parsePatch } from "diff";
import { editZonFiles, listZonFiles, parseZon, ZonDocument } from "../../mod.ts";
import { scratch, ziq } from "../support/cli.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { commentsOf, generate } from "./generate.ts";

const BLOCKS = {
  "b/ore.zon": `.{
    .size = .{ .w = 2 },
    .drops = .{
        .{ .item = .rock, .chance = 0.9 }, // mostly
        .{ .item = .gem, .chance = 0.1 },
    },
}
`,
  "b/deep/sand.zon": '.{ .size = .{ .w = 1 }, .drops = .{.{ .item = .rock }}, .note = "rock" }\n',
  "b/air.zon": ".{ .size = 0 }\n",
};

function blocks(more = {}) {
  const folder = scratch({ ...BLOCKS, ...more });
  const read = (name) => readFileSync(folder.path(name), "utf8");
  return {
    ...folder,
    read,
    run: (...args) => ziq(["zon", ...args], { cwd: folder.dir }),
    changed: () => Object.keys(BLOCKS).filter((name) => read(name) !== BLOCKS[name]),
  };
}

test("an edit with wildcards equals the same edit of each match in turn", () => {
  const random = new Random(SEED);
  let edited = 0;
  for (let round = 0; round < rounds(500); round++) {
    const text = generate(random);
    const pattern = random.list(1, 2, () => random.pick([".*", "[*]"])).join("");
    const [all, each] = [ZonDocument.parse(text), ZonDocument.parse(text)];
    const paths = all.paths(pattern);
    if (random.chance(0.5)) {
      assert.equal(all.deleteAll(pattern), paths.length);
      for (const path of paths.toReversed()) each.delete(path);
      // A comment may come to be beside another entry, and go with it, only in single steps.
      for (const comment of commentsOf(each.toString())) {
        assert.ok(commentsOf(all.toString()).includes(comment), text);
      }
    } else {
      assert.equal(all.setAll(pattern, { a: [round] }), paths.length);
      for (const path of paths) each.set(path, { a: [round] });
    }
    assert.ok(all.equals(each), `${pattern} in ${text}`);
    edited += paths.length;
  }
  assert.ok(edited > 200);
});

test("a wildcard takes only what is there, and a quoted star is a name", () => {
  const document = ZonDocument.parse('.{ .a = .{ .{}, .{ .n = 1 } }, .@"*" = .{} }');
  assert.deepEqual(document.paths("a[*].n"), [".a[1].n"]);
  assert.deepEqual(document.paths('.@"*"'), ['.@"*"']);
  assert.deepEqual([document.setAll("b[*].n", 2), document.setAll("a.*.n", 2)], [0, 0]);
  assert.deepEqual([document.setAll("a[*].n", 2), document.appendAll("a[*].l", 3)], [2, 2]);
  assert.deepEqual(document.get("a"), [{ n: 2, l: [3] }, { n: 2, l: [3] }]);
  assert.deepEqual(document.get("*"), {});
  assert.throws(() => document.get("a[*]"), /cannot read the path/);
});

test("names are searched and replaced on request", () => {
  const document = ZonDocument.parse(
    '.{ .old_a = .old, .b = .{ .old = "old" }, .new_a = 1 } // old',
  );
  assert.deepEqual(document.find("old"), [".b.old"]);
  assert.deepEqual(document.find("old", { names: true }), [".old_a", ".b.old"]);
  assert.throws(() => document.replace("old", "new", { names: true }), /would both be \.new_a/);
  assert.throws(() => document.replace("old", "", { names: true }), /without a name/);
  assert.equal(document.replace("old", "x y", { names: true, path: "b" }), 2);
  assert.equal(document.replace("old", "if", { names: true }), 2);
  assert.equal(
    String(document),
    '.{ .if_a = .@"if", .b = .{ .@"x y" = "x y" }, .new_a = 1 } // old',
  );
});

test("get and find list what directories and globs hold, going on past a broken file", () => {
  using files = blocks({ "b/broken.zon": ".{" });
  const listed = files.run("get", "b", "drops[*].chance");
  assert.equal(
    listed.stdout,
    "b/ore.zon: .drops[0].chance = 0.9\nb/ore.zon: .drops[1].chance = 0.1\n",
  );
  assert.deepEqual([listed.status, /^b\/broken\.zon:1/.test(listed.stderr)], [1, true]);
  assert.equal(
    files.run("get", "b/**/{o,s}*.zon", "drops[*].item", "-r").stdout,
    "rock\nrock\ngem\n",
  );
  const found = files.run("find", "b", "gem", "--names", "--format", "json", "--exclude", "br*");
  assert.deepEqual([found.status, JSON.parse(found.stdout)], [0, [
    { file: "b/ore.zon", path: ".drops[1].item", value: "gem" },
  ]]);
});

test("--where picks files by nested values, and --dry-run prints the patch", () => {
  using files = blocks();
  const edit = ["set", "b", "drops[*].chance", "0.5"];
  const patches = parsePatch(files.run(...edit, "--dry-run").stdout);
  assert.deepEqual(files.changed(), []);
  assert.equal(files.run(...edit, "--where", "{drops IN {chance < 0.5}}").stdout, "b/ore.zon\n");
  assert.equal(files.run(...edit, "--where", "size.w = 1").stdout, "b/deep/sand.zon\n");
  assert.deepEqual(files.changed(), ["b/ore.zon", "b/deep/sand.zon"]);
  assert.equal(patches.length, 2);
  for (const patch of patches) {
    assert.equal(applyPatch(BLOCKS[patch.oldFileName], patch), files.read(patch.oldFileName));
  }
  assert.match(files.run(...edit, "--where", "{sise.w = 1}").stderr, /did you mean size/);
  assert.match(files.run("del", "b", "drops[*].none").stderr, /nothing matches/);
});

test("an empty file is a row among structs and none among lists, and --where sees imports", () => {
  using files = blocks({
    "b/a.zon": "// None.\n.{ }",
    "l/a.zon": ".{}",
    "l/b.zon": ".{ .{ .n = 1 }, .{ .n = 2 } }",
    "x/a.zon": '.{ .size = @import("size.zon"), .on = date("2024-06-21") }',
    "x/size.zon": ".{ .w = 2 }",
  });
  const count = (folder) =>
    JSON.parse(ziq(["grab", "[n: COUNT]", folder], { cwd: files.dir }).stdout);
  assert.deepEqual([count("b"), count("l")], [[{ n: 4 }], [{ n: 2 }]]);
  assert.equal(files.run("set", "b", "size", "1", "--where", "size = NULL").stdout, "b/a.zon\n");
  const where = ["--extensions", "--where", "size.w = 2"];
  assert.equal(files.run("set", "x", "n", "1", ...where).stdout, "x/a.zon\n");
});

test("if one file cannot be edited or written, none is changed", async () => {
  using files = blocks();
  const { status, stderr } = files.run("set", "b", "size.h", "1");
  assert.deepEqual([status, files.changed()], [1, []]);
  assert.match(stderr, /^b\/air\.zon:1:12: error: \.size is a number[^]*none was changed/);
  mkdirSync(files.path("b/ore.zon.bak"));
  const edit = editZonFiles(files.path("b"), (block) => block.set("new", 1), { backup: true });
  await assert.rejects(edit, /ore\.zon\.bak/);
  assert.deepEqual(files.changed(), []);
  assert.deepEqual(readdirSync(files.path("b")).filter((name) => name.startsWith(".")), []);
});

test("a late failure undoes the files before it, and an abort changes none", async () => {
  const names = Array.from({ length: 101 }, (_, index) => `${100 + index}.zon`);
  using files = scratch(Object.fromEntries(names.map((name) => [name, "1"])));
  const edit = (number, path) => {
    number.set("", 2);
    if (path.endsWith("200.zon")) writeFileSync(path, "broken meanwhile");
  };
  await assert.rejects(editZonFiles(files.dir, edit), { code: "syntax" });
  const stopped = editZonFiles(files.path("1*"), edit, { signal: AbortSignal.abort() });
  await assert.rejects(stopped, { code: "cancelled" });
  const texts = readdirSync(files.dir).sort().map((name) => readFileSync(files.path(name), "utf8"));
  assert.deepEqual(texts, [...Array(100).fill("1"), "broken meanwhile"]);
});

test("a file is edited once whatever its names, and afresh if it changes meanwhile", async () => {
  using files = scratch({ "a.zon": ".{1}" });
  symlinkSync("a.zon", files.path("b.zon"));
  let calls = 0;
  const edits = await editZonFiles(files.path("*.zon"), (list, path) => {
    if (calls++ === 0) writeFileSync(path, ".{2}");
    list.append("", 3);
  });
  assert.deepEqual([edits.length, parseZon(readFileSync(files.path("a.zon")))], [1, [2, 3]]);
});

test("an exclusion is a path, a glob of paths, or a glob of names", async () => {
  using files = blocks({ "b/.hidden.zon": "" });
  const left = async (...exclude) =>
    (await listZonFiles(files.dir, { exclude })).map((path) => relative(files.path("b"), path));
  assert.deepEqual(await left(files.path("b/deep")), ["air.zon", "ore.zon"]);
  assert.deepEqual(await left("de*", "[a]ir.zon"), ["ore.zon"]);
  assert.deepEqual(await left(files.path("*/*.zon")), ["deep/sand.zon"]);
  assert.deepEqual(await left("b/deep/*.zon"), ["air.zon", "ore.zon"]);
  assert.deepEqual(await left("**/deep/*", "ziq-*"), ["air.zon", "ore.zon"]);
});

test("an edit that breaks a manifest is made, with a warning", async () => {
  const text = readFileSync(new URL("../../examples/zon/build.zig.zon", import.meta.url));
  using files = blocks({ "build.zig.zon": text });
  assert.equal(files.run("set", "build.zig.zon", "version", '"1.2.0"').stderr, "");
  const { status, stderr } = files.run("set", "build.zig.zon", "version", "1.2");
  assert.match(
    stderr,
    /^build\.zig\.zon:\d+:\d+: warning: the manifest is no longer valid: \.version/,
  );
  assert.deepEqual([status, parseZon(files.read("build.zig.zon")).version], [0, 1.2]);
  const [{ warnings }] = await editZonFiles(
    files.path("build.zig.zon"),
    (it) => it.delete("paths"),
  );
  assert.deepEqual(warnings.map(({ message }) => message), [
    "the manifest is not valid: the manifest has no .paths",
  ]);
});

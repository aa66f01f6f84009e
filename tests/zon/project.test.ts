import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { relative } from "node:path";
import { test } from "node:test";
import { checkZon, checkZonProject, fixZon, parseZon, Table, zig } from "../../mod.ts";
import { scratch, ziq, ziqOk } from "../support/cli.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { IMPORTS, PRELUDE, TEXTS } from "./project_cases.ts";

const TOO_LARGE = "fully: .n: 300 is out of range: u8 holds 0 to 255";
const manifest = (more = "", paths = '""') =>
  `.{ .name = .demo, .version = "1.0.0", .fingerprint = 0xd642dfa000000001, .paths = .{${paths}}, ${more} }`;
const build = (body, rest = "") =>
  `const std = @import("std");\npub fn build(b: *std.Build) void {\n${body}\n}\n${rest}`;

/** How far each file was checked, and what was found. */
async function checked(files, options?) {
  using dir = scratch(files);
  const report = await checkZonProject(dir.dir, options?.(dir));
  const said = (found) =>
    found.map(({ message, hint, severity }) =>
      severity === "warning" && hint ? `${message} (${hint})` : message
    ).join("; ").replaceAll(`${dir.dir}/`, "");
  return Object.fromEntries([
    ["", said(report.diagnostics)],
    ...report.files.map((
      file,
    ) => [relative(dir.dir, file.path), `${file.checked}: ${said(file.diagnostics)}`]),
  ]);
}

test("a file gets its type from wherever its value or its text goes", async () => {
  const sources = [...IMPORTS.filter((source) => !source.includes("std.")), ...TEXTS];
  const found = await checked(Object.fromEntries(sources.flatMap((source, index) => [
    [`${index}/main.zig`, PRELUDE + source],
    [`${index}/x.zon`, ".{ .n = 300 }"],
  ])));
  for (const [index, source] of sources.entries()) {
    assert.equal(found[`${index}/x.zon`], TOO_LARGE, source);
  }
});

test("the source's own options count, and no type is made up", async () => {
  const parse = (name, file, more = "") =>
    `std.zon.parse.${name}(T, .{ .source = @embedFile("${file}.zon") ${more} })`;
  assert.deepEqual(
    await checked({
      "main.zig": `${PRELUDE}
        const a = ${parse("fromSlice", "loose", ", .ignore_unknown_fields = true")};
        const b = ${parse("updateFromSlice", "update")};
        const c: T = @import("part.zon").inner; fn show(any: anytype) void { _ = @as(T, any); } const s = show(@import("part.zon"));
        test { try std.testing.expectError(error.ParseZon, ${parse("fromSlice", "bad")}); }
        const d: T = @import("gone.zon");
        const e: struct { n: u8, m: @import("other").M } = @import("some.zon");
        const f: T = @import("twice.zon");
        const g: struct { n: bool } = @import("twice.zon");`,
      "loose.zon": ".{ .n = 1, .more = 2 }",
      "update.zon": ".{}",
      "part.zon": ".{ .inner = .{ .n = 1 } }",
      "bad.zon": ".{}",
      "some.zon": ".{ .n = 1, .m = 2 }",
      "twice.zon": ".{ .n = 1 }",
      "lone.zon": "1",
      "zig-out/built.zon": "?",
    }),
    {
      "": 'there is no file "gone.zon"',
      "bad.zon": "syntax: checked only as ZON: main.zig:7 names it, but gives it no type",
      "lone.zon": "syntax: checked only as ZON: no Zig source gives it a type",
      "loose.zon": "fully: ",
      "part.zon": "syntax: checked only as ZON: main.zig:6 names it, but gives it no type",
      "some.zon":
        'partly: .m: not checked against @import("other").M (other.M is declared outside the files that were read)',
      "twice.zon": "fully: .n: expected bool, found a number",
      "update.zon": "fully: ",
    },
  );
});

const USER = {
  "src/main.zig": 'const v: @import("engine").T = @import("x.zon");',
  "src/x.zon": ".{ .n = 300 }",
};
const ENGINE = "pub const T = struct { n: u8 };";
const ROOT = '.root_source_file = b.path("lib/root.zig")';
const MAIN = '.root_source_file = b.path("src/main.zig")';

test("modules are read from build.zig, however it makes them", async () => {
  const builds = [
    build(`_ = b.addModule("engine", .{ ${ROOT} });`),
    build(`const m = b.createModule(.{ ${ROOT} });
      const exe = b.addExecutable(.{ .root_module = b.createModule(.{ ${MAIN} }) });
      if (b.option(bool, "x", "") orelse true) exe.root_module.addImport("engine", m);`),
    build(
      `_ = b.createModule(.{ ${MAIN}, .imports = &.{.{ .name = "engine", .module = make(b, "lib") }} });`,
      'fn make(b: *std.Build, comptime dir: []const u8) *std.Build.Module { return b.createModule(.{ .root_source_file = b.path(dir ++ "/root.zig") }); }',
    ),
    build(
      `for (parts) |part| { other().addAnonymousImport(part.name, .{ .root_source_file = b.path(b.fmt("{s}/root.zig", .{part.dir})) }); }`,
      'const parts = [_]Part{ .{ .name = "a", .dir = "a" }, .{ .name = "engine", .dir = "lib" } };',
    ),
    build(
      "const all: All = .init(b); all.add(exe);",
      `const All = struct {
      m: *std.Build.Module,
      fn init(b: *std.Build) All { return .{ .m = b.createModule(.{ ${ROOT} }) }; }
      fn add(all: All, to: anytype) void { to.addImport("engine", all.m); } };`,
    ),
    build(
      'const exe = b.addExecutable(.{}); exe.addModule("engine", b.createModule(.{ .source_file = .{ .path = "lib/root.zig" } }));',
    ),
    build(
      "inline for (parts) |part| { const name, _ = part; m.addAnonymousImport(name, .{ .root_source_file = b.path(part[1]) }); }",
      'const parts = [_]struct { []const u8, []const u8 }{.{ "engine", "lib/root.zig" }};',
    ),
    build(`_ = b.addModule("a", .{ ${ROOT} }); m.addImport("engine", b.modules.get("a").?);`),
    build(`const lib = b.addLibrary(.{ .name = "a", .root_module = b.createModule(.{ ${ROOT} }) });
      m.addImport("engine", b.artifact("a").root_module);`),
    build(`const at = std.fmt.comptimePrint("{s}/root.zig", .{"lib"});
      m.addAnonymousImport("engine", .{ .root_source_file = .{ .src_path = .{ .owner = b, .sub_path = at } } });`),
    build(`const tool = b.createModule(.{ .root_source_file = b.path("tool.zig") });
      tool.addAnonymousImport("engine", .{ .root_source_file = b.path("decoy.zig") });
      b.createModule(.{ ${MAIN} }).addAnonymousImport("engine", .{ ${ROOT} });`),
  ];
  for (const text of builds) {
    const files = {
      ...USER,
      "build.zig": text,
      "lib/root.zig": ENGINE,
      "decoy.zig": "pub const T = u1;",
    };
    assert.equal((await checked(files))["src/x.zon"], TOO_LARGE, text);
  }
  const named = await checked({
    "build.zig": build(
      'exe.addAnonymousImport("data.zon", .{ .root_source_file = b.path("x.zon") });',
    ),
    "src/main.zig": 'const v: struct { n: u8 } = @import("data.zon");',
    "x.zon": ".{ .n = 300 }",
  });
  assert.deepEqual(named, { "": "", "x.zon": TOO_LARGE });
  const torn = {
    ...USER,
    "lib/root.zig": ENGINE,
    "build.zig": build(`const m = b.createModule(.{ ${MAIN} });
      if (web) m.addAnonymousImport("engine", .{ ${ROOT} }) else m.addOptions("engine", options);`),
  };
  assert.match(
    (await checked(torn))["src/x.zon"],
    /^partly: .*several files; choose with --module/,
  );
  const chosen = await checked(torn, (dir) => ({ modules: { engine: dir.path("lib/root.zig") } }));
  assert.equal(chosen["src/x.zon"], TOO_LARGE);
});

test("root is the program that a file is in, and never a file of that name", async () => {
  const files = {
    "src/main.zig": `${ENGINE} const user = @import("user.zig");`,
    "src/root.zig": "pub const T = u1;",
    "src/user.zig": 'const v: @import("root").T = @import("x.zon");',
    "src/x.zon": ".{ .n = 300 }",
  };
  const program = (root) =>
    `_ = b.addExecutable(.{ .root_module = b.createModule(.{ ${root} }) });`;
  const built = { ...files, "build.zig": build(program(ROOT) + program(MAIN)) };
  assert.equal((await checked(built))["src/x.zon"], TOO_LARGE);
  assert.match((await checked(files))["src/x.zon"], /^partly: .*the compiler supplies it/);
});

test("dependencies are followed, through their own modules, or said to be missing", async () => {
  const hash = `dep-1.0.0-${"A".repeat(44)}`;
  const app = (where) => ({
    ...USER,
    "build.zig": build(`const m = b.createModule(.{ ${MAIN} });
      if (b.lazyDependency("dep", .{})) |dep| @import("dep").join(dep, m);`),
    "build.zig.zon": manifest(`.dependencies = .{ .dep = .{ ${where} } }`),
  });
  const dep = (folder) => ({
    [`${folder}/build.zig`]: build(
      `b.addModule("core", .{ ${ROOT} }).addAnonymousImport("inner", .{ .root_source_file = b.path("in.zig") });`,
      'pub fn join(dep: anytype, m: anytype) void { m.addImport("engine", dep.module("core")); }',
    ),
    [`${folder}/lib/root.zig`]: 'pub const T = @import("inner").T;',
    [`${folder}/in.zig`]: ENGINE,
  });
  const fetched = app(`.url = "https://example.com/a.tar.gz", .hash = "${hash}"`);
  assert.equal(
    (await checked({ ...app('.path = "vendor"'), ...dep("vendor") }))["src/x.zon"],
    TOO_LARGE,
  );
  assert.equal((await checked({ ...fetched, ...dep(`zig-pkg/${hash}`) }))["src/x.zon"], TOO_LARGE);
  const absent = { ...fetched, "src/main.zig": USER["src/main.zig"].replace("engine", "dep") };
  assert.match(
    (await checked(absent))["src/x.zon"],
    /^partly: .*dep is not on disk; "zig build --fetch"/,
  );
});

test("ziq.zon gives types and modules, and its mistakes have a place", async () => {
  const files = {
    "src/level.zig": 'pub const Level = @import("engine").T;',
    "src/other.zig": "pub const Level = bool;",
    "lib/root.zig": ENGINE,
    "levels/a/1.zon": ".{ .n = 300 }",
    "all.zon": ".{ .{ .n = 1, .extra = 1 } }",
  };
  const found = await checked({
    ...files,
    "ziq.zon":
      `.{ .threads = 2, .modules = .{.{ .name = "engine", .file = "lib/root.zig" }}, .zon = .{
      .{ .files = "levels/**/*.zon", .types = "src/level.zig", .type = "Level" },
      .{ .files = "all.zon", .type = "[]const level.Level", .ignore_unknown_fields = true },
      .{ .files = "*.zon", .type = "Level" } } }`,
  });
  assert.deepEqual(found, {
    "": 'more than one type is named "Level"',
    "all.zon": "fully: ",
    "levels/a/1.zon": TOO_LARGE,
  });
  const nested = await checked({
    ...files,
    "ziq.zon": "// Nothing yet.",
    "levels/build.zig.zon": manifest(),
    "src/not_text.zig": new Uint8Array([0xff, 0xfe, 0, 0, 1]),
    "levels/ziq.zon": '.{ .zon = .{.{ .files = "**/*.zon", .types = "../lib", .type = "T" }} }',
  });
  assert.deepEqual([nested["levels/a/1.zon"], nested["levels/build.zig.zon"]], [
    TOO_LARGE,
    "fully: ",
  ]);
  const wrong = await checked({
    ...files,
    "ziq.zon": '.{ .zon = .{.{ .files = "*", .tpye = "A" }} }',
  });
  assert.match(wrong[""], /\.zon\[0\]\.type: missing.*has no field \.tpye/);
});

test("a manifest is held to the disk", async () => {
  const found = await checked({
    "build.zig": "",
    "src/a.zig": "",
    "build.zig.zon": manifest(
      '.dependencies = .{ .a = .{ .path = "../a" }, .b = .{ .url = "https://example.com", .hash = "" } }',
      '"./src/", "README", "./build.zig.zon"',
    ),
  });
  assert.deepEqual(found["build.zig.zon"].replace(/ \(.*?\)/g, "").split("; "), [
    "fully: .paths leaves out build.zig, so whoever fetches the package will not get it",
    '.paths lists "README", which does not exist',
    '.dependencies.a.path: "../a" does not exist',
    ".dependencies.b.hash is empty",
  ]);
});

test("fixes mend slips and old manifests, and touch nothing else", () => {
  assert.equal(
    fixZon('/// Note.\r\n{ "a b": +1\r\n  .if = &.{ ture }, c = 0x10 }'),
    '// Note.\r\n.{ .@"a b" = 1,\r\n  .@"if" = .{ true }, .c = 0x10 }',
  );
  assert.equal(fixZon(".{ full }"), ".{ full }");
  const old = '.{\n    // Mine.\n    .name = "my-lib",\n    .verison = "v1.2",\n}\n';
  const fixed = fixZon(old, { manifest: true });
  assert.match(
    fixed,
    /^\.\{\n {4}\/\/ Mine\.\n {4}\.name = \.my_lib,\n {4}\.version = "1\.2\.0",\n {4}\.finger/,
  );
  assert.deepEqual(checkZon(fixed, { manifest: true }), []);
  const renamed = manifest().replace("demo", "other");
  assert.equal(fixZon(renamed, { manifest: true }), renamed);

  const random = new Random(SEED);
  const parts = [
    ".{",
    "{",
    "}",
    ",",
    ".a",
    "b",
    " = ",
    ":",
    "1",
    "+",
    "&",
    '"s"',
    " ",
    "\n",
    "ture",
    "///",
  ];
  for (let round = 0; round < rounds(500); round++) {
    const text = random.list(1, 12, () => random.pick(parts)).join("");
    const once = fixZon(text);
    assert.equal(fixZon(once), once, text);
    if (checkZon(text).length === 0) assert.equal(once, text);
  }
});

test("no source or build file breaks a check", async () => {
  const random = new Random(SEED);
  const sources = [
    ...IMPORTS,
    ...TEXTS,
    build(`for (x) |y| b.addModule("e", .{ ${ROOT} }).addImport("e", f(b));`),
  ];
  const spoiled = () => {
    const words = (PRELUDE + random.pick(sources)).match(/"[^"]*"|@?\w+|\S/g);
    for (let count = random.int(1, 4); count > 0; count--) {
      words.splice(
        random.int(0, words.length),
        random.int(0, 2),
        ...random.list(0, 2, () => random.pick(words)),
      );
    }
    return words.slice(0, random.chance(0.2) ? random.int(0, words.length) : undefined).join(" ");
  };
  const count = rounds(300);
  const found = await checked(Object.fromEntries(
    Array.from({ length: count }, (_, index) => [
      [`${index}/build.zig`, spoiled()],
      [`${index}/x.zon`, ".{ .n = 300 }"],
    ]).flat(),
  ));
  assert.equal(Object.keys(found).length, count + 1);
  assert.ok(Object.values(found).includes(TOO_LARGE));
});

test("the command reports, annotates and fixes a project", () => {
  using dir = scratch({
    "build.zig": "",
    "build.zig.zon": '.{ .name = "demo", .version = "1.0.0", .paths = .{"src"} }',
    "src/main.zig": 'const v: struct { port: u16, mode: enum { fast } } = @import("a,b.zon");',
    "src/a,b.zon": '.{ .prot = "80", .mode = "fast" } // Kept.\n',
    "src/skipped.zon": "?",
  });
  const check = (args, input?) => ziq(["zon", "check", ...args], { cwd: dir.dir, input });
  const annotated = check([
    "--project",
    "--format",
    "github",
    "--exclude",
    "skip*",
    "--no-manifest",
  ]);
  assert.equal(annotated.status, 1);
  assert.match(
    annotated.stdout,
    /^::error file=src\/a%2Cb\.zon,line=1,col=5::\.prot: .*%0Adid you mean \.port\?$/m,
  );
  assert.match(annotated.stdout, /\n1 of 2 files fully checked, 1 only as ZON\n$/);

  const piped = check(
    ["--project", "--stdin-filename", "src/a,b.zon", "--fix"],
    ".{ .port = 1e6, .mode = .fats }",
  );
  assert.deepEqual([piped.status, piped.stdout], [1, ".{ .port = 1e6, .mode = .fast }"]);
  assert.match(piped.stderr, /src\/a,b\.zon:1:12: error: .*out of range/);

  const fixed = check(["--project", ".", "--fix", "--strict", "--exclude", "src/skipped.zon"]);
  assert.deepEqual([fixed.status, fixed.stdout], [0, "2 of 2 files fully checked\n"]);
  assert.equal(
    readFileSync(dir.path("src/a,b.zon"), "utf8"),
    ".{ .port = 80, .mode = .fast } // Kept.\n",
  );
  assert.deepEqual(parseZon(readFileSync(dir.path("build.zig.zon"))).paths, [
    "src",
    "build.zig",
    "build.zig.zon",
  ]);
});

test("a store's type is followed through modules, from build.zig or --module", async () => {
  using dir = scratch({
    "app/build.zig": build('exe.addImport("engine", b.dependency("dep", .{}).module("core"));'),
    "app/build.zig.zon": manifest('.dependencies = .{ .dep = .{ .path = "../dep" } }'),
    "app/main.zig": 'const Unit = struct { at: @import("engine").T, hp: u16 };',
    "dep/build.zig": build(`_ = b.addModule("core", .{ ${ROOT} });`),
    "dep/lib/root.zig": ENGINE,
    "other.zig": "pub const T = struct { m: u8 };",
  });
  const path = dir.path("app/units.db");
  const table = await Table.open(path, zig.load(dir.path("app/main.zig"), "Unit"));
  table.append({ at: { n: 7 }, hp: 9 });
  await table.save();
  assert.match(ziqOk(["store", "dump", path]), /"at":\{"n":7\},"hp":9/);
  assert.match(
    ziqOk(["store", "dump", path, "--module", `engine=${dir.path("other.zig")}`]),
    /"at":\{"m":7\}/,
  );
});

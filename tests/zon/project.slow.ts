// Projects against the pinned Zig: its compiler, its package cache and its standard library.
import assert from "node:assert/strict";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import process from "node:process";
import { readDeclarations } from "../../lib/datastor/inspect/zig_files.ts";
import { spell } from "../../lib/zig/types/spell.ts";
import { checkZonProject, fixZon } from "../../mod.ts";
import { scratch, ziq } from "../support/cli.ts";
import { testWith, ZIG } from "../support/outside.ts";
import { zig } from "./oracle.ts";
import { IMPORTS, PRELUDE } from "./project_cases.ts";

const STD = join(dirname(ZIG.path), "lib/std");
const WITH_STD = { modules: { std: join(STD, "std.zig") } };

testWith([ZIG], "the compiler refuses the same imports", async () => {
  const cases = [
    ".{ .n = 255 }",
    ".{ .n = 256 }",
    ".{ .n = 1, .c = 0, .k = 1.5 }",
    ".{ .n = 1, .c = 0, .k = 2 }",
  ]
    .flatMap((zon) => IMPORTS.map((source) => ({ zon, source })));
  using dir = scratch(Object.fromEntries([
    ["all.zig", cases.map((_, i) => `comptime { _ = @import("${i}/main.zig").v; }`).join("\n")],
    ...cases.flatMap(({ zon, source }, i) => [
      [`${i}/main.zig`, PRELUDE + source.replace(/(?<!pub )const v\b/, "pub const v")],
      [`${i}/x.zon`, zon],
    ]),
  ]));
  const { stderr } = zig(["build-obj", "-fno-emit-bin", "all.zig"], dir.dir);
  const refused = new Set([...stderr.matchAll(/^(\d+)\/\S+: error/gm)].map(([, index]) => +index));
  assert.ok(refused.size > IMPORTS.length && !refused.has(0), stderr);
  const { files } = await checkZonProject(dir.dir, WITH_STD);
  for (const [index, { zon, source }] of cases.entries()) {
    const { checked, diagnostics } = files.find(({ path }) => path === dir.path(`${index}/x.zon`));
    assert.deepEqual(
      [checked, diagnostics.length > 0],
      ["fully", refused.has(index)],
      `${source} ${zon}`,
    );
  }
});

testWith(
  [ZIG],
  "an upgraded manifest is fetched by Zig, and types come from its cache and std",
  () => {
    const deep = `${"long_folder_name/".repeat(16)}root.zig`;
    using dir = scratch({
      "dep/build.zig.zon": fixZon('.{ .name = "old-dep", .version = "1.0.0" }', { manifest: true }),
      "dep/build.zig":
        `pub fn build(b: anytype) void { _ = b.addModule("dep", .{ .root_source_file = b.path("${deep}") }); }`,
      [`dep/${deep}`]:
        'pub const T = struct { level: @import("std").log.Level, v: @import("std").SemanticVersion };',
      "app/build.zig": "",
      "app/main.zig": 'const v: @import("dep").T = @import("x.zon");',
      "app/x.zon": ".{ .level = .wran, .v = .{ .major = 1, .minor = 0, .patch = 0 } }",
    });
    const { stdout, stderr } = zig(["fetch", "../dep"], dir.path("app"));
    assert.match(stdout, /^old_dep-1\.0\.0-/, stderr);
    rmSync(dir.path("app/zig-pkg"), { recursive: true, force: true });
    writeFileSync(
      dir.path("app/build.zig.zon"),
      `.{ .dependencies = .{ .dep = .{ .url = "https://example.com", .hash = "${stdout.trim()}" } } }`,
    );
    const env = {
      PATH: dirname(ZIG.path) + delimiter + process.env.PATH,
      ZIG_GLOBAL_CACHE_DIR: join(tmpdir(), "ziq-test-zig-cache"),
    };
    const found = ziq(["zon", "check", "--project", "x.zon"], { cwd: dir.path("app"), env });
    assert.match(
      found.stderr,
      /^x\.zon:1:14: error: \.level: Level has no value \.wran\n.*\n.*\.warn\?\n$/,
    );
    assert.equal(found.stdout, "1 of 1 file fully checked\n");
  },
);

testWith([ZIG], "the type reader gets through all of the standard library", () => {
  const declarations = readDeclarations([STD], WITH_STD);
  const count = readdirSync(STD, { recursive: true }).filter((name) =>
    name.endsWith(".zig")
  ).length;
  assert.ok(declarations.paths.length >= count && declarations.types.length > 5000);
  for (const { type, place } of declarations.types) {
    assert.ok(
      spell(type) !== "" && place().line > 0,
    );
  }
  const reasons = declarations.skipped(Infinity).map(({ message }) => message);
  assert.deepEqual(
    reasons.filter((reason) => /too many steps|not Zig|never closed/.test(reason)),
    [],
  );
  assert.deepEqual(
    declarations.find("log.Level").members.map(({ name }) => name),
    readFileSync(join(STD, "log.zig"), "utf8").split("pub const Level = enum {")[1].split(
      "pub fn",
    )[0].match(/(?<=^ +)\w+(?=,)/gm),
  );
});

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { inferZigType, ZiqError } from "../../lib/zon/mod.ts";
import { scratch } from "../support/cli.ts";
import { testWith, ZIG } from "../support/outside.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { generate } from "./generate.ts";
import { zig } from "./oracle.ts";

const READER = `const std = @import("std");
const types = @import("types.zig");

fn read(T: type, arena: std.mem.Allocator, source: [:0]const u8) !void {
    var diagnostics: std.zon.parse.Diagnostics = undefined;
    _ = std.zon.parse.fromSlice(T, .{
        .gpa = arena,
        .arena = arena,
        .source = source,
        .diagnostics = &diagnostics,
    }) catch |failure| {
        std.debug.print("{s} cannot read {s}\\n", .{ @typeName(T), source });
        return failure;
    };
}
`;

const CHOSEN = [
  ['.{ .a = null, .b = .{}, .@"if" = .{ .u8 = .type, .null = ._ }, ._ = 1 }'],
  ['.{ .none, ._, .{ .r = 1.5 }, .{ .p = .{ 1, "a" } } }', ".{}"],
  [
    '.{ .a = 1, .b = .x, .l = .{ 1, "a", .b }, .u = .{ .p = 1 } }',
    '.{ .a = "", .b = null, .l = .{}, .u = .q }',
    '.{ .b = 2, .u = .{ .p = "" } }',
  ],
  [
    '.{ .s = "a", .n = 0xffff_ffff_ffff_ffff }',
    ".{ .s = .{ 1, 255 }, .n = -1, .f = .{ nan, 1e400, 'a' } }",
  ],
];

testWith(
  [ZIG],
  "Zig accepts each printed type as it is laid out, and reads the files with it",
  () => {
    const random = new Random(SEED);
    const sets = [
      ...CHOSEN,
      ...Array.from({ length: rounds(120) }, () => random.list(1, 2, () => generate(random))),
    ];
    const [files, types, calls] = [{}, [], []];
    sets.forEach((texts, set) => {
      try {
        const { text } = inferZigType(texts, { name: `T${set}` });
        types.push(text);
        texts.forEach((source, index) => {
          files[`${set}-${index}.zon`] = source;
          const given = `@embedFile("${set}-${index}.zon")`;
          calls.push(`try read(types.T${set}, init.arena.allocator(), ${given});`);
        });
      } catch (error) {
        if (!(error instanceof ZiqError) || set < CHOSEN.length || texts.length === 1) throw error;
      }
    });
    assert.ok(types.length > 50);
    const main = `${READER}pub fn main(init: std.process.Init) !void {\n${calls.join("\n")}\n}\n`;
    using folder = scratch({ ...files, "types.zig": types.join(""), "main.zig": main });
    const { status, stderr } = zig(["run", "main.zig"], folder.dir);
    assert.equal(status, 0, stderr);
    zig(["fmt", "types.zig"], folder.dir);
    assert.equal(readFileSync(folder.path("types.zig"), "utf8"), types.join(""));
  },
);

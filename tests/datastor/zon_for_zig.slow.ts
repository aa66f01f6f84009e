import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { Table, Timeline, Tree, zig } from "../../mod.ts";
import { scratch, ziqOk } from "../support/cli.ts";
import { testWith, ZIG } from "../support/outside.ts";

const TYPES = `pub const Part = struct {
    kind: enum { temp, @"error", @"a b" },
    shape: union(enum) { none, box: struct { u8, bool }, at: ?*const i128 },
    name: []const u8,
    raw: []const u8,
    code: [2]u8,
    lanes: @Vector(2, f32),
    half: f16,
    wide: f128,
    list: []const f64,
    flags: packed struct { a: bool, b: u3 },
};`;

const CHECK = `const std = @import("std");
const Part = @import("t.zig").Part;
const assert = std.debug.assert;
const Node = struct { id: []const u8, parent_id: []const u8, value: Part, children: []const Node };
comptime {
    const rows: []const struct { id: u128, value: Part } = @import("table.zon");
    const part = rows[0].value;
    assert(rows.len == 2 and rows[0].id == 0x123e4567e89b12d3a456426614174000);
    assert(part.kind == .@"error" and part.shape == .none);
    assert(rows[1].value.shape.at.?.* == std.math.minInt(i128));
    assert(std.mem.eql(u8, part.name, "é\\"\\n") and std.mem.eql(u8, part.raw, "\\xff\\x00"));
    assert(part.lanes[0] == 1e20 and part.lanes[1] == @as(f32, 0.1) and part.half == 65504);
    assert(part.wide == 0.1 and part.flags.b == 5);
    assert(std.math.isNan(part.list[0]) and std.math.isNegativeInf(part.list[1]));
    assert(std.math.signbit(part.list[2]) and part.list[3] == 123456789012345680000.0);
    const events: []const struct { parent_id: usize, timestamp: i64, value: Part } = @import("events.zon");
    assert(events[0].timestamp == -5 and events[0].value.shape.box[0] == 7);
    const nodes: []const Node = @import("tree.zon");
    assert(nodes[0].children[0].value.kind == .@"a b");
}`;

testWith([ZIG], "Zig imports a store's ZON with its type, and sees the same values", async () => {
  using dir = scratch({ "t.zig": TYPES, "check.zig": CHECK });
  const Part = zig.parse(TYPES, "Part");
  const part = {
    kind: "error",
    shape: { none: null },
    name: 'é"\n',
    raw: Uint8Array.of(255, 0),
    code: [1, 2],
    lanes: [1e20, 0.1],
    half: 65504,
    wide: "0.1",
    list: [NaN, -Infinity, -0, 1.2345678901234568e20],
    flags: { a: true, b: 5 },
  };
  const table = await Table.open(dir.path("table.db"), Part, { key: "uuid" });
  table.put("123e4567-e89b-12d3-a456-426614174000", part);
  table.append({ ...part, shape: { at: -(2n ** 127n) } });
  await table.save();
  const events = await Timeline.open(dir.path("x.events"), Part);
  await events.add(1, { ...part, shape: { box: [7, true] } }, -5);
  const tree = await Tree.open(dir.path("tree.db"), Part, { key: "string" });
  tree.put("a", tree.root, part);
  tree.put("b", "a", { ...part, kind: "a b" });
  await tree.save();
  for (
    const [name, ...args] of [["table", "dump", "table.db"], ["events", "timeline", "x.events"], [
      "tree",
      "tree",
      "tree.db",
    ]]
  ) {
    writeFileSync(
      dir.path(`${name}.zon`),
      ziqOk(["store", ...args, "--format", "zon"], { cwd: dir.dir }),
    );
  }
  const { status, stderr } = spawnSync(ZIG.path, ["build-obj", "-fno-emit-bin", "check.zig"], {
    cwd: dir.dir,
    encoding: "utf8",
  });
  assert.deepEqual([status, stderr], [0, ""]);
});

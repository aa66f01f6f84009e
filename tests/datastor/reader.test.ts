import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { test } from "node:test";
import { measure } from "../../lib/codecs/s2s/measure.ts";
import { spell, spellInFull } from "../../lib/zig/types/spell.ts";
import { scratch } from "../support/cli.ts";
import { testWith, ZIG } from "../support/outside.ts";
import { declare } from "./support.ts";

const flat = (source: string, name = "T", others = {}) =>
  spellInFull(declare(source, others).find(name)).replace(/\s+/g, " ").replaceAll(", }", " }");

/** Source that declares `T`, and the type that it is. */
const ALIASES = [
  ["const n = (1 << 3) / 2 + 0x1 - 'b' % 'a'; const T = [n]u8;", "[4]u8"],
  ['const T = ["four".len]u8;', "[4]u8"],
  ["const T = [@max(2, @sizeOf(u32)) * @divExact(9, 3)]bool;", "[12]bool"],
  ["const T = [std.math.maxInt(u3) + std.time.s_per_min]u8;", "[67]u8"],
  ["const E = enum(u8) { a = 3, b, n }; const T = [@intFromEnum(E.n)]u8;", "[5]u8"],
  ["const wide = true; const T = if (wide and 2 > 1) u64 else u32;", "u64"],
  ["const mode: enum { a, b } = .b; const T = switch (mode) { .a => u8, .b => ?i16 };", "?i16"],
  ["fn twice(comptime x: usize) usize { return x * 2; } const T = [twice(3)]f32;", "[6]f32"],
  ["const T = blk: { const bits = 5; break :blk std.math.IntFittingRange(0, 1 << bits); };", "u6"],
  [
    "const S = struct { const len = 2; a: [len]u8, pub const A = [len + 1]u8; }; const T = S.A;",
    "[3]u8",
  ],
  ['const S = struct { a: ?u9 }; const T = @FieldType(S, "a");', "?u9"],
  ["const config = .{ .size = 3 }; const T = [config.size:0]u8;", "[3:0]u8"],
  ["const T = std.meta.Tag(enum { a, b, c, d, e });", "u3"],
  [
    "const T = (error{B} || error{ A, B })![]align(2) const u8;",
    "error{ A, B }![]align(2) const u8",
  ],
  [
    `fn Index(comptime most: usize) type {
      comptime std.debug.assert(most > 0);
      if (most < 256) return u8;
      if (most < 65536) { return u16; } else { return u32; }
    }
    const T = [2]Index(300);`,
    "[2]u16",
  ],
  [
    "fn W(comptime n: u8) type { return switch (n) { 0...3, 9 => u2, else => u7 }; } const T = W(9);",
    "u2",
  ],
];
const STD = 'const std = @import("std");\n';

test("constants, conditions and functions are worked out", () => {
  for (const [source, expected] of ALIASES) assert.equal(flat(STD + source), expected, source);
});

testWith([ZIG], "Zig agrees on each of those types", () => {
  const checks = ALIASES.map(([source, expected], i) =>
    `const C${i} = struct { ${source} };\ncomptime { if (C${i}.T != (${expected})) @compileError("case ${i}"); }`
  );
  using dir = scratch({ "check.zig": STD + checks.join("\n") });
  const args = ["build-obj", "-fno-emit-bin", "--global-cache-dir", dir.path("cache"), "check.zig"];
  const { status, stderr } = spawnSync(ZIG.path, args, { cwd: dir.dir, encoding: "utf8" });
  assert.equal(status, 0, stderr);
});

test("fields are found among methods, tests, comments and other declarations", () => {
  const source = `
    //! A file.
    pub const T = extern struct {
        const Self = @This();
        var count: usize = 0;
        pub inline fn one(self: Self) error{Bad}!struct { a: u8 } { return .{ .a = "}"[0] }; }
        /// First.
        a: u8 align(4) = if (true) 1 else 2, // b: u16,
        test "c: u32," { _ = '{'; }
        comptime { _ = Self; }
        extern fn outside(x: u8) void;
        @"b c": Inner,
        fn two() enum(u8) { x } { return .x; }
        const Inner = union(enum(u8)) { none = 4, some: f32, fn f() void {} };
    };`;
  assert.equal(
    flat(source),
    'extern struct { a: u8, @"b c": union(enum) { none: void, some: f32 } }',
  );
});

test("generic functions give one type for one set of arguments", () => {
  const source = `
    fn List(comptime E: type, comptime n: usize) type {
        const Pair = struct { E, E };
        return struct { items: [n]Pair, next: ?*List(E, n), const Self = @This(); };
    }
    const T = List([]const u8, 2);`;
  const type = declare(source).find("T") as never as {
    fields: { type: { child: { child: unknown } } }[];
  };
  assert.equal(type.fields[1].type.child.child, type);
  assert.throws(
    () => measure(type as never),
    /List\(\[\]const u8, 2\) cannot be stored: it contains itself/,
  );
  assert.equal(
    flat("fn Box(comptime E: type) type { return struct { v: E }; }", "Box(?u8)"),
    "struct { v: ?u8 }",
  );
});

test("imports, files as structs, and types inside functions are found", () => {
  const others = {
    "Point.zig": 'const main = @import("geo.zig"); x: main.Unit, y: main.Unit,',
    "geo.zig":
      'pub const Unit = i16; pub const Point = @import("Point.zig"); pub usingnamespace @import("more.zig");',
    "more.zig": "pub const sides = 3;",
  };
  const source =
    'const geo = @import("geo.zig"); pub fn main() void { const T = struct { p: [geo.sides]geo.Point }; _ = T; }';
  assert.equal(flat(source, "T", others), "struct { p: [3]struct { x: i16, y: i16 } }");
});

test("a name may be qualified, and a slip gets a suggestion", () => {
  const found = declare(
    "const A = struct { const Id = u8; }; const B = struct { const Id = u16; }; const Book = u1;",
  );
  assert.equal(spell(found.find("B.Id")), "u16");
  assert.equal(spell(found.find("main.zig:A.Id")), "u8");
  assert.throws(() => found.find("Id"), /more than one type.*\n.*main\.A\.Id/);
  assert.throws(() => found.find("Bok"), /did you mean Book\?/);
});

test("what cannot be worked out spoils only the types that use it", () => {
  const found = declare(`${STD}const A = struct {\n  m: std.ArrayList(u8) };
    const B = B2; const B2 = B; const C = struct { a: u8 }\n pub const D = [missing]u8; const E = struct { c: C };`);
  assert.equal(measure(found.find("E")).leastBytes, 1);
  assert.throws(
    () => measure(found.find("A")),
    /main.zig:3:6: A cannot be stored: std.ArrayList is declared outside/,
  );
  assert.throws(() => found.find("B"), /depends on itself/);
  assert.throws(() => found.find("D"), /no constant named "missing"/);
});

test("types that s2s cannot store are read, and refused with the reason", () => {
  const reasons = {
    "[:0]const u8": /sentinel/,
    "[*]u8": /no length/,
    "*volatile u8": /volatile/,
    "union { a: u8 }": /no tag/,
    "struct { comptime a: u8 = 1 }": /comptime field/,
    "struct { e: anyerror!u8 }": /anyerror has no stored form/,
  };
  for (const [spelling, reason] of Object.entries(reasons)) {
    assert.throws(() => measure(declare("").find(spelling)), reason);
  }
});

test("source built to blow up is refused, and its neighbours still read", () => {
  const doubling = Array.from(
    { length: 80 },
    (_, i) => `const D${i + 1} = struct { D${i}, D${i} };`,
  ).join("");
  const chain = (make: (i: number) => string) =>
    Array.from({ length: 20_000 }, (_, i) => make(i)).join("");
  const sources = [
    [`const D0 = u8; ${doubling} const T = D80;`, /more than 100000 parts/],
    [`const T = ${"(".repeat(200_000)}u8${")".repeat(200_000)};`, /nested more than/],
    [`const T = ${"?".repeat(200_000)}u8;`, /nested more than/],
    [`const T = ${"struct { a: ".repeat(20_000)}u8${"}".repeat(20_000)};`, /nested more than/],
    [`const T = [${"1 + ".repeat(100_000)}1]u8;`, /nested more than/],
    [
      `const T = A0; ${chain((i) => `const A${i} = ?A${i + 1};`)} const A20000 = u8;`,
      /nested more than/,
    ],
    [
      `const A0 = u8; ${chain((i) => `const A${i + 1} = ?A${i};`)} const T = A20000;`,
      /nested more than/,
    ],
    ["fn f(n: u64) u64 { return f(n + 1) + f(n + 2); } const T = [f(0)]u8;", /nested more than/],
    [
      "fn L(comptime n: u64) type { return struct { a: ?*L(n + 1), b: ?*L(n * 2) }; } const T = L(1);",
      /cannot be stored/,
    ],
    ["const T = [1 << (1 << 40)]u8;", /cannot work out/],
  ] as const;
  for (const [source, reason] of sources) {
    const found = declare(`${source} const Fine = struct { a: u8 };`);
    assert.throws(() => measure(found.find("T")), reason, source.slice(0, 60));
    assert.equal(measure(found.find("Fine")).leastBytes, 1, source.slice(0, 60));
  }
});

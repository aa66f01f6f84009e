// Ways in which a program gives `x.zon` the type `T`. Real Zig compiles each in project.slow.ts.
export const PRELUDE = `const std = @import("std");
const T = struct { n: u8 };
`;

const X = '@import("x.zon")';

export const IMPORTS = [
  `const v: T = ${X};`,
  `const v: ?T = ${X};`,
  `const v: T align(8) = ${X};`,
  `const v: *const T = &${X};`,
  `const v: struct { n: u8 } = ${X};`,
  `const v = @as(T, ${X});`,
  `const v: []const T = &.{ .{ .n = 1 }, ${X} };`,
  `const v = [_]T{ ${X} };`,
  `const v: struct { bool, T } = .{ true, ${X} };`,
  `const W = struct { a: bool, t: [1]T }; const v = W{ .a = true, .t = .{${X}} };`,
  `const W = struct { t: T = ${X} }; const v: W = .{};`,
  `const v: T = if (1 > 2) .{ .n = 1 } else ${X};`,
  `const v: T = if (2 > 1) ${X} else .{ .n = 1 };`,
  `const v: T = switch (1) { 1 => ${X}, else => .{ .n = 1 } };`,
  `const v: T = blk: { break :blk ${X}; };`,
  `fn f() T { return ${X}; } const v = f();`,
  `fn f(_: u1, t: T) u8 { return t.n; } const v = f(0, ${X});`,
  `fn f(comptime U: type, u: U) U { return u; } const v = f(T, ${X});`,
  `const W = struct { t: T, fn init(t: T) W { return .{ .t = t }; } }; const v: W = .init(${X});`,
  `const W = struct { fn get(_: W, t: T) u8 { return t.n; } }; const w = W{}; const v = w.get(${X});`,
  `fn f() u8 { var w: struct { t: T } = undefined; if (true) {} w.t = ${X}; return w.t.n; } const v = f();`,
  `const first: T = .{ .n = 1 }; const v: @TypeOf(first) = ${X};`,
  `fn Box(comptime V: type) type { return struct { n: V }; } const v: Box(u8) = ${X};`,
  `const v: std.enums.EnumFieldStruct(enum { n, m }, u8, 0) = ${X};`,
  `const v: struct { n: u8, comptime c: u1 = 0, k: comptime_int = 0 } = ${X};`,
];

/** How each release of Zig parses text. */
export const TEXTS = [
  'const data = struct { pub const text = @embedFile("x.zon"); }; const v = std.zon.parse.fromSlice(T, gpa, data.text, null, .{});',
  'fn f() void { _ = std.zon.parse.fromSlice(T, gpa, @embedFile("x.zon"), null, .{}); }',
  'fn f() void { _ = try std.zon.parse.fromSlice(T, .{ .gpa = gpa, .source = @embedFile("x.zon") }); }',
  'const zon = std.zon; const text = @embedFile("x.zon"); fn f() void { _ = zon.parse.fromSliceAlloc(T, gpa, text, null, .{}); }',
  `fn load(comptime U: type, text: [:0]const u8) !U { return std.zon.parse.fromSlice(U, gpa, text, null, .{}); }
   test { _ = try load(T, @embedFile("x.zon")); }`,
  'const name = "x"; const v = std.zon.parse.fromSlice(T, gpa, @embedFile("./" ++ name ++ ".zon"), null, .{});',
  `fn load(comptime U: type, comptime name: []const u8) !U { return std.zon.parse.fromSlice(U, gpa, @embedFile(name ++ ".zon"), null, .{}); }
   test { _ = try load(bool, "other"); _ = try load(T, "x"); }`,
  `const E = enum { w, x };
   fn f() void { inline for (std.enums.values(E)) |e| { const text = @embedFile(@tagName(e) ++ ".zon"); _ = std.zon.parse.fromSlice(T, gpa, text, null, .{}); } }`,
  `fn f() void { const ast = try std.zig.Ast.parse(gpa, @embedFile("x.zon"), .zon); _ = std.zon.parse.fromZoir(T, .{ .ast = &ast, .zoir = &zoir }); }`,
  `fn read(path: []const u8) ![:0]u8 { const file = try dir.openFile(path, .{}); return file.readToEndAllocOptions(gpa); }
   fn f() void { for ([_][]const u8{"x.zon"}) |path| { _ = std.zon.parse.fromSlice(T, gpa, try read(path), null, .{}); } }`,
];

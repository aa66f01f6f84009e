import assert from "node:assert/strict";
import { test } from "node:test";
import { encodeUtf8 } from "../../lib/text/utf8.ts";
import { Declarations } from "../../lib/zig/types/reader.ts";
import { spell, spellInFull } from "../../lib/zig/types/spell.ts";

const read = (files) =>
  new Declarations(
    Object.entries(files).map(([path, text]) => ({ path, bytes: encodeUtf8(text) })),
  );
const flat = (type) => spellInFull(type).replace(/\s+/g, " ").replaceAll(", }", " }");
const BOX = "fn Box(comptime T: type) type { return struct { v: T }; }";

test("a generic function takes a container that is written in place", () => {
  const found = read({
    "t.zig": `${BOX}
      const A = struct { e: Box(enum { a, b }), u: Box(?union(enum) { x: u8 }) };
      const List = Box(struct { next: ?*List });`,
  });
  assert.equal(
    flat(found.find("A")),
    "struct { e: struct { v: enum(u1) { a = 0, b = 1 } }, u: struct { v: ?union(enum) { x: u8 } } }",
  );
  assert.equal(spell(found.find("A").fields[0].type), "Box(enum { a, b })");
  const list = found.find("List");
  assert.equal(list.fields[0].type.fields[0].type.child.child, list);
});

test("declarations that never end leave the steps that others need", () => {
  const endless = "fn L(comptime n: u64) type { return struct { a: ?*L(n + 1), b: ?*L(n * 3) }; }";
  const found = read({
    "a.zig": `${endless} const A = L(1); const B = L(1 << 40);`,
    "b.zig": `${BOX} const Fine = struct { a: Box([2 * 3]u8) };`,
  });
  assert.equal(flat(found.find("Fine")), "struct { a: struct { v: [6]u8 } }");
});

test("a name that two types have is refused in an expression too, and each hint works", () => {
  const found = read({
    "a.zig": `pub const P = struct { x: u8 }; const n = 1; ${BOX}`,
    "one/b.zig": "pub const P = struct { y: u8 }; const n = 2;",
    "two/b.zig": "pub const P = struct { z: u8 };",
    "c.zig": "pub const Q = enum { P };",
  });
  const hint =
    /more than one type is named "P"\n +name one of a\.P \(a\.zig\), one\/b\.zig:P, two\/b\.zig:P$/;
  for (const text of ["P", "[]const P", "Box(?P)", "struct { p: P }"]) {
    assert.throws(() => found.find(text), hint);
  }
  assert.throws(() => found.find("[]const b.P"), /more than one/);
  assert.throws(() => found.find("[n]u8"), /more than one/);
  assert.equal(flat(found.find("[]const a.P")), "[]const struct { x: u8 }");
  assert.equal(flat(found.find("two/b.zig:P")), "struct { z: u8 }");
  assert.equal(flat(found.find("[a.n]a.Box(one/b.zig:P)")), "[1]struct { v: struct { y: u8 } }");
  assert.equal(flat(found.find("struct { P: Q }")), "struct { P: enum(u0) { P = 0 } }");
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { floatBits, floatText, numberText, shortSingle } from "../../lib/codecs/s2s/floats.ts";
import { Fnv } from "../../lib/codecs/s2s/fnv.ts";
import { zig } from "../../lib/datastor/mod.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { fnv } from "./random_types.ts";

const typeOf = (spelling: string) => zig.parse("", spelling);
const hex = (bytes: Uint8Array) =>
  Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");

test("type hashes are those that s2s computes", () => {
  const vectors = {
    u64: "f2668d3e19d3354d",
    usize: "f2668d3e19d3354d",
    isize: "5d202bedfa6e69d8",
    i64: "4617332b19afe12a",
    c_int: "18fc1d5a125f7064",
    u3: "594b67b5077dc408",
    bool: "bd14b0c69bd42fcd",
    void: "dfe17ae300c97331",
    f32: "443570ff185063dd",
    f80: "393c56ff18bc44dd",
    "[]const u8": "5cc7a90d264801d5",
    "[4]u8": "ecea9013be5d1207",
    "?u16": "fb6cef05f2913b6a",
    "*const u32": "f80136d1cd292c31",
    "@Vector(3, f32)": "f00583ffc554bd16",
    "struct {}": "20179998d8a918c3",
    "struct { u8, f32 }": "9449135fbee5954f",
    "packed struct { a: u8, b: f32 }": "9449135fbee5954f",
    "enum { a }": "2afda05652270763",
    "enum { b, a, C }": "d446b42f4d1feb11",
    "enum(u12) { x = 1, y = 256 }": "656de33c1b8160c2",
    "enum(i3) { n = -1, p = 1 }": "5a4fa80280c4cd61",
    "enum(isize) { a }": "166168d33b9b1aac",
    "enum(u8) { a, _ }": "ad9c7d5b43c0ceb8",
    "union(enum) { b: u8, a }": "f079442ed7e14cdf",
    "error{ Foo, Bar }": "2e29d08cc9465633",
    "error{ Foo, Bar }!u32": "934cd0dd8e19efc8",
    "struct { a: struct { x: u8 }, b: u8 }": "d1d8697a740ca3f7",
  };
  for (const [spelling, hash] of Object.entries(vectors)) {
    assert.equal(typeOf(spelling).hash, hash, spelling);
  }
});

test("the builder gives the hashes of the same Zig types", () => {
  const pairs = [
    [zig.enum(["b", "a", "C"]), "enum { b, a, C }"],
    [zig.enum({ n: -1, p: 1 }, "i3"), "enum(i3) { n = -1, p = 1 }"],
    [zig.union({ b: zig.u8, a: zig.void }), "union(enum) { b: u8, a }"],
    [zig.errorUnion(zig.errors("Foo", "Bar"), zig.u32), "error{ Foo, Bar }!u32"],
    [
      zig.tuple(zig.pointer(zig.int("u24")), zig.vector(3, zig.f32)),
      "struct { *u24, @Vector(3, f32) }",
    ],
    [zig.array(2, zig.optional(zig.slice(zig.bytes))), "[2]?[][]u8"],
  ] as const;
  for (const [built, spelling] of pairs) assert.equal(built.hash, typeOf(spelling).hash, spelling);
});

test("FNV-1a agrees with bigint arithmetic, and runs backwards", () => {
  const random = new Random(SEED);
  for (let i = 0; i < rounds(300); i++) {
    const text = Uint8Array.from(random.list(0, 40, () => random.int(0, 255)));
    const hash = new Fnv().add(text).bytes();
    assert.deepEqual([...hash], fnv(String.fromCharCode(...text)));
    assert.equal(String(Fnv.of(hash).remove(text)), String(new Fnv()));
  }
});

test("values have the bytes that the format gives them", () => {
  const cases = [
    ["i3", -1, "ff"],
    ["u24", 0x010203, "030201"],
    ["i65", -(2n ** 64n), "0000000000000000ff"],
    ["i64", -(2 ** 53 - 1), "010000000000e0ff"],
    ["u64", 2n ** 53n, "0000000000002000"],
    ["f80", "1", "0000000000000080ff3f"],
    ["f16", -2, "00c0"],
    ["??u8", { some: null }, "0100"],
    ["[]const u8", Uint8Array.of(0xff), "0100000000000000ff"],
    ["[]const u8", "\ufeffé", "0500000000000000efbbbfc3a9"],
    ["error{ B, A }!u8", { error: "B" }, "000100"],
    ["union(enum) { only: u8 }", { only: 7 }, "07"],
    ["enum(u8) { a, _ }", 9, "09"],
  ] as const;
  for (const [spelling, value, bytes] of cases) {
    const type = typeOf(spelling);
    assert.equal(hex(type.serialize(value)), type.hash + bytes, spelling);
    assert.deepEqual(type.deserialize(type.serialize(value)), value, spelling);
  }
});

test("reading is as lenient as the Zig loader, and no more", () => {
  const read = (spelling: string, ...bytes: number[]) => {
    const type = typeOf(spelling);
    return type.deserialize(
      Uint8Array.of(...type.hash.match(/../g)!.map((byte) => parseInt(byte, 16)), ...bytes),
    );
  };
  assert.equal(read("bool", 7), true);
  assert.equal(read("u3", 0xfd), 5);
  assert.equal(read("i3", 0x05), -3);
  assert.throws(() => read("enum { a, b, c }", 3), /byte 8.*has no member 3/);
  assert.throws(() => read("struct { e: error{A} }", 1, 0), /has no error 1/);
  assert.throws(() => read("u16", 1), /cut off/);
});

test("a value that does not fit is refused with its path", () => {
  const type = typeOf(
    "struct { tags: []const struct { size: u8 }, ratio: f32 = 0, kind: enum { red } = .red }",
  );
  const refusals = [
    [{ tags: [{ size: 1 }, { size: 256 }] }, /^tags\[1\]\.size: 256 does not fit in u8/],
    [{ tags: [{ size: 1.5 }] }, /expected an integer, found 1.5/],
    [{ tags: [], ratio: 1e39 }, /ratio: 1e\+39 is too large for f32/],
    [{ tags: [], kind: "rad" }, /no member "rad"\n {2}did you mean red\?/],
    [{ tags: [], ration: 1 }, /no field "ration"/],
    [{}, /^tags: this field is missing/],
  ] as const;
  for (const [value, message] of refusals) assert.throws(() => type.serialize(value), { message });
  assert.throws(() => zig.u64.serialize(2 ** 53), /only a bigint is exact/);
  assert.throws(() => zig.text.serialize("\ud800"), /half of a UTF-16 pair/);
});

test("fields that are left out take their declared defaults", () => {
  const type = zig.parse(
    `const n = 2; const P = struct { x: f32 = 0.5, y: i8 = -n };
     const T = struct { a: [n]u8 = .{7} ** n, b: []const u8 = "h" ++ "i", c: P = .{ .y = 1 }, d: ?u8,
       e: union(enum) { none, some: u8 } = .none, f: [3]bool = @splat(true), g: u16 = std.math.maxInt(u16) };
     const std = @import("std");`,
    "T",
  );
  assert.deepEqual(type.deserialize(type.serialize({})), {
    a: [7, 7],
    b: "hi",
    c: { x: 0.5, y: 1 },
    d: null,
    e: { none: null },
    f: [true, true, true],
    g: 65535,
  });
});

test("field names are plain data, and never code", () => {
  const names = ["__proto__", "constructor", '"}); throw 1; ({', "a\u001b[2Jb"];
  const fields = names.map((name) =>
    `@"${name.replace('"', '\\"').replace("\u001b", "\\x1b")}": u8`
  );
  const type = typeOf(`struct { ${fields.join(", ")} }`);
  const value = Object.fromEntries(names.map((name, i) => [name, i]));
  const read = type.deserialize(type.serialize(value)) as object;
  assert.deepEqual(Object.entries(read), Object.entries(value));
  assert.equal(Object.getPrototypeOf(read), Object.prototype);
  assert.throws(() => typeOf("struct { constructor: u8 }").serialize({}), /missing/);
});

test("f64 text is exactly JavaScript's, in both directions", () => {
  const random = new Random(SEED);
  const words = new Uint32Array(2);
  for (let i = 0; i < rounds(2000); i++) {
    words.set([random.chance(0.2) ? 0 : random.int(0, 2 ** 32 - 1), random.int(0, 2 ** 32 - 1)]);
    if (random.chance(0.1)) words[1] &= 0xfff00000;
    const [value, raw] = [new Float64Array(words.buffer)[0], new BigUint64Array(words.buffer)[0]];
    if (Number.isNaN(value)) continue;
    assert.equal(floatText(raw, 64), numberText(value));
    assert.equal(floatBits(numberText(value), 64), raw);
  }
});

test("the quick way to print an f32 agrees with the exact one, and no shorter text would do", () => {
  const random = new Random(SEED);
  const single = new Float32Array(1);
  const raw = new Uint32Array(single.buffer);
  for (let i = 0; i < rounds(10_000); i++) {
    if (i % 2 === 0) raw[0] = random.int(1, 0x7f7fffff);
    else single[0] = random.int(1, 10 ** random.int(1, 9)) / random.pick([1, 4, 10, 1000, 1e9]);
    const text = floatText(BigInt(raw[0]), 32);
    assert.equal(String(shortSingle(single[0])), text);
    assert.equal(floatBits(text, 32), BigInt(raw[0]));
    const digits = Number(text).toExponential().split("e")[0].replace(".", "").length;
    if (digits > 1) {
      assert.notEqual(floatBits(single[0].toExponential(digits - 2), 32), BigInt(raw[0]));
    }
  }
});

test("a decimal is rounded to an f32 once, not by way of an f64", () => {
  assert.equal(floatBits("1.00000005960464477539062500000001", 32), 0x3f800001n);
  assert.equal(floatBits("1.000000059604644775390625", 32), 0x3f800000n);
  assert.equal(floatBits("1e999999999999", 128), "too large");
});

test("f16, f80 and f128 read back as the same bits", () => {
  const random = new Random(SEED);
  const bits = (count: number) =>
    BigInt(`0b${random.list(count, count, () => random.int(0, 1)).join("")}`);
  for (let i = 0; i < rounds(150); i++) {
    const exponent = BigInt(random.int(1, 0x7ffe));
    const samples = [[16, BigInt(random.int(0, 0x7bff))], [
      80,
      exponent << 64n | 1n << 63n | bits(63),
    ], [128, exponent << 112n | bits(112)]] as const;
    for (const [width, raw] of samples) assert.equal(floatBits(floatText(raw, width), width), raw);
  }
});

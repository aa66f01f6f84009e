// A store with what other formats find hard to say, and every fixture beside it.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Table, zig } from "../../mod.ts";
import { FIXTURES } from "./support.ts";

export const AWKWARD = `
pub const Wide = enum(u64) { far = 1 << 40, near = 1 };
pub const Awkward = struct {
    twice: ??u8,
    grid: []const []const ?i7,
    raw: []const u8,
    owned: []u8,
    wide: Wide,
    clash: enum { a_b, aB, @"1", @"é" },
    a_b: i128,
    aB: f32,
    big: f32,
    shape: union(enum) { none, list: []const u16, maybe: ?bool, variant: f64 },
    nothing: void,
};`;

/** Its first row has a NaN with a sign and a payload. */
export async function writeAwkward(path: string) {
  const table = await Table.open(path, zig.parse(AWKWARD, "Awkward"), { key: "uuid" });
  const rest = { owned: "ab", wide: "far", clash: "é", big: 1e20, nothing: null };
  const rows = [
    { twice: { some: null }, grid: [[], [null, -64]], raw: Uint8Array.of(255), aB: 12345.678 },
    { twice: { some: 0 }, grid: [], raw: "", aB: -0 },
    { twice: null, grid: [[]], raw: "é\n", aB: -Infinity },
    { twice: null, grid: [[0]], raw: "x", aB: NaN },
  ];
  const shapes = [{ none: null }, { list: [] }, { maybe: null }, { variant: 0 }];
  rows.forEach((row, i) =>
    table.put(`00000000-0000-0000-0000-00000000000${i}`, {
      ...rest,
      ...row,
      a_b: -(2n ** 127n) + BigInt(i),
      shape: shapes[i],
    })
  );
  await table.save();
  const bytes = readFileSync(path);
  bytes.writeUint32LE(0xffc00123, bytes.indexOf(new Uint8Array(Float32Array.of(12345.678).buffer)));
  writeFileSync(path, bytes);
  return new Uint8Array(bytes);
}

/** The fixtures that hold records, with the size of their whole ones. */
export function casesIn(root = FIXTURES) {
  return JSON.parse(readFileSync(join(root, "index.json"), "utf8"))
    .filter(({ records }) => records > 0)
    .map(({ file, type, torn_bytes = 0 }) => {
      const [path, bytes] = [join(root, file), readFileSync(join(root, file))];
      return { path, type, whole: new Uint8Array(bytes.subarray(0, bytes.length - torn_bytes)) };
    });
}

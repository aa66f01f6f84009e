// What values take when they are spelled out: a number 8 bytes, and a dictionary's text each time.
import { Buffer } from "node:buffer";
import type { Value } from "../../columns/types.ts";
import type { Vector } from "../../columns/vector.ts";
import { UUID_BYTES } from "../../text/uuid.ts";

/** The most that one piece of a column takes, unless it is one cell or a whole column of format 1. */
export const PIECE_BYTES = 32 * 2 ** 20;

const NUMBER_BYTES = 8;
const OFFSET_BYTES = 4;

export function spelledBytes(vector: Vector, from = 0, to = vector.length): number {
  if (vector.kind === "uuid") return (to - from) * UUID_BYTES;
  if (!("offsets" in vector)) return (to - from) * NUMBER_BYTES;
  const { offsets } = vector;
  let bytes = (to - from) * OFFSET_BYTES;
  if (vector.kind === "list") return bytes + spelledBytes(vector.child, offsets[from], offsets[to]);
  const { codes } = vector;
  if (codes === null) return bytes + offsets[to]! - offsets[from]!;
  for (let row = from; row < to; row++) bytes += offsets[codes[row]! + 1]! - offsets[codes[row]!]!;
  return bytes;
}

/** `spelledBytes` of each row. */
export function rowSizes(vector: Vector): Uint32Array {
  return new Uint32Array(vector.length).map((_, row) =>
    Math.min(spelledBytes(vector, row, row + 1), 2 ** 32 - 1)
  );
}

export function hasDictionary(vector: Vector): boolean {
  if (vector.kind === "list") return hasDictionary(vector.child);
  return vector.kind === "text" && vector.codes !== null;
}

const arraySizes = new WeakMap<readonly Value[], number>();

/** About `spelledBytes` of one value. An array must not change afterwards. */
export function valueBytes(value: Value): number {
  if (typeof value === "string") return OFFSET_BYTES + Buffer.byteLength(value);
  if (!Array.isArray(value)) return NUMBER_BYTES;
  let bytes = arraySizes.get(value);
  if (bytes === undefined) {
    bytes = (value as Value[]).reduce<number>((sum, item) => sum + valueBytes(item), OFFSET_BYTES);
    arraySizes.set(value, bytes);
  }
  return bytes;
}

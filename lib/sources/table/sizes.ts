// What values take when they are spelled out: a number 8 bytes, and a dictionary's text each time.
import { Buffer } from "node:buffer";
import { NUMBER_BYTES, OFFSET_BYTES, spelledBytes } from "../../columns/copy/spelled.ts";
import type { Value } from "../../columns/types.ts";
import type { Vector } from "../../columns/vector.ts";

/** The most that one piece of a column takes, unless it is one cell or a whole column of format 1. */
export const PIECE_BYTES = 32 * 2 ** 20;

export { spelledBytes };

/** `spelledBytes` of each row. */
export function rowSizes(vector: Vector): Uint32Array {
  return new Uint32Array(vector.length).map((_, row) =>
    Math.min(spelledBytes(vector, row, row + 1), 2 ** 32 - 1)
  );
}

export function hasDictionary(vector: Vector): boolean {
  if (vector.kind === "list") return hasDictionary(vector.child);
  if (vector.kind === "struct") return vector.children.some(hasDictionary);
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

import { UUID_BYTES } from "../../text/uuid.ts";
import type { Vector } from "../vector.ts";

export const NUMBER_BYTES = 8;
export const OFFSET_BYTES = 4;

/** What some rows take when they are spelled out: a number 8 bytes, and a dictionary's text each time. */
export function spelledBytes(vector: Vector, from = 0, to = vector.length): number {
  if (vector.kind === "uuid") return (to - from) * UUID_BYTES;
  if (vector.kind === "struct") {
    return vector.children.reduce((sum, child) => sum + spelledBytes(child, from, to), 0);
  }
  if (!("offsets" in vector)) return (to - from) * NUMBER_BYTES;
  const { offsets } = vector;
  let bytes = (to - from) * OFFSET_BYTES;
  if (vector.kind === "list") return bytes + spelledBytes(vector.child, offsets[from], offsets[to]);
  const { codes } = vector;
  if (codes === null) return bytes + offsets[to]! - offsets[from]!;
  for (let row = from; row < to; row++) bytes += offsets[codes[row]! + 1]! - offsets[codes[row]!]!;
  return bytes;
}

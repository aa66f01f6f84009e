import { Buffer } from "node:buffer";
import { firstWhere } from "../columns/compare.ts";
import type { TextVector } from "../columns/vector.ts";

export function holdsAt(bytes: Uint8Array, at: number, needle: Uint8Array): boolean {
  for (let i = 0; i < needle.length; i++) if (bytes[at + i] !== needle[i]) return false;
  return true;
}

export function holdsWithin(
  bytes: Uint8Array,
  start: number,
  end: number,
  needle: Uint8Array,
): boolean {
  const first = needle[0];
  for (let at = start; at + needle.length <= end; at++) {
    if (bytes[at] === first && holdsAt(bytes, at, needle)) return true;
  }
  return needle.length === 0;
}

/** Writes the entries that contain a non-empty needle to `out`, searching all their bytes as one text. */
export function entriesContaining(
  { bytes, offsets }: TextVector,
  needle: Uint8Array,
  out: Int32Array,
): number {
  const entries = offsets.length - 1;
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, offsets[entries]);
  let count = 0;
  for (let at = text.indexOf(needle, offsets[0]); at >= 0;) {
    const entry = firstWhere(entries, (entry) => offsets[entry + 1]! > at);
    const end = offsets[entry + 1]!;
    if (at + needle.length <= end) out[count++] = entry;
    at = text.indexOf(needle, end);
  }
  return count;
}

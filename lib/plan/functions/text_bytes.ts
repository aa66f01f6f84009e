// What the text kernels share: rows as ranges of UTF-8, and results that are sized before they are filled.
import { VectorFull } from "../../columns/builder.ts";
import type { TextVector, Vector } from "../../columns/vector.ts";
import { LIMITS } from "../../text/limits.ts";
import { Needle } from "../../text/pattern/needle.ts";
import type { Call } from "./definition.ts";

/** Where each row's text lies. A kernel may narrow the ranges. */
export interface Ranges {
  readonly bytes: Uint8Array;
  readonly starts: Uint32Array;
  readonly ends: Uint32Array;
}

export function rangesOf(vector: Vector, { arena }: Call): Ranges {
  const { bytes, offsets, codes, length } = vector as TextVector;
  const starts = arena.array<Uint32Array>(Uint32Array, length);
  const ends = arena.array<Uint32Array>(Uint32Array, length);
  if (codes === null) {
    starts.set(offsets.subarray(0, length));
    ends.set(offsets.subarray(1, length + 1));
  } else {
    for (let row = 0; row < length; row++) {
      starts[row] = offsets[codes[row]!]!;
      ends[row] = offsets[codes[row]! + 1]!;
    }
  }
  return { bytes, starts, ends };
}

/** Below this many bytes a loop beats the call into the runtime. */
const SHORT_BYTES = 64;

/** Returns where the copy ends. */
export function copyBytes(
  source: Uint8Array,
  start: number,
  end: number,
  target: Uint8Array,
  at: number,
): number {
  if (end - start > SHORT_BYTES) target.set(source.subarray(start, end), at);
  else for (let i = start, to = at; i < end;) target[to++] = source[i++]!;
  return at + end - start;
}

/** A vector with room for texts of these sizes, and any bytes in it. */
function roomFor(sizes: Float64Array, { arena }: Call): TextVector {
  const { length } = sizes;
  const offsets = arena.array<Uint32Array>(Uint32Array, length + 1);
  let total = offsets[0] = 0;
  for (let row = 0; row < length; row++) offsets[row + 1] = total += sizes[row]!;
  if (total >= 2 ** 31) throw new VectorFull();
  return { kind: "text", length, valid: null, offsets, bytes: arena.bytes(total), codes: null };
}

/** The same for a function that can make a text longer, which fails past the limit. */
export function roomWithinLimit(sizes: Float64Array, call: Call): TextVector {
  for (let row = 0; row < sizes.length; row++) {
    if (sizes[row]! <= LIMITS.recordBytes) continue;
    call.fail(`this text would be longer than the limit of ${LIMITS.recordBytes / 2 ** 20} MiB`);
  }
  return roomFor(sizes, call);
}

export function textOfRanges({ bytes, starts, ends }: Ranges, call: Call): TextVector {
  const sizes = call.arena.doubles(starts.length);
  for (let row = 0; row < sizes.length; row++) sizes[row] = ends[row]! - starts[row]!;
  const out = roomFor(sizes, call);
  for (let row = 0, at = 0; row < sizes.length; row++) {
    at = copyBytes(bytes, starts[row]!, ends[row]!, out.bytes, at);
  }
  return out;
}

/** Where the code point at `at` ends. */
export function afterCharacter(bytes: Uint8Array, at: number): number {
  const lead = bytes[at]!;
  return at + (lead < 0x80 ? 1 : Math.clz32(~lead << 24));
}

/** Where the code point that ends at `at` starts. */
export function beforeCharacter(bytes: Uint8Array, at: number): number {
  do at--; while ((bytes[at]! & 0xc0) === 0x80);
  return at;
}

/** Up to this length, comparing at each place costs less than a `Needle`'s tables. */
const SHORT_NEEDLE = 16;

/** Looks for a text that may differ from row to row. */
export class Finder {
  /** The bytes of the text that is looked for. */
  length = 0;
  readonly #sought: Ranges;
  #start = 0;
  #needle: Needle | undefined;

  constructor(sought: Ranges) {
    this.#sought = sought;
  }

  turnTo(row: number): void {
    const start = this.#sought.starts[row]!;
    const length = this.#sought.ends[row]! - start;
    if (start !== this.#start || length !== this.length) this.#needle = undefined;
    this.#start = start;
    this.length = length;
  }

  /** Where the first occurrence in a range starts, or -1. The empty text is found nowhere. */
  find(bytes: Uint8Array, start: number, end: number): number {
    const { length } = this;
    const sought = this.#sought.bytes;
    const from = this.#start;
    if (length === 0 || length > end - start) return -1;
    if (length > SHORT_NEEDLE) {
      this.#needle ??= new Needle(sought.subarray(from, from + length));
      return Math.max(this.#needle.endIn(bytes, start, end) - length, -1);
    }
    const first = sought[from];
    for (let at = start; at + length <= end; at++) {
      if (bytes[at] !== first) continue;
      let matched = 1;
      while (matched < length && bytes[at + matched] === sought[from + matched]) matched++;
      if (matched === length) return at;
    }
    return -1;
  }
}

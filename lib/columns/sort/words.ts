// Values as strings of unsigned 32-bit words that order as the values do.
import { UUID_BYTES } from "../../text/uuid.ts";
import { viewOf } from "../keys/hash.ts";
import { isNumberVector, type NumberVector, type TextVector, type Vector } from "../vector.ts";

const SIGN = 0x8000_0000;
/** A text word is three bytes, then how many were left, capped at this to mean "more follow". */
const MORE_TEXT = 4;
const KEPT_BYTES = Int32Array.of(0, -1 << 24, -1 << 16, -1 << 8, -1 << 8);
const STEP_ROWS = 1024;
const DOUBLES = new Float64Array(STEP_ROWS);
const HALVES = new Int32Array(DOUBLES.buffer);

export interface WordReader {
  fill(depth: number, rows: Int32Array, from: number, to: number, words: Int32Array): void;
  hasMore(depth: number, word: number): boolean;
}

function textWords({ bytes, offsets, codes }: TextVector): WordReader {
  const [view, last] = [viewOf(bytes), bytes.length - 4];
  return {
    fill(depth, rows, from, to, words): void {
      // Each far read has a loop of its own, in which nothing waits for it.
      for (; from < to; from += STEP_ROWS) {
        const end = Math.min(to, from + STEP_ROWS);
        for (let i = from; i < end; i++) words[i] = codes === null ? rows[i]! : codes[rows[i]!]!;
        for (let i = from; i < end; i++) {
          HALVES[i - from] = offsets[words[i]! + 1]!;
          words[i] = offsets[words[i]!]! + depth * 3;
        }
        for (let i = from; i < end; i++) {
          const at = words[i]!;
          const left = Math.min(HALVES[i - from]! - at, MORE_TEXT);
          const four = at <= last
            ? view.getInt32(at)
            : bytes[at]! << 24 | bytes[at + 1]! << 16 | bytes[at + 2]! << 8;
          words[i] = four & KEPT_BYTES[left]! | left;
        }
      }
    },
    hasMore: (_, word) => (word & 0xff) === MORE_TEXT,
  };
}

/** The far reads come first, in a loop in which nothing waits for them. */
function fillDoubles(
  values: Float64Array,
  depth: number,
  rows: Int32Array,
  from: number,
  to: number,
  words: Int32Array,
): void {
  for (; from < to; from += DOUBLES.length) {
    const count = Math.min(DOUBLES.length, to - from);
    for (let i = 0; i < count; i++) DOUBLES[i] = values[rows[from + i]!]! + 0;
    for (let i = 0; i < count; i++) {
      const negative = HALVES[i * 2 + 1]! >> 31;
      const word = HALVES[i * 2 + 1 - depth]! ^ (depth === 0 ? negative | SIGN : negative);
      words[from + i] = DOUBLES[i] === DOUBLES[i] ? word : -1;
    }
  }
}

function numberWords({ values }: NumberVector): WordReader {
  const wide = values.BYTES_PER_ELEMENT === 8;
  const bits = new DataView(new ArrayBuffer(8));
  return {
    fill(depth, rows, from, to, words): void {
      if (values instanceof Float64Array) return fillDoubles(values, depth, rows, from, to, words);
      for (let i = from; i < to; i++) {
        const value = values[rows[i]!]!;
        if (typeof value === "bigint") {
          bits.setBigInt64(0, value);
          words[i] = bits.getInt32(depth * 4) ^ (depth === 0 ? SIGN : 0);
        } else words[i] = value ^ SIGN;
      }
    },
    hasMore: (depth) => wide && depth === 0,
  };
}

/**
 * Many doubles share their first word, which is mostly exponent. So one that spreads them evenly
 * between the least and the greatest comes before it, if those are finite.
 */
function spreadWords(values: Float64Array, exact: WordReader): WordReader {
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) {
    const value = values[i]!;
    if (value !== value) return exact;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  const scale = (2 ** 32 - 2) / (high - low);
  if (!(scale > 0 && scale < Infinity)) return exact;
  return {
    fill(depth, rows, from, to, words): void {
      if (depth > 0) return exact.fill(depth - 1, rows, from, to, words);
      for (let i = from; i < to; i++) words[i] = (values[rows[i]!]! - low) * scale;
    },
    hasMore: (depth) => depth < 2,
  };
}

/** `rows` is how many of the vector's rows are being sorted. */
export function wordReaderOf(vector: Vector, rows: number): WordReader {
  if (
    isNumberVector(vector) && vector.values instanceof Float64Array &&
    rows >= Math.max(STEP_ROWS, vector.length / 2)
  ) {
    return spreadWords(vector.values, numberWords(vector));
  }
  if (vector.kind === "text") return textWords(vector);
  if (vector.kind !== "uuid") return numberWords(vector as NumberVector);
  const view = viewOf(vector.bytes);
  return {
    fill(depth, rows, from, to, words): void {
      for (let i = from; i < to; i++) words[i] = view.getInt32(rows[i]! * UUID_BYTES + depth * 4);
    },
    hasMore: (depth) => depth < UUID_BYTES / 4 - 1,
  };
}

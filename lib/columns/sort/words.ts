// Values as strings of unsigned 32-bit words that order as the values do.
import { UUID_BYTES } from "../../text/uuid.ts";
import { viewOf } from "../keys/hash.ts";
import type { NumberVector, TextVector, Vector } from "../vector.ts";

const SIGN = 0x8000_0000;
/** A text word is three bytes, then how many were left, capped at this to mean "more follow". */
const MORE_TEXT = 4;
const DOUBLES = new Float64Array(1024);
const HALVES = new Int32Array(DOUBLES.buffer);

export interface WordReader {
  fill(depth: number, rows: Int32Array, from: number, to: number, words: Int32Array): void;
  hasMore(depth: number, word: number): boolean;
}

function textWords({ bytes, offsets, codes }: TextVector): WordReader {
  return {
    fill(depth, rows, from, to, words): void {
      for (let i = from; i < to; i++) {
        const entry = codes === null ? rows[i]! : codes[rows[i]!]!;
        const at = offsets[entry]! + depth * 3;
        const left = offsets[entry + 1]! - at;
        words[i] = (left > 0 ? bytes[at]! << 24 : 0) | (left > 1 ? bytes[at + 1]! << 16 : 0) |
          (left > 2 ? bytes[at + 2]! << 8 : 0) | Math.min(left, MORE_TEXT);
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

export function wordReaderOf(vector: Vector): WordReader {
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

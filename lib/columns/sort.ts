// A stable radix sort of row positions. A value is read as a string of 32-bit words that order as
// the value does; rows that tie on one word are sorted again by the next.
import { UUID_BYTES } from "../text/uuid.ts";
import { compareCells } from "./compare.ts";
import { viewOf } from "./hash.ts";
import { isNull, type NumberVector, type TextVector, type Vector } from "./vector.ts";

const INSERTION_SORT_ROWS = 24;
const SIGN = 0x8000_0000;
/** A text word is three bytes, then how many were left, capped at this to mean "more follow". */
const MORE_TEXT = 4;

interface Words {
  fill(depth: number, rows: Int32Array, from: number, to: number, words: Int32Array): void;
  hasMore(depth: number, word: number): boolean;
}

function textWords({ bytes, offsets, codes }: TextVector): Words {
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

function numberWords({ values }: NumberVector): Words {
  const wide = values.BYTES_PER_ELEMENT === 8;
  const bits = new DataView(new ArrayBuffer(8));
  return {
    fill(depth, rows, from, to, words): void {
      for (let i = from; i < to; i++) {
        const value = values[rows[i]!]!;
        if (typeof value === "bigint") {
          bits.setBigInt64(0, value);
          words[i] = bits.getInt32(depth * 4) ^ (depth === 0 ? SIGN : 0);
        } else if (!wide) words[i] = value ^ SIGN;
        else if (value !== value) words[i] = -1;
        else {
          bits.setFloat64(0, value + 0);
          words[i] = bits.getInt32(depth * 4) ^ (value < 0 ? -1 : depth === 0 ? SIGN : 0);
        }
      }
    },
    hasMore: (depth) => wide && depth === 0,
  };
}

function wordsOf(vector: Vector): Words {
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

const counts = new Int32Array(256);

/** Sorts a range of `rows` and `words` together, a byte at a time, skipping bytes that never vary. */
function sortByWords(
  rows: Int32Array,
  words: Int32Array,
  spare: readonly [rows: Int32Array, words: Int32Array],
  from: number,
  to: number,
  flip: number,
): void {
  let varying = 0;
  for (let i = from + 1; i < to; i++) varying |= words[i]! ^ words[from]!;
  let [rowsIn, wordsIn, rowsOut, wordsOut] = [rows, words, spare[0], spare[1]];
  for (let shift = 0; shift < 32; shift += 8) {
    if ((varying >>> shift & 0xff) === 0) continue;
    counts.fill(0);
    for (let i = from; i < to; i++) counts[(wordsIn[i]! ^ flip) >>> shift & 0xff]!++;
    for (let digit = 0, at = from; digit < 256; digit++) {
      const count = counts[digit]!;
      counts[digit] = at;
      at += count;
    }
    for (let i = from; i < to; i++) {
      const word = wordsIn[i]!;
      const at = counts[(word ^ flip) >>> shift & 0xff]!++;
      wordsOut[at] = word;
      rowsOut[at] = rowsIn[i]!;
    }
    [rowsIn, wordsIn, rowsOut, wordsOut] = [rowsOut, wordsOut, rowsIn, wordsIn];
  }
  if (rowsIn === rows) return;
  rows.set(rowsIn.subarray(from, to), from);
  words.set(wordsIn.subarray(from, to), from);
}

function insertionSort(
  vector: Vector,
  rows: Int32Array,
  from: number,
  to: number,
  direction: number,
): void {
  for (let i = from + 1; i < to; i++) {
    const row = rows[i]!;
    let j = i;
    for (; j > from && compareCells(vector, rows[j - 1]!, vector, row) * direction > 0; j--) {
      rows[j] = rows[j - 1]!;
    }
    rows[j] = row;
  }
}

/** Moves the null rows to the end, keeping order, and returns how many are not null. */
function moveNullsLast(vector: Vector, rows: Int32Array): number {
  if (vector.valid === null) return rows.length;
  const nulls = rows.filter((row) => isNull(vector, row));
  rows.set(rows.filter((row) => !isNull(vector, row)));
  rows.set(nulls, rows.length - nulls.length);
  return rows.length - nulls.length;
}

/**
 * Sorts positions in a scalar vector by their values, in place. Ties keep their order, and nulls
 * come last in either direction. Returns how many are not null.
 */
export function sortRows(vector: Vector, rows: Int32Array, descending = false): number {
  const count = moveNullsLast(vector, rows);
  const source = wordsOf(vector);
  const words = new Int32Array(count);
  const spare = [new Int32Array(count), new Int32Array(count)] as const;
  const pending = [0, count, 0];
  while (pending.length > 0) {
    const depth = pending.pop()!;
    const to = pending.pop()!;
    const from = pending.pop()!;
    if (to - from <= INSERTION_SORT_ROWS) {
      insertionSort(vector, rows, from, to, descending ? -1 : 1);
      continue;
    }
    source.fill(depth, rows, from, to, words);
    sortByWords(rows, words, spare, from, to, descending ? -1 : 0);
    for (let start = from, end = from; start < to; start = end) {
      while (end < to && words[end] === words[start]) end++;
      if (end - start > 1 && source.hasMore(depth, words[start]!)) {
        pending.push(start, end, depth + 1);
      }
    }
  }
  return count;
}

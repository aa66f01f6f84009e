// Links as row numbers. A link to a deleted row is still stored, and is left out here.
import { type Arena, HEAP } from "../columns/memory/arena.ts";
import { clearBit, newBitmap } from "../columns/bitmap.ts";
import { listVector } from "../columns/lists.ts";
import { withRoom } from "../columns/memory/room.ts";
import { intVector } from "../columns/numbers.ts";
import { NO_ROW, type Table } from "../columns/source.ts";
import { type IntVector, isNull, type Vector } from "../columns/vector.ts";

/** Sorting one row takes about as long as passing over this many in a bitmap. */
const ROWS_PER_SORTED = 1024;

/** The rows that single links point to, with `NO_ROW` for an empty one. They must not be changed. */
export function rowsOf(links: Vector, arena: Arena = HEAP): Int32Array {
  const { values, valid } = links as IntVector;
  if (valid === null && values instanceof Int32Array) return values;
  const rows = arena.ints(values.length);
  rows.set(values as Int32Array);
  for (let i = 0; valid !== null && i < rows.length; i++) if (isNull(links, i)) rows[i] = NO_ROW;
  return rows;
}

/** The inverse of `rowsOf`. It may change `rows`. */
export function linkVector(rows: Int32Array): Vector {
  let valid: Uint8Array | null = null;
  for (let i = 0; i < rows.length; i++) {
    if (rows[i]! >= 0) continue;
    clearBit(valid ??= newBitmap(rows.length).fill(0xff), i);
    rows[i] = 0;
  }
  return intVector(rows, valid);
}

/** Links or link arrays, with each link replaced by what `renumber` gives, or dropped for `NO_ROW`. */
export function mapLinks(links: Vector, renumber: (row: number) => number): Vector {
  if (links.kind !== "list") {
    return linkVector(rowsOf(links).map((row) => row === NO_ROW ? row : renumber(row)));
  }
  const stored = rowsOf(links.child);
  const offsets = new Uint32Array(links.length + 1);
  const rows = new Int32Array(stored.length);
  for (let i = 0, end = 0; i < links.length; offsets[++i] = end) {
    for (let at = links.offsets[i]!; at < links.offsets[i + 1]!; at++) {
      const row = renumber(stored[at]!);
      if (row !== NO_ROW) rows[end++] = row;
    }
  }
  const kept = intVector(rows.subarray(0, offsets.at(-1)));
  return { ...listVector(offsets, kept), valid: links.valid };
}

export function withoutDeleted(links: Vector, target: Table): Vector {
  return target.deletedCount === 0
    ? links
    : mapLinks(links, (row) => target.isDeleted(row) ? NO_ROW : row);
}

/** `rowsOf`, for links as they are stored. */
export function linkedRows(links: Vector, target: Table): Int32Array {
  return rowsOf(withoutDeleted(links, target));
}

export function isAscending(rows: Int32Array, from = 0, to = rows.length): boolean {
  for (let i = from + 1; i < to; i++) if (rows[i - 1]! >= rows[i]!) return false;
  return true;
}

/** All zero between calls. Fresh memory would cost more than marking the rows does. */
let clearMarks = new Int32Array(0);

/** Rows in ascending order, without repeats or `NO_ROW`. */
export function distinctRows(rows: Int32Array, rowCount: number): Int32Array {
  if (!(rows[0]! < 0) && isAscending(rows)) return rows;
  if (rows.length * ROWS_PER_SORTED < rowCount) {
    const sorted = rows.toSorted();
    let kept = 0;
    for (let i = 0, last = -1; i < sorted.length; i++) {
      if (sorted[i]! > last) sorted[kept++] = last = sorted[i]!;
    }
    return sorted.subarray(0, kept);
  }
  const words = Math.ceil(rowCount / 32);
  const marks = clearMarks = withRoom(clearMarks, words);
  for (let i = 0; i < rows.length; i++) if (rows[i]! >= 0) marks[rows[i]! >>> 5]! |= 1 << rows[i]!;
  const distinct = new Int32Array(Math.min(rows.length, rowCount));
  let count = 0;
  for (let word = 0; word < words; word++) {
    if (marks[word] === 0) continue;
    for (let bits = marks[word]!; bits !== 0; bits &= bits - 1) {
      distinct[count++] = word * 32 + 31 - Math.clz32(bits & -bits);
    }
    marks[word] = 0;
  }
  return distinct.subarray(0, count);
}

/** `distinctRows` for each list. It changes both arrays, and returns the part of `rows` in use. */
export function distinctInLists(
  offsets: Uint32Array,
  rows: Int32Array,
  rowCount: number,
): Int32Array {
  let end = 0;
  for (let list = 1, from = 0; list < offsets.length; list++) {
    const to = offsets[list]!;
    if (isAscending(rows, from, to)) { while (from < to) rows[end++] = rows[from++]!; }
    else {
      const own = distinctRows(rows.subarray(from, to), rowCount);
      rows.set(own, end);
      end += own.length;
    }
    from = to;
    offsets[list] = end;
  }
  return rows.subarray(0, end);
}

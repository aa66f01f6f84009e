// A selection is an ascending Int32Array of positions. One as long as its vector selects every row.
import { newInts } from "./memory/slab.ts";

/** A view of a long array costs more to make than a small query spends on most of its steps. */
const SHORT = 64;
const [shortCountings, shortZeros]: [Int32Array[], Int32Array[]] = [[], []];

let counting = new Int32Array(0);

/** 0, 1, 2, ... The array is shared and must not be changed. */
export function everyRow(length: number): Int32Array {
  if (length < SHORT) return shortCountings[length] ??= rowsFrom(0, length);
  if (counting.length < length) counting = rowsFrom(0, Math.max(length, counting.length * 2));
  return counting.subarray(0, length);
}

let allZero = new Int32Array(0);

/** 0, 0, 0, ... The array is shared and must not be changed. */
export function zeros(length: number): Int32Array {
  if (length < SHORT) return shortZeros[length] ??= new Int32Array(length);
  if (allZero.length < length) allZero = new Int32Array(Math.max(length, allZero.length * 2));
  return allZero.subarray(0, length);
}

export function rowsFrom(start: number, length: number): Int32Array<ArrayBuffer> {
  const rows = new Int32Array(length);
  for (let i = 0; i < length; i++) rows[i] = start + i;
  return rows;
}

export function oneRow(row: number): Int32Array {
  const rows = newInts(1);
  rows[0] = row;
  return rows;
}

/** A copy of some positions or rows, with `distance` added to each. */
export function shifted(rows: Int32Array, distance: number): Int32Array {
  const moved = newInts(rows.length);
  for (let i = 0; i < rows.length; i++) moved[i] = rows[i]! + distance;
  return moved;
}

/** `items[order[0]]`, `items[order[1]]`, ... */
export function permuted(items: Int32Array, order: Int32Array): Int32Array {
  const result = newInts(order.length);
  for (let i = 0; i < order.length; i++) result[i] = items[order[i]!]!;
  return result;
}

export function joinRows(parts: readonly Int32Array[]): Int32Array {
  if (parts.length === 1) return parts[0]!;
  const rows = newInts(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    rows.set(part, at);
    at += part.length;
  }
  return rows;
}

/** Splits ascending rows by segment, as `[segment, from, to]` with indexes into `rows`. */
export function* bySegment(
  rows: Int32Array,
  segmentBits: number,
): Generator<[segment: number, from: number, to: number]> {
  for (let from = 0, to = 0; from < rows.length; from = to) {
    const segment = rows[from]! >>> segmentBits;
    while (to < rows.length && rows[to]! >>> segmentBits === segment) to++;
    yield [segment, from, to];
  }
}

// One total order for sorting, indexes and grouping: text by its UTF-8 bytes, NaN after all numbers.
import { compareBytes, compareUtf8 } from "../text/utf8.ts";
import { UUID_BYTES } from "../text/uuid.ts";
import type { Range, Stats } from "./source.ts";
import type { Value } from "./types.ts";
import {
  entryOf,
  type IntVector,
  type TextVector,
  type UuidVector,
  type Vector,
} from "./vector.ts";

function compareNumbers(a: number | bigint, b: number | bigint): number {
  return a < b ? -1 : a > b ? 1 : Number(a !== a) - Number(b !== b);
}

/** Orders two non-null scalars of one type. */
export function compareValues(a: Value, b: Value): number {
  return typeof a === "string"
    ? compareUtf8(a, b as string)
    : compareNumbers(a as number, b as number);
}

/** Orders two non-null cells of scalar vectors of one type. */
export function compareCells(a: Vector, aRow: number, b: Vector, bRow: number): number {
  if (a.kind === "text") {
    const { bytes, offsets } = b as TextVector;
    const i = entryOf(a, aRow);
    const j = entryOf(b as TextVector, bRow);
    const end = a.offsets[i + 1]!;
    return compareBytes(a.bytes, a.offsets[i]!, end, bytes, offsets[j]!, offsets[j + 1]!);
  }
  if (a.kind === "uuid") {
    const i = aRow * UUID_BYTES;
    const j = bRow * UUID_BYTES;
    return compareBytes(a.bytes, i, i + UUID_BYTES, (b as UuidVector).bytes, j, j + UUID_BYTES);
  }
  const [x, y] = [a as IntVector, b as IntVector];
  return compareNumbers((x.wide ?? x.values)[aRow]!, (y.wide ?? y.values)[bRow]!);
}

export function isBelow(value: Value, { low, lowExcluded }: Range): boolean {
  return low !== undefined && compareValues(value, low) < (lowExcluded ? 1 : 0);
}

export function isAbove(value: Value, { high, highExcluded }: Range): boolean {
  return high !== undefined && compareValues(value, high) > (highExcluded ? -1 : 0);
}

export function exactly(value: Value): Range {
  return { low: value, high: value };
}

/** Whether a range holds one value and no other. */
export function isExact({ low, high, lowExcluded, highExcluded }: Range): boolean {
  return low !== undefined && low === high && !lowExcluded && !highExcluded;
}

/** The first index in `0..length` at which `isPast` turns true, which it must do at most once. */
export function firstWhere(length: number, isPast: (index: number) => boolean): number {
  let low = 0;
  for (let high = length; low < high;) {
    const middle = (low + high) >>> 1;
    if (isPast(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** False only if the bounds show that no value is in the range. */
export function mayHold(stats: Stats | undefined, range: Range): boolean {
  if (stats?.min === undefined || stats.max === undefined) return true;
  return stats.min !== null && !isAbove(stats.min, range) && !isBelow(stats.max, range);
}

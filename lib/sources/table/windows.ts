// A reader gets a segment's column as one vector. Where that would be too large, the table shows
// each stored segment as several smaller ones, so no amount of data makes a column unreadable.
import { hasBit, newBitmap, setBit } from "../../columns/bitmap.ts";
import { everyRow } from "../../columns/selection.ts";
import type { Segment } from "../../columns/source.ts";
import type { ColumnPart } from "./column_part.ts";
import type { LayerStack } from "./layer_stack.ts";

/** What a window's column should take, as long as that leaves it `2 ** USUAL_LEAST_BITS` rows. */
const USUAL_BYTES = 128 * 2 ** 20;
const USUAL_LEAST_BITS = 10;
/** Half of what a vector holds, since the weights of rows are estimates. */
const MOST_BYTES = 2 ** 30;

const known = new WeakMap<LayerStack, number>();

/** The most bits that a window on these layers may have. */
export function windowBits(stack: LayerStack): number {
  if (stack.bytes <= USUAL_BYTES || stack.sole !== undefined) return Infinity;
  if (!known.has(stack)) known.set(stack, measure(stack));
  return known.get(stack)!;
}

function measure(stack: LayerStack): number {
  // A layer is loaded whole, so windows smaller than it would save nothing.
  const usual = stack.layers.reduce((most, { bytes }) => Math.max(most, 2 * bytes), USUAL_BYTES);
  let weights = stack.weights(everyRow(stack.end));
  for (let bits = 0; weights.length > 1; bits++) {
    const halves = weights;
    weights = new Float64Array(Math.ceil(halves.length / 2))
      .map((_, i) => halves[2 * i]! + (halves[2 * i + 1] ?? 0));
    const most = bits < USUAL_LEAST_BITS ? MOST_BYTES : Math.min(usual, MOST_BYTES);
    if (weights.some((bytes) => bytes > most)) return bits;
  }
  return Infinity;
}

export function windowsOn(
  segment: Segment & { readonly parts: readonly ColumnPart[] },
  bits: number,
): Segment[] {
  const size = 2 ** bits;
  return Array.from({ length: Math.ceil(segment.length / size) }, (_, index) => {
    const from = index * size;
    const to = Math.min(from + size, segment.length);
    return {
      start: segment.start + from,
      length: to - from,
      deleted: segment.deleted && bitsBetween(segment.deleted, from, to),
      column: (column) => segment.parts[column]!.window(from, to),
      stats: (column) => segment.stats(column),
      firstValues: () => undefined,
      search: (column, range, most) =>
        segment.search(column, range, most)?.filter((at) => at >= from && at < to)
          .map((at) => at - from),
    };
  });
}

function bitsBetween(bitmap: Uint8Array, from: number, to: number): Uint8Array | null {
  let part: Uint8Array | null = null;
  for (let at = from; at < to; at++) {
    if (hasBit(bitmap, at)) setBit(part ??= newBitmap(to - from), at - from);
  }
  return part;
}

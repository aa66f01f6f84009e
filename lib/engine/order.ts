import { mayHold } from "../columns/compare.ts";
import { joinRows, permuted, rowsFrom } from "../columns/selection.ts";
import { sortRows } from "../columns/sort.ts";
import type { Range, View } from "../columns/source.ts";
import type { Value } from "../columns/types.ts";
import { type FloatVector, valueAt, type Vector } from "../columns/vector.ts";
import type { MemberPath, Ordering } from "../ziql/bind/bound.ts";
import { gatherMember } from "./links.ts";
import { rangeMatcher } from "../columns/match/matchers.ts";
import { type Piece, rowsOf } from "./scan.ts";

type Order = readonly Ordering<MemberPath>[];

/** Past this many rows wanted, sorting all is as quick as keeping only the top. */
export const MOST_TOP_ROWS = 16_384;
/** A piece with more rows than this, beyond those wanted, is thinned by a bound before it is sorted. */
const SAMPLE_ROWS = 256;

/** The positions 0 to `length` in the order of some keys. The sort is stable, so the last key goes first. */
export function orderedPositions<Key>(
  length: number,
  order: readonly Ordering<Key>[],
  vectorOf: (key: Key) => Vector,
): Int32Array {
  const positions = rowsFrom(0, length);
  for (const { key, descending } of order.toReversed()) {
    sortRows(vectorOf(key), positions, descending);
  }
  return positions;
}

export function orderedRows(view: View, rows: Int32Array, order: Order): Int32Array {
  if (order.length === 0 || rows.length < 2) return rows;
  return permuted(
    rows,
    orderedPositions(rows.length, order, (key) => gatherMember(view, key, rows)),
  );
}

/** Keeps the first `count` rows of an order as pieces arrive, sorting only those that could be among them. */
export class TopRows {
  readonly #view: View;
  readonly #order: Order;
  readonly #count: number;
  #best: Int32Array = new Int32Array(0);
  /** The values of the first key that can still get in. */
  #bound: Range | undefined;
  #out = new Int32Array(0);

  constructor(view: View, order: Order, count: number) {
    this.#view = view;
    this.#order = order;
    this.#count = count;
  }

  get rows(): Int32Array {
    return this.#best;
  }

  add(piece: Piece): void {
    const { key } = this.#order[0]!;
    if (key.via.length === 0) {
      piece = this.#within(piece, this.#bound);
      const { length } = piece.positions;
      if (length > this.#count * 4 + SAMPLE_ROWS * 2) {
        piece = this.#within(piece, this.#boundOfSample(piece));
      }
    }
    if (piece.positions.length === 0) return;
    const rows = joinRows([this.#best, rowsOf(piece)]);
    this.#best = orderedRows(this.#view, rows, this.#order).slice(0, this.#count);
    if (key.via.length > 0 || this.#best.length < this.#count) return;
    // With one key a later tie cannot get in, since ties keep their order.
    const last = this.#view.table(key.struct.name).cell(key.column, this.#best.at(-1)!);
    this.#bound = this.#boundAt(last, this.#order.length === 1);
  }

  /** At least `count` rows of the piece are within the bound that a sample of it gives. */
  #boundOfSample({ segment, positions }: Piece): Range | undefined {
    const { key, descending } = this.#order[0]!;
    const size = this.#count * 2 + SAMPLE_ROWS;
    const sample = rowsFrom(0, size).map((i) =>
      positions[Math.floor((i + 1) * positions.length / size) - 1]!
    );
    const vector = segment.column(key.column);
    sortRows(vector, sample, descending);
    return this.#boundAt(valueAt(vector, sample[this.#count - 1]!), false);
  }

  #boundAt(value: Value, excluded: boolean): Range | undefined {
    if (value === null || value !== value) return undefined;
    return this.#order[0]!.descending
      ? { low: value, lowExcluded: excluded }
      : { high: value, highExcluded: excluded };
  }

  #within(piece: Piece, bound: Range | undefined): Piece {
    if (bound === undefined) return piece;
    const { segment, positions } = piece;
    const { key: { struct, column }, descending } = this.#order[0]!;
    const stats = segment.stats(column);
    if (!mayHold(stats, bound)) return { segment, positions: positions.subarray(0, 0) };
    const vector = segment.column(column);
    // NaN comes first in a descending order, and no range holds it.
    const mayHoldNaN = (): boolean =>
      stats?.max === undefined
        ? (vector as FloatVector).values.some(Number.isNaN)
        : Number.isNaN(stats.max);
    if (descending && vector.kind === "float" && mayHoldNaN()) return piece;
    if (this.#out.length < positions.length || this.#out.buffer === positions.buffer) {
      this.#out = new Int32Array(positions.length);
    }
    const count = rangeMatcher(struct.members[column]!.type, bound, true)(
      vector,
      positions,
      this.#out,
    );
    return { segment, positions: this.#out.subarray(0, count) };
  }
}

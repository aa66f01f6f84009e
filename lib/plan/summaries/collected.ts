// The summaries that need every value of a group: LIST and the quantiles.
import { HEAP } from "../../columns/memory/arena.ts";
import { GrowingArray, GrowingVector } from "../../columns/copy/growing.ts";
import { dealInto, dealt, listVector } from "../../columns/lists.ts";
import { doublesOf, floatVector } from "../../columns/numbers.ts";
import { take } from "../../columns/copy/take.ts";
import type { ValueType } from "../../columns/types.ts";
import { isNumberVector, type ListVector, valueAt, type Vector } from "../../columns/vector.ts";
import { type Accumulator, type Grouped, validFrom } from "./accumulator.ts";

/** Values handled between two chances to pause. */
const STEP_ROWS = 2 ** 18;

export class List implements Accumulator {
  readonly #values: GrowingVector;
  readonly #groups = new GrowingArray(new Int32Array(0));

  constructor(type: ValueType) {
    this.#values = new GrowingVector(type);
  }

  add({ args, groups }: Grouped): void {
    this.#values.append(args[0]!);
    this.#groups.append(groups);
  }

  *finish(sizes: Int32Array): Generator<void, ListVector> {
    const [all, groups] = [this.#values.view(), this.#groups.view()];
    if (isNumberVector(all) && !("wide" in all)) {
      const values = HEAP.like(all.values, all.length);
      return listVector(
        yield* dealInto(values, groups, sizes.length, all.values),
        { ...all, values } as Vector,
      );
    }
    const { offsets, rows } = yield* dealt(groups, sizes.length);
    return listVector(offsets, take(all, rows));
  }
}

/** Moves the NaNs of a range to its end, and returns where they start. */
function moveNaNsLast(values: Float64Array, from: number, to: number): number {
  for (let i = to - 1; i >= from; i--) {
    if (values[i] === values[i]) continue;
    values[i] = values[--to]!;
    values[to] = NaN;
  }
  return to;
}

/** Moves the values below a pivot first, and returns where they end. No branch depends on them. */
function partition(values: Float64Array, from: number, last: number, pivot: number): number {
  for (let i = from; i <= last; i++) {
    const value = values[i]!;
    values[i] = values[from]!;
    values[from] = value;
    from += +(value < pivot);
  }
  return from;
}

function partitionEqual(values: Float64Array, from: number, last: number, pivot: number): number {
  for (let i = from; i <= last; i++) {
    if (values[i] !== pivot) continue;
    values[i] = values[from]!;
    values[from++] = pivot;
  }
  return from;
}

/** Puts at `rank` the value that sorting a range would, with none greater before it or less after. */
function select(values: Float64Array, from: number, to: number, rank: number): void {
  for (let last = to - 1; from < last;) {
    // A random pivot, so that no order of the values makes this slow.
    const pivot = values[from + Math.floor(Math.random() * (last - from + 1))]!;
    const below = partition(values, from, last, pivot);
    if (rank < below) last = below - 1;
    else if (below > from) from = below;
    else {
      // The pivot is the least, so its equals are set apart, which ends the search among many of them.
      from = partitionEqual(values, from, last, pivot);
      if (rank < from) return;
    }
  }
}

function quantileOf(values: Float64Array, from: number, to: number, share: number): number {
  const place = (to - from - 1) * share;
  const rank = from + Math.floor(place);
  const end = moveNaNsLast(values, from, to);
  if (rank < end) select(values, from, end, rank);
  const low = values[rank]!;
  if (place % 1 === 0) return low + 0;
  let high = values[rank + 1]!;
  for (let i = rank + 2; i < end; i++) if (values[i]! < high) high = values[i]!;
  if (low === high) return low + 0;
  const step = high - low;
  return Number.isFinite(step)
    ? low + step * (place % 1)
    : low * (1 - place % 1) + high * (place % 1);
}

/** The second argument, if there is one, is the share, and is the same for every row. */
export class Quantile implements Accumulator {
  readonly #list: List;
  #share = 0.5;

  constructor(type: ValueType) {
    this.#list = new List(type);
  }

  add(batch: Grouped): void {
    if (batch.args.length > 1) this.#share = valueAt(batch.args[1]!, 0) as number;
    this.#list.add(batch);
  }

  *finish(sizes: Int32Array): Generator<void, Vector> {
    const { offsets, child } = yield* this.#list.finish(sizes);
    const values = doublesOf(child, HEAP);
    const results = new Float64Array(sizes.length);
    for (let group = 0, due = STEP_ROWS; group < sizes.length; group++) {
      const [from, to] = [offsets[group]!, offsets[group + 1]!];
      if (to > due) {
        yield;
        due = to + STEP_ROWS;
      }
      if (to > from) results[group] = quantileOf(values, from, to, this.#share);
    }
    return floatVector(results, validFrom(sizes, 1));
  }
}

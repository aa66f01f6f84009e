import { repeated, type VectorBuilder, vectorOf } from "../../columns/builder.ts";
import {
  compareValues,
  firstWhere,
  isAbove,
  isBelow,
  isExact,
  mayHold,
} from "../../columns/compare.ts";
import type { Loan } from "../../columns/loan.ts";
import type { Range, Stats } from "../../columns/source.ts";
import { joinRuns, replaceRows, whole } from "../../columns/splice.ts";
import { emptyValue, type MemberType, type Value } from "../../columns/types.ts";
import { valueAt, type Vector, vectorBytes } from "../../columns/vector.ts";
import { type Cache, Cached } from "./cache.ts";
import type { Chunk } from "./chunk.ts";

/** Cells that differ from the chunk, by ascending position. */
export interface Patch {
  readonly positions: readonly number[];
  readonly values: readonly Value[];
}

const NO_PATCH: Patch = { positions: [], values: [] };

function mergePatches(older: Patch, newer: Patch): Patch {
  if (newer.positions[0]! > (older.positions.at(-1) ?? -1)) {
    const positions = older.positions.concat(newer.positions);
    return { positions, values: older.values.concat(newer.values) };
  }
  const positions = older.positions.slice();
  const values = older.values.slice();
  newer.positions.forEach((position, i) => {
    const at = firstWhere(positions.length, (j) => positions[j]! >= position);
    const replaced = positions[at] === position ? 1 : 0;
    positions.splice(at, replaced, position);
    values.splice(at, replaced, newer.values[i]!);
  });
  return { positions, values };
}

/**
 * One column of one segment: a chunk, with small writes laid over it. Rows that neither holds are
 * null or empty. It never changes; a write makes a new part that shares the chunk.
 */
export class ColumnPart {
  readonly type: MemberType;
  readonly length: number;
  readonly chunk: Chunk | null;
  readonly #patch: Patch;
  readonly #cache: Cache;
  #merged: Cached<Vector> | undefined;
  #stats: Stats | undefined;

  constructor(
    type: MemberType,
    length: number,
    chunk: Chunk | null,
    cache: Cache,
    patch = NO_PATCH,
  ) {
    this.type = type;
    this.length = length;
    this.chunk = chunk;
    this.#cache = cache;
    this.#patch = patch;
  }

  /** Whether `chunk` alone holds every value. */
  get isFolded(): boolean {
    return this.#patch === NO_PATCH && (this.chunk === null || this.chunk.length === this.length);
  }

  patched(length: number, patch: Patch | undefined): ColumnPart {
    if (patch === undefined && length === this.length) return this;
    this.#merged?.drop();
    const merged = patch === undefined ? this.#patch : mergePatches(this.#patch, patch);
    return new ColumnPart(this.type, length, this.chunk, this.#cache, merged);
  }

  replacedBy(chunk: Chunk): ColumnPart {
    this.#merged?.drop();
    return new ColumnPart(this.type, chunk.length, chunk, this.#cache);
  }

  vector(loan?: Loan): Vector {
    if (this.chunk !== null && this.isFolded) return this.chunk.load(loan);
    return (this.#merged ??= new Cached(this.#cache, () => this.#merge(), vectorBytes)).get();
  }

  #merge(): Vector {
    const { positions, values } = this.#patch;
    const stored = this.chunk?.length ?? 0;
    const runs = this.chunk === null ? [] : [whole(this.chunk.load())];
    const patchEndsIt = positions[positions.length - (this.length - stored)] === stored;
    if (runs.length === 0 || (stored < this.length && !patchEndsIt)) {
      runs.push(whole(repeated(this.type, emptyValue(this.type), this.length - stored)));
    }
    return replaceRows(joinRuns(runs), positions, vectorOf(this.type, values), this.length);
  }

  #patchIndex(position: number): number {
    const { positions } = this.#patch;
    if (positions.length === 0) return -1;
    const at = firstWhere(positions.length, (i) => positions[i]! >= position);
    return positions[at] === position ? at : -1;
  }

  cell(position: number): Value {
    const at = this.#patchIndex(position);
    if (at >= 0) return this.#patch.values[at]!;
    const { chunk } = this;
    if (chunk === null || position >= chunk.length) return emptyValue(this.type);
    return valueAt(chunk.load(), position);
  }

  /** Copies one cell without merging the whole column. */
  copyCell(position: number, builder: VectorBuilder): void {
    const { chunk } = this;
    if (chunk !== null && position < chunk.length && this.#patchIndex(position) < 0) {
      builder.pushRow(chunk.load(), position);
    } else builder.push(this.cell(position));
  }

  stats(): Stats | undefined {
    const stored = this.chunk === null ? { min: null, max: null, nulls: 0 } : this.chunk.stats;
    if (stored === undefined || this.type.kind === "array") return undefined;
    return this.#stats ??= this.#widen(stored);
  }

  #widen(stored: Stats): Stats {
    let { min, max } = stored;
    let nulls = stored.nulls + this.length - (this.chunk?.length ?? 0);
    for (const value of this.#patch.values) {
      if (value === null) nulls++;
      else if (min !== undefined && max !== undefined) {
        if (min === null || compareValues(value, min) < 0) min = value;
        if (max === null || compareValues(value, max) > 0) max = value;
      }
    }
    return { min, max, nulls };
  }

  /** See `Segment.search`. Deleted rows are included. */
  search(range: Range, most: number): Int32Array | undefined {
    const found: number[] = [];
    const { chunk } = this;
    if (chunk !== null && mayHold(chunk.stats, range)) {
      if (chunk.order === undefined) return undefined;
      const order = chunk.order();
      const vector = chunk.load();
      const from = firstWhere(order.length, (i) => !isBelow(valueAt(vector, order[i]!), range));
      const isPast = (i: number): boolean =>
        i >= order.length || isAbove(valueAt(vector, order[i]!), range);
      const count = isPast(from) ? 0 : firstWhere(order.length - from, (i) => isPast(from + i));
      if (count > most) return undefined;
      for (let i = from; i < from + count; i++) {
        if (this.#patchIndex(order[i]!) < 0) found.push(order[i]!);
      }
    }
    const { positions, values } = this.#patch;
    const exact = isExact(range);
    for (let i = 0; i < values.length; i++) {
      const value = values[i]!;
      const holds = exact
        ? value === range.low
        : value !== null && !isBelow(value, range) && !isAbove(value, range);
      if (holds) found.push(positions[i]!);
    }
    return Int32Array.from(found).sort();
  }
}

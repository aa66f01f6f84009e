import { repeated, vectorOf } from "../../columns/builder.ts";
import { compareValues, isAbove, isBelow, isExact } from "../../columns/compare.ts";
import type { Loan } from "../../columns/memory/loan.ts";
import { everyRow } from "../../columns/selection.ts";
import type { ArrayCell, ArrayEdit, Range, Stats } from "../../columns/source.ts";
import { joinRuns, replaceRows, type Run, whole } from "../../columns/copy/splice.ts";
import { emptyValue, type Value, type ValueType } from "../../columns/types.ts";
import { valueAt, type Vector, vectorBytes } from "../../columns/vector.ts";
import { type Cache, Cached } from "./cache.ts";
import type { Chunk } from "./chunk.ts";
import { sealedBytes, stacked } from "./compaction.ts";
import { indexIn, Layer } from "./layer.ts";
import { indexEnd, LayerStack, widened } from "./layer_stack.ts";
import { OpenArrays } from "./open_array.ts";
import {
  type EditChain,
  layersOf,
  mergePatches,
  NO_PATCH,
  type Patch,
  patchAt,
  withEditsAdded,
  without,
} from "./patch.ts";
import { valueBytes } from "./sizes.ts";

export interface Layout {
  readonly segmentBits: number;
  readonly cache: Cache;
}

/** Small writes to one part. A cell's edits come after its value. */
export interface PartWrites {
  cells?: Patch<Value>;
  edits?: Patch<readonly ArrayEdit[]>;
}

/** An array that takes less is quicker to look through than to open. */
const OPENED_BYTES = 1024;

/**
 * One column of one segment: layers, with the latest small writes laid over them. Rows that neither
 * holds are null or empty. It never changes; a write makes a new part that shares the layers.
 */
export class ColumnPart {
  readonly type: ValueType;
  readonly length: number;
  readonly stack: LayerStack;
  readonly #layout: Layout;
  #cells: Patch<Value> = NO_PATCH;
  #edits: Patch<EditChain> = NO_PATCH;
  /** The stack as one vector, shared by the parts that share the stack. */
  #joined: Cached<Vector> | undefined;
  /** Edited in place, so they go to the part that follows this one. */
  #arrays: OpenArrays | undefined;
  #merged: Cached<Vector> | undefined;
  #windows: Map<string, Cached<Vector>> | undefined;
  #withPatches: LayerStack | undefined;
  #stats: Stats | undefined;

  private constructor(stack: LayerStack, length: number, layout: Layout) {
    this.type = stack.type;
    this.length = length;
    this.stack = stack;
    this.#layout = layout;
  }

  static of(
    type: ValueType,
    length: number,
    held: Chunk | readonly Layer[] | null,
    layout: Layout,
  ): ColumnPart {
    const layers = held === null ? [] : "load" in held ? [new Layer(held)] : held;
    return new ColumnPart(new LayerStack(type, layers), length, layout);
  }

  get isPatched(): boolean {
    return this.#cells !== NO_PATCH || this.#edits !== NO_PATCH;
  }

  patched(length: number, { cells, edits }: PartWrites = {}): ColumnPart {
    if (cells === undefined && edits === undefined && length === this.length) return this;
    const next = this.#successor(this.stack, length);
    [next.#cells, next.#edits] = [this.#cells, this.#edits];
    if (cells !== undefined) {
      next.#cells = mergePatches(this.#cells, cells);
      if (this.#edits !== NO_PATCH) next.#edits = without(this.#edits, cells.positions);
      next.#arrays?.close(cells.positions);
    }
    if (edits !== undefined) {
      next.#edits = withEditsAdded(next.#edits, edits);
      edits.values.forEach((own, i) => next.#arrays?.edit(edits.positions[i]!, own));
    }
    return next;
  }

  /** The part with its patches made into layers, and a layer of new values over them if given. */
  layered(added?: Layer): ColumnPart {
    if (added === undefined && !this.isPatched) return this;
    const layers = layersOf(this.type, this.#cells, this.#edits).concat(added ?? []);
    const stack = stacked(this.stack, layers, sealedBytes(this.#layout.segmentBits));
    const next = this.#successor(stack, Math.max(this.length, stack.end));
    if (added !== undefined) next.#arrays?.close(added.positions());
    return next;
  }

  /** The part with other layers, which hold the same cells as its own and its patches. */
  replacedBy(layers: readonly Layer[]): ColumnPart {
    return this.#successor(new LayerStack(this.type, layers), this.length);
  }

  #successor(stack: LayerStack, length: number): ColumnPart {
    const next = new ColumnPart(stack, length, this.#layout);
    this.#merged?.drop();
    this.#windows?.forEach((window) => window.drop());
    if (stack === this.stack) next.#joined = this.#joined;
    else this.#joined?.drop();
    [next.#arrays, this.#arrays] = [this.#arrays, undefined];
    return next;
  }

  vector(loan?: Loan): Vector {
    if (!this.isPatched && this.stack.end === this.length) return this.#stackVector(loan);
    return (this.#merged ??= new Cached(this.#layout.cache, () => this.#merge(), vectorBytes))
      .get();
  }

  /** The cells from one position up to another. */
  window(from: number, to: number): Vector {
    const windows = this.#windows ??= new Map();
    const key = `${from} ${to}`;
    if (!windows.has(key)) {
      const select = (): Vector => this.select(everyRow(to).subarray(from));
      windows.set(key, new Cached(this.#layout.cache, select, vectorBytes));
    }
    return windows.get(key)!.get();
  }

  #stackVector(loan?: Loan): Vector {
    return this.stack.sole?.load(loan) ?? (this.#joined ??= joinOf(this.stack, this.#layout)).get();
  }

  #merge(): Vector {
    if (this.#edits !== NO_PATCH) return this.select(everyRow(this.length));
    const { positions, values } = this.#cells;
    const stored = this.stack.end;
    const runs = stored === 0 ? [] : [whole(this.#stackVector())];
    const patchEndsIt = positions[positions.length - (this.length - stored)] === stored;
    if (runs.length === 0 || (stored < this.length && !patchEndsIt)) {
      runs.push(whole(repeated(this.type, emptyValue(this.type), this.length - stored)));
    }
    return replaceRows(joinRuns(runs), positions, vectorOf(this.type, values), this.length);
  }

  /** The cells at some ascending positions, without reading the rest. */
  select(positions: Int32Array): Vector {
    const { type, stack } = this;
    this.#withPatches ??= new LayerStack(
      type,
      stack.layers.concat(layersOf(type, this.#cells, this.#edits)),
    );
    return this.#withPatches.select(positions);
  }

  /** One cell as a row of some vector, or undefined if `cell` has it at hand as a value. */
  locate(position: number): Run | undefined {
    if (indexIn(this.#edits.positions, position) < 0) {
      if (indexIn(this.#cells.positions, position) >= 0) return undefined;
      const index = this.stack.topAt(position);
      if (index < 0) return undefined;
      const layer = this.stack.layers[index]!;
      const from = layer.rowAt(position);
      if (!layer.holdsEdits) return { vector: layer.chunk.load(), from, to: from + 1 };
    }
    return whole(this.select(Int32Array.of(position)));
  }

  cell(position: number): Value {
    const run = this.locate(position);
    if (run !== undefined) return valueAt(run.vector, run.from);
    return patchAt(this.#cells, position) ?? emptyValue(this.type);
  }

  array(position: number): ArrayCell {
    const patched = patchAt(this.#cells, position);
    const bytes = (patchAt(this.#edits, position)?.bytes ?? 0) +
      (patched === undefined ? this.stack.cellBytes(position) : valueBytes(patched));
    let short: readonly Value[] | undefined;
    const read = (): readonly Value[] => this.cell(position) as Value[];
    if (bytes < OPENED_BYTES) {
      return {
        bytes,
        has: (item) => (short ??= read()).includes(item),
        items: (from) => from === "first" ? read() : read().toReversed(),
      };
    }
    const open = (): Pick<ArrayCell, "has" | "items"> =>
      (this.#arrays ??= new OpenArrays(this.#layout.cache)).get(position, read);
    return { bytes, has: (item) => open().has(item), items: (from) => open().items(from) };
  }

  stats(): Stats | undefined {
    const stored = this.type.kind === "array" ? undefined : this.stack.stats();
    if (stored === undefined) return undefined;
    const { min, max, nulls } = stored;
    return this.#stats ??= widened(
      { min, max, nulls: nulls + this.length - this.stack.end },
      this.#cells.values,
    );
  }

  /** See `Segment.firstValues`. */
  firstValues(range: Range, count: number, descending: boolean): Value[] | undefined {
    const values: Value[] = [];
    for (const { chunk } of this.stack.layers) {
      if (chunk.order === undefined) return undefined;
      const [order, vector] = [chunk.order(), chunk.load()];
      const first = indexEnd(order, vector, range, descending);
      for (let i = 0; i < count; i++) {
        const position = order[descending ? first - 1 - i : first + i];
        const value = position === undefined ? null : valueAt(vector, position);
        if (value === null || (descending ? isBelow : isAbove)(value, range)) break;
        values.push(value);
      }
    }
    if (this.stack.layers.length === 1 && !this.isPatched) return values;
    for (const value of this.#cells.values) {
      if (value !== null && !isBelow(value, range) && !isAbove(value, range)) values.push(value);
    }
    values.sort(compareValues);
    return (descending ? values.reverse() : values).slice(0, count);
  }

  /** See `Segment.search`. Deleted rows are included. */
  search(range: Range, most: number): Int32Array | undefined {
    const { positions, values } = this.#cells;
    const found = this.stack.search(range, most)?.filter((at) => indexIn(positions, at) < 0);
    if (found === undefined) return undefined;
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

/** Made apart from the part, so that the parts that share it do not keep that one alive. */
function joinOf(stack: LayerStack, { cache }: Layout): Cached<Vector> {
  return new Cached(cache, () => stack.select(everyRow(stack.end)), vectorBytes);
}

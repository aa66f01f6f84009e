import { repeated } from "../../columns/builder.ts";
import { compareValues, firstWhere, isAbove, mayHold } from "../../columns/compare.ts";
import type { Range, Stats } from "../../columns/source.ts";
import { joinRuns, type Run } from "../../columns/copy/splice.ts";
import { emptyValue, type Value, type ValueType } from "../../columns/types.ts";
import { entryOf, type ListVector, valueAt, type Vector } from "../../columns/vector.ts";
import { compareBytes, encodeUtf8 } from "../../text/utf8.ts";
import { type EditRun, withEdits } from "./array_edits.ts";
import type { Chunk } from "./chunk.ts";
import { indexIn, type Layer } from "./layer.ts";
import { PIECE_BYTES } from "./sizes.ts";

/** A run whose layer may not be loaded yet. */
interface OpenRun {
  vector: Vector | undefined;
  from: number;
  to: number;
}

/** A row of a layer, both by their numbers. */
export type Spot = readonly [layer: number, row: number];

/** Where the cells at some positions come from. */
export interface Sources {
  /** For each, the highest layer that has a value for it, or -1, and its row there. */
  readonly layers: Int32Array;
  readonly rows: Int32Array;
  /** By index among the positions, the edits above that value, from the top down. */
  readonly edits: ReadonlyMap<number, readonly Spot[]>;
}

/** Layers from the bottom up, read as one column. A position that none holds is null or empty. */
export class LayerStack {
  readonly type: ValueType;
  readonly layers: readonly Layer[];
  readonly bytes: number;
  /** One past the last position that any layer holds. */
  readonly end: number;
  /** The only chunk, if it simply holds every value up to `end`. */
  readonly sole: Chunk | undefined;
  #stats: Stats | null | undefined;

  constructor(type: ValueType, layers: readonly Layer[]) {
    this.type = type;
    this.layers = layers;
    this.bytes = layers.reduce((sum, { bytes }) => sum + bytes, 0);
    this.end = layers.reduce((end, { to }) => Math.max(end, to), 0);
    const [first] = layers;
    this.sole = layers.length === 1 && first!.from === 0 && !first!.map ? first!.chunk : undefined;
  }

  /** The highest layer that has a value or an edit for a position, or -1. */
  topAt(position: number): number {
    let index = this.layers.length - 1;
    while (index >= 0 && this.layers[index]!.rowAt(position) < 0) index--;
    return index;
  }

  /** At least what a cell takes spelled out. */
  cellBytes(position: number): number {
    let bytes = 0;
    for (let index = this.layers.length - 1; index >= 0; index--) {
      const layer = this.layers[index]!;
      const row = layer.rowAt(position);
      if (row < 0) continue;
      bytes += layer.sizes()[row]!;
      if (!layer.holdsEdits) break;
    }
    return bytes;
  }

  /** Loads no values. `positions` is ascending, and not empty. */
  sources(positions: Int32Array): Sources {
    const layers = new Int32Array(positions.length).fill(-1);
    const rows = new Int32Array(positions.length);
    const edits = new Map<number, Spot[]>();
    for (let index = this.layers.length - 1; index >= 0; index--) {
      const layer = this.layers[index]!;
      if (layer.to <= positions[0]! || layer.from > positions.at(-1)!) continue;
      const { holdsEdits } = layer;
      const own = layer.positions();
      const byOwn = own.length < positions.length;
      for (let step = 0, steps = Math.min(own.length, positions.length); step < steps; step++) {
        const i = byOwn ? indexIn(positions, own[step]!) : step;
        if (i < 0 || layers[i]! >= 0) continue;
        const row = byOwn ? step : indexIn(own, positions[step]!);
        if (row < 0) continue;
        if (!holdsEdits) {
          layers[i] = index;
          rows[i] = row;
        } else if (edits.has(i)) edits.get(i)!.push([index, row]);
        else edits.set(i, [[index, row]]);
      }
    }
    return { layers, rows, edits };
  }

  /** The cells at some ascending positions. Only the layers that they come from are loaded. */
  select(positions: Int32Array): Vector {
    const { layers, rows, edits } = this.sources(positions);
    const runs: OpenRun[] = [];
    const byLayer = new Map<number, OpenRun[]>();
    for (let from = 0, to = 1; from < positions.length; from = to++) {
      const index = layers[from]!;
      while (layers[to] === index && (index < 0 || rows[to] === rows[to - 1]! + 1)) to++;
      const run = { vector: undefined, from: rows[from]!, to: rows[from]! + to - from };
      runs.push(run);
      if (!byLayer.has(index)) byLayer.set(index, []);
      byLayer.get(index)!.push(run);
    }
    for (const [index, own] of byLayer) this.#load(this.layers[index], own);
    const values = joinRuns(runs as Run[]);
    return edits.size === 0 ? values : withEdits(values as ListVector, this.editRuns(edits));
  }

  /** Gives some runs of one layer, or of none, their vector. */
  #load(layer: Layer | undefined, runs: readonly OpenRun[]): void {
    const count = runs.reduce((sum, { from, to }) => sum + to - from, 0);
    const vector = layer?.chunk.load() ?? repeated(this.type, emptyValue(this.type), count);
    for (const run of runs) run.vector = vector;
    if (this.bytes <= PIECE_BYTES || count * 2 > vector.length) return;
    // A few rows from each of many layers must not keep all of those in memory.
    const copy = joinRuns(runs as Run[]);
    let end = 0;
    for (const run of runs) {
      Object.assign(run, { vector: copy, from: end, to: end += run.to - run.from });
    }
  }

  /** Some of the edits that `sources` found, each cell's in the order in which they were made. */
  editRuns(edits: Iterable<readonly [number, readonly Spot[]]>): Map<number, EditRun[]> {
    const loaded: [ListVector, Uint8Array][] = [];
    const runOf = ([index, row]: Spot): EditRun => {
      const { chunk, map } = this.layers[index]!;
      const [{ child, offsets }, actions] = loaded[index] ??= [
        chunk.load() as ListVector,
        map!().actions!,
      ];
      return { vector: child, from: offsets[row]!, to: offsets[row + 1]!, actions };
    };
    return new Map(Array.from(edits, ([i, spots]) => [i, spots.map(runOf).reverse()]));
  }

  /** About what each of some ascending positions takes in its layers. */
  weights(positions: Int32Array): Float64Array {
    const { layers, rows, edits } = this.sources(positions);
    const weighers: ((row: number) => number)[] = [];
    const weigh = (index: number, row: number): number =>
      index < 0 ? 0 : (weighers[index] ??= this.layers[index]!.weigher())(row);
    const weights = new Float64Array(positions.length).map((_, i) => weigh(layers[i]!, rows[i]!));
    for (const [i, spots] of edits) {
      for (const [index, row] of spots) weights[i]! += weigh(index, row);
    }
    return weights;
  }

  /** Bounds on the positions up to `end`. */
  stats(): Stats | undefined {
    if (this.#stats === undefined) this.#stats = this.sole?.stats ?? this.#joinedStats();
    return this.#stats ?? undefined;
  }

  #joinedStats(): Stats | null {
    let joined: Stats = { min: null, max: null, nulls: 0 };
    let covered = 0;
    for (const { chunk: { stats }, from, to, map } of this.layers) {
      if (stats === undefined) return null;
      if (map === undefined && from <= covered) covered = Math.max(covered, to);
      const nulls = joined.nulls + stats.nulls;
      joined = stats.min === undefined || stats.max === undefined
        ? { nulls }
        : widened({ ...joined, nulls }, stats.min === null ? [] : [stats.min, stats.max]);
    }
    return { ...joined, nulls: joined.nulls + this.end - covered };
  }

  /** The positions whose value is in a range, in any order. Undefined as in `Segment.search`. */
  search(range: Range, most: number): number[] | undefined {
    const found: number[] = [];
    for (let index = 0; index < this.layers.length; index++) {
      const layer = this.layers[index]!;
      const { chunk } = layer;
      if (!mayHold(chunk.stats, range)) continue;
      if (chunk.order === undefined) return undefined;
      const order = chunk.order();
      const vector = chunk.load();
      const from = indexEnd(order, vector, range, false);
      const isEmpty = from === order.length || isAbove(valueAt(vector, order[from]!), range);
      const count = isEmpty ? 0 : indexEnd(order, vector, range, true, from) - from;
      if (found.length + count > most) return undefined;
      const positions = count === 0 ? undefined : layer.map?.().positions;
      for (let i = from; i < from + count; i++) {
        const position = positions?.[order[i]!] ?? layer.from + order[i]!;
        if (this.topAt(position) === index) found.push(position);
      }
    }
    return found;
  }
}

const sought: { text: string; bytes: Uint8Array }[] = [];

/** Where a range starts in an index, or with `upper` where it has ended, given that it starts at `from`. */
export function indexEnd(
  order: ArrayLike<number>,
  vector: Vector,
  range: Range,
  upper: boolean,
  from?: number,
): number {
  const bound = upper ? range.high : range.low;
  if (bound === undefined) return upper ? order.length : 0;
  // Few values are in most ranges, so the end is first looked for near the start.
  let end = from === undefined ? order.length : from + 1;
  while (end < order.length && !isAbove(valueAt(vector, order[end]!), range)) {
    end = from! + (end - from!) * 8;
  }
  const [start, length] = [from ?? 0, Math.min(end, order.length) - (from ?? 0)];
  const least = (upper ? range.highExcluded : !range.lowExcluded) ? 0 : 1;
  if (vector.kind !== "text") {
    return start +
      firstWhere(length, (i) => compareValues(valueAt(vector, order[start + i]!), bound) >= least);
  }
  // Each segment is searched for the same text in turn.
  if (sought[+upper]?.text !== bound) {
    sought[+upper] = { text: bound as string, bytes: encodeUtf8(bound as string) };
  }
  const { bytes: wanted } = sought[+upper]!;
  const { bytes, offsets } = vector;
  return start + firstWhere(length, (i) => {
    const entry = entryOf(vector, order[start + i]!);
    return compareBytes(bytes, offsets[entry]!, offsets[entry + 1]!, wanted, 0, wanted.length) >=
      least;
  });
}

/** Bounds that take in some more values. */
export function widened(stats: Stats, values: readonly Value[]): Stats {
  let { min, max, nulls } = stats;
  for (const value of values) {
    if (value === null) nulls++;
    else if (min !== undefined && max !== undefined) {
      if (min === null || compareValues(value, min) < 0) min = value;
      if (max === null || compareValues(value, max) > 0) max = value;
    }
  }
  return { min, max, nulls };
}

import { firstWhere } from "../../columns/compare.ts";
import { everyRow } from "../../columns/selection.ts";
import type { ListVector, Vector } from "../../columns/vector.ts";
import { APPEND } from "./array_edits.ts";
import { type Chunk, WrittenChunk } from "./chunk.ts";
import { rowSizes, spelledBytes } from "./sizes.ts";

/** What a layer needs beside its chunk, unless that is simply the values of consecutive rows. */
export interface LayerMap {
  /** Ascending: the position of each of the chunk's rows. */
  readonly positions: Int32Array;
  readonly sizes: Uint32Array;
  /** In a layer of edits, the action of each item. */
  readonly actions: Uint8Array | null;
}

export interface Placement {
  /** The first position, and one past the last. */
  readonly from: number;
  readonly to: number;
  /** Present in a layer of edits: the share of its bytes that are items to take out. */
  readonly removals?: number;
}

/**
 * A chunk laid on some positions of a segment. It holds their values, which hide those in the
 * layers below, or else edits to their arrays.
 */
export class Layer implements Placement {
  readonly chunk: Chunk;
  readonly from: number;
  readonly to: number;
  readonly removals: number | undefined;
  readonly map: (() => LayerMap) | undefined;
  readonly bytes: number;
  #sizes: Uint32Array | undefined;

  constructor(
    chunk: Chunk,
    { from, to, removals }: Placement = { from: 0, to: chunk.length },
    map?: () => LayerMap,
  ) {
    this.chunk = chunk;
    this.from = from;
    this.to = to;
    this.removals = removals;
    this.map = map;
    this.bytes = chunk.bytes ?? 0;
  }

  /** A layer in memory, of values or, with `actions`, of edits. There is at least one position. */
  static of(positions: Int32Array, vector: Vector, actions: Uint8Array | null = null): Layer {
    const [from, to] = [positions[0]!, positions.at(-1)! + 1];
    const chunk = new WrittenChunk(vector);
    if (actions === null && to - from === positions.length) return new Layer(chunk, { from, to });
    const map = { positions, sizes: rowSizes(vector), actions };
    const removals = actions === null ? undefined : removalShare(vector as ListVector, actions);
    return new Layer(chunk, { from, to, removals }, () => map);
  }

  get holdsEdits(): boolean {
    return this.removals !== undefined;
  }

  get isWritten(): boolean {
    return this.chunk instanceof WrittenChunk;
  }

  positions(): Int32Array {
    return this.map?.().positions ?? everyRow(this.to).subarray(this.from);
  }

  /** The chunk's row for a position, or -1. */
  rowAt(position: number): number {
    if (position < this.from || position >= this.to) return -1;
    const isRun = this.to - this.from === this.chunk.length;
    return isRun ? position - this.from : indexIn(this.positions(), position);
  }

  /** What each row takes spelled out. It may load the chunk. */
  sizes(): Uint32Array {
    return this.map?.().sizes ?? (this.#sizes ??= rowSizes(this.chunk.load()));
  }

  /** Each row's share of `bytes`. Where only loading would tell, the shares are taken as equal. */
  weigher(): (row: number) => number {
    if (this.map === undefined && !this.isWritten) return () => this.bytes / this.chunk.length;
    const sizes = this.sizes();
    const scale = this.bytes / sizes.reduce((sum, size) => sum + size, 0);
    return (row) => sizes[row]! * scale;
  }
}

/** Where a position stands among ascending ones, or -1. */
export function indexIn(positions: ArrayLike<number>, position: number): number {
  const { length } = positions;
  if (length === 0) return -1;
  const at = positions[length - 1]! - positions[0]! === length - 1
    ? position - positions[0]!
    : firstWhere(length, (i) => positions[i]! >= position);
  return at >= 0 && at < length && positions[at] === position ? at : -1;
}

function removalShare({ child }: ListVector, actions: Uint8Array): number {
  let bytes = 0;
  for (let item = 0; item < actions.length; item++) {
    if (actions[item] !== APPEND) bytes += spelledBytes(child, item, item + 1);
  }
  return Math.ceil(100 * bytes / spelledBytes(child)) / 100;
}

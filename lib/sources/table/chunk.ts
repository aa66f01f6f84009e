import type { Loan } from "../../columns/memory/loan.ts";
import { everyRow } from "../../columns/selection.ts";
import type { Stats } from "../../columns/source.ts";
import { type Vector, vectorBytes } from "../../columns/vector.ts";
import { indexOrder, statsOf } from "./encoding.ts";

/** Values of one column in one segment, wherever they are kept. */
export interface Chunk {
  readonly length: number;
  /** What it takes. Missing if only loading it would tell; such a chunk is never merged with others. */
  readonly bytes?: number;
  readonly stats?: Stats;
  /** Called at every use, so a chunk that decodes should keep the result, or else lend it. */
  load(loan?: Loan): Vector;
  /** The stored index: the positions that are not null, in the order of their values. */
  order?(): ArrayLike<number>;
}

export class MemoryChunk implements Chunk {
  readonly length: number;
  readonly #vector: Vector;

  constructor(vector: Vector) {
    this.length = vector.length;
    this.#vector = vector;
  }

  load(): Vector {
    return this.#vector;
  }
}

/** A chunk that a change made, and that no file holds yet. It finds its bounds and order if asked. */
export class WrittenChunk extends MemoryChunk {
  #stats: Stats | undefined;
  #order: ArrayLike<number> | undefined;

  get bytes(): number {
    return vectorBytes(this.load());
  }

  get stats(): Stats {
    return this.#stats ??= statsOf(this.load());
  }

  order(): ArrayLike<number> {
    return this.#order ??= indexOrder(this.load()) ?? everyRow(this.length);
  }
}

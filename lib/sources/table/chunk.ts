import type { Loan } from "../../columns/loan.ts";
import type { Stats } from "../../columns/source.ts";
import type { Vector } from "../../columns/vector.ts";

/** The values of one column in one segment, wherever they are kept. */
export interface Chunk {
  readonly length: number;
  readonly stats?: Stats;
  /** Called at every use, so a chunk that decodes should keep the result, or else lend it. */
  load(loan?: Loan): Vector;
  /** The stored index: the positions that are not null, in the order of their values. */
  order?(): ArrayLike<number>;
}

/** A chunk that a change made, and that no file holds yet. */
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

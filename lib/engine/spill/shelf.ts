import { type Vector, vectorBytes } from "../../columns/vector.ts";
import { readBlock, writeBlock } from "./blocks.ts";
import type { Memory, SpillFile } from "./memory.ts";

/** Keeps vectors for later: the first in memory, and the rest in a temporary file. */
export class Shelf {
  readonly #memory: Memory;
  readonly #mostBytes: number;
  #bytes = 0;
  #file: SpillFile | undefined;

  constructor(memory: Memory, mostBytes: number) {
    this.#memory = memory;
    this.#mostBytes = mostBytes;
  }

  /** Returns a function that gives the vector back. */
  keep(vector: Vector): () => Vector {
    if ((this.#bytes += vectorBytes(vector)) <= this.#mostBytes) return holding(vector);
    const file = this.#file ??= this.#memory.open();
    const start = file.size;
    writeBlock(file, { length: vector.length, columns: [vector] }, 0, vector.length);
    return reading(this.#memory, file, start);
  }
}

function holding(vector: Vector): () => Vector {
  return () => vector;
}

/** Made apart from `keep`, so that it does not keep the vector alive. */
function reading(memory: Memory, file: SpillFile, start: number): () => Vector {
  return () => {
    const [{ columns }, end] = readBlock(file, start);
    memory.discard(end - start);
    return columns[0]!;
  };
}

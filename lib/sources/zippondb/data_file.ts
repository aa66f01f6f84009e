import type { ZidBlock } from "../../codecs/zid/block.ts";
import type { ZidColumn } from "../../codecs/zid/types.ts";
import { type Vector, vectorBytes } from "../../columns/vector.ts";
import { fs } from "../../files/node.ts";
import { type Cache, Cached } from "../table/cache.ts";
import {
  changedMeanwhile,
  type Decoded,
  type DecodeTask,
  openEntry,
  readBlock,
} from "./decode_job.ts";
import type { FileEntry } from "./listing.ts";

export interface Caches {
  readonly vectors: Cache;
  /** The last few files read, so that their next columns need no second read. */
  readonly blocks: Cache;
}

/**
 * One version of a .zid file. It is held open, which keeps it readable after a writer has replaced
 * it, until every state of the directory that shares it has released it.
 */
export class DataFile {
  readonly entry: FileEntry;
  readonly #columns: readonly ZidColumn[];
  readonly #block: Cached<ZidBlock>;
  readonly #vectors: readonly Cached<Vector>[];
  readonly #decoded = new Set<number>();
  #descriptor: number | undefined;
  #holders = 0;
  #rowCount: number | undefined;

  constructor(entry: FileEntry, columns: readonly ZidColumn[], caches: Caches) {
    this.entry = entry;
    this.#columns = columns;
    this.#rowCount = entry.size === 0 ? 0 : undefined;
    this.#block = new Cached(caches.blocks, () => this.#read(), ({ bytes }) => bytes.length);
    this.#vectors = columns.map((_, index) =>
      new Cached(caches.vectors, () => this.block().column(index), vectorBytes)
    );
  }

  /** Returns false if the file is no longer the version listed. Either way, `release` it. */
  hold(): boolean {
    this.#holders++;
    return (this.#descriptor ??= openEntry(this.entry)) !== undefined;
  }

  release(): void {
    if (--this.#holders > 0 || this.#descriptor === undefined) return;
    fs.closeSync(this.#descriptor);
    this.#descriptor = undefined;
    for (const cached of [this.#block, ...this.#vectors]) cached.drop();
  }

  get rowCount(): number {
    return this.#rowCount ??= this.block().length;
  }

  block(): ZidBlock {
    return this.#block.get();
  }

  /** A stored column, with links still as UUIDs. */
  column(index: number): Vector {
    this.#decoded.add(index);
    return this.#vectors[index]!.get();
  }

  /** The work of counting the rows and decoding some columns, unless it has been done. */
  taskFor(columns: readonly number[]): DecodeTask | undefined {
    const wanted = columns.filter((index) => !this.#decoded.has(index));
    const isDone = this.entry.size === 0 || (wanted.length === 0 && this.#rowCount !== undefined);
    return isDone ? undefined : { entry: this.entry, columns: this.#columns, wanted };
  }

  accept({ wanted }: DecodeTask, { rowCount, vectors }: Decoded): void {
    this.#rowCount = rowCount;
    wanted.forEach((index, i) => {
      this.#decoded.add(index);
      this.#vectors[index]!.set(vectors[i]!);
    });
  }

  #read(): ZidBlock {
    const descriptor = this.#descriptor ?? openEntry(this.entry);
    if (descriptor === undefined) throw changedMeanwhile(this.entry.path);
    try {
      return readBlock(descriptor, this.entry, this.#columns);
    } finally {
      if (descriptor !== this.#descriptor) fs.closeSync(descriptor);
    }
  }
}

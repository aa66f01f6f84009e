import type { ZidBlock } from "../../../codecs/zid/block.ts";
import type { ZidColumn } from "../../../codecs/zid/types.ts";
import { type Vector, vectorBytes } from "../../../columns/vector.ts";
import { fs } from "../../../files/node.ts";
import { type Cache, Cached } from "../../table/cache.ts";
import {
  blockOf,
  changedMeanwhile,
  type Decoded,
  type DecodeTask,
  openEntry,
  readEntry,
} from "./decode_job.ts";
import type { FileEntry } from "../directory/listing.ts";

export interface Caches {
  readonly vectors: Cache;
  /** The last few files read, so that their next columns need no second read. */
  readonly blocks: Cache;
  /** The files that have a descriptor. */
  readonly open: Set<DataFile>;
}

/** Only Windows needs files closed, so elsewhere no more memory than this goes to it. */
const MOST_DETACHED_BYTES = process.platform === "win32" ? Infinity : 64 * 2 ** 20;

/** Closes the files at some paths, since Windows refuses a rename over an open file. */
export function closeForReplacing({ open }: Caches, paths: readonly string[]): void {
  const replaced = new Set(paths);
  const files = [...open].filter(({ entry }) => replaced.has(entry.path));
  if (files.reduce((sum, { entry }) => sum + entry.size, 0) > MOST_DETACHED_BYTES) return;
  for (const file of files) file.detach();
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
  readonly #open: Set<DataFile>;
  #descriptor: number | undefined;
  #detached: Uint8Array | undefined;
  #holders = 0;
  #rowCount: number | undefined;

  constructor(entry: FileEntry, columns: readonly ZidColumn[], caches: Caches) {
    this.entry = entry;
    this.#columns = columns;
    this.#open = caches.open;
    this.#rowCount = entry.size === 0 ? 0 : undefined;
    this.#block = new Cached(caches.blocks, () => this.#read(), ({ bytes }) => bytes.length);
    this.#vectors = columns.map((_, index) =>
      new Cached(caches.vectors, () => this.block().column(index), vectorBytes)
    );
  }

  /** Returns false if the file is no longer the version listed. Either way, `release` it. */
  hold(): boolean {
    this.#holders++;
    this.#descriptor ??= openEntry(this.entry);
    if (this.#descriptor !== undefined) this.#open.add(this);
    return this.#descriptor !== undefined;
  }

  release(): void {
    if (--this.#holders > 0) return;
    this.#close();
    this.#detached = undefined;
    for (const cached of [this.#block, ...this.#vectors]) cached.drop();
  }

  /** Keeps this version in memory instead. Its identity may then pass to a later one. */
  detach(): void {
    this.#detached = readEntry(this.#descriptor!, this.entry);
    this.#close();
  }

  get isDetached(): boolean {
    return this.#detached !== undefined;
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
    return isDone || this.isDetached
      ? undefined
      : { entry: this.entry, columns: this.#columns, wanted };
  }

  accept({ wanted }: DecodeTask, { rowCount, vectors }: Decoded): void {
    this.#rowCount = rowCount;
    wanted.forEach((index, i) => {
      this.#decoded.add(index);
      this.#vectors[index]!.set(vectors[i]!);
    });
  }

  #close(): void {
    if (this.#descriptor !== undefined) fs.closeSync(this.#descriptor);
    this.#descriptor = undefined;
    this.#open.delete(this);
  }

  #read(): ZidBlock {
    if (this.#detached) return blockOf(this.#detached, this.entry.path, this.#columns);
    const descriptor = this.#descriptor ?? openEntry(this.entry);
    if (descriptor === undefined) throw changedMeanwhile(this.entry.path);
    try {
      return blockOf(readEntry(descriptor, this.entry), this.entry.path, this.#columns);
    } finally {
      if (descriptor !== this.#descriptor) fs.closeSync(descriptor);
    }
  }
}

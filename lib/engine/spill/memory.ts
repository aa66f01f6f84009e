import { collectGarbage, MOST_GARBAGE_BYTES } from "../../columns/memory/garbage.ts";
import { tuning } from "../tuning.ts";

/** Bytes that are added at the end, read from anywhere, and gone once it is disposed. */
export interface SpillFile extends Disposable {
  readonly size: number;
  append(bytes: Uint8Array): void;
  read(start: number, length: number): Uint8Array<ArrayBuffer>;
}

/** How much may be held, and where the rest goes. */
export interface MemoryLimit {
  readonly bytes: number;
  readonly openFile: () => SpillFile;
}

export const NO_LIMIT: MemoryLimit = {
  bytes: Infinity,
  openFile(): never {
    throw new TypeError("without a limit, nothing goes to a file");
  },
};

/** An operator may always hold one part in this many, so that a later one is not starved. */
const ASSURED_PARTS = 8;
/** Garbage may grow to one part in this many. */
const GARBAGE_PARTS = 4;
/** A merge holds a block of each run, and a few copies of it. */
const BLOCKS_IN_LIMIT = 1024;
const MOST_BLOCK_BYTES = 2 ** 20;

/** What sorting some rows takes: arrays that grow by doubling, and four words for each row. */
export function sortingBytes(bytes: number, rows: number): number {
  return bytes * 2 + rows * 16;
}

/** What one statement may hold, and the temporary files that it has open. */
export class Memory implements Disposable {
  readonly limitBytes: number;
  /** What each operator may hold whatever the others do. */
  readonly assuredBytes: number;
  /** How much of a temporary file is written or read at a time. */
  readonly blockBytes: number;
  readonly #openFile: () => SpillFile;
  readonly #holders = new Map<object, number>();
  readonly #files = new Set<Disposable>();
  #heldBytes = 0;
  #garbageBytes = 0;

  constructor({ bytes: limitBytes, openFile } = NO_LIMIT) {
    this.#openFile = openFile;
    const least = tuning.batchRows * Int32Array.BYTES_PER_ELEMENT;
    this.limitBytes = limitBytes;
    this.assuredBytes = Math.max(least, limitBytes / ASSURED_PARTS);
    this.blockBytes = Math.max(least, Math.min(MOST_BLOCK_BYTES, limitBytes / BLOCKS_IN_LIMIT));
  }

  /** Records how much something holds now, and returns whether it may. */
  hold(holder: object, bytes: number): boolean {
    this.#heldBytes += bytes - (this.#holders.get(holder) ?? 0);
    this.#holders.set(holder, bytes);
    return this.#heldBytes <= this.limitBytes || bytes <= this.assuredBytes;
  }

  release(holder: object): void {
    this.#heldBytes -= this.#holders.get(holder) ?? 0;
    this.#holders.delete(holder);
  }

  /** `release`, for a holder whose room is about to be used again. */
  reclaim(holder: object): void {
    this.discard(this.#holders.get(holder) ?? 0);
    this.release(holder);
  }

  /** Notes garbage. It is collected by its size alone, so that the peak does not depend on timing. */
  discard(bytes: number): void {
    this.#garbageBytes += bytes;
    if (this.#garbageBytes < Math.max(MOST_GARBAGE_BYTES, this.limitBytes / GARBAGE_PARTS)) return;
    this.#garbageBytes = 0;
    collectGarbage();
  }

  /** A task that is stopped never runs again, so its files are closed with the statement. */
  open(): SpillFile {
    const file = this.#openFile();
    this.#files.add(file);
    return file;
  }

  close(file: Disposable): void {
    if (this.#files.delete(file)) file[Symbol.dispose]();
  }

  [Symbol.dispose](): void {
    for (const file of this.#files) this.close(file);
  }
}

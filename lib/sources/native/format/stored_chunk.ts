import type { Loan } from "../../../columns/memory/loan.ts";
import { everyRow } from "../../../columns/selection.ts";
import type { Stats } from "../../../columns/source.ts";
import { type Vector, vectorBytes } from "../../../columns/vector.ts";
import { ZiqError } from "../../../text/error.ts";
import { type Cache, Cached } from "../../table/cache.ts";
import type { Chunk } from "../../table/chunk.ts";
import { decodeVector } from "./blob_codec.ts";
import type { Container } from "../container.ts";
import { checksumOf } from "./records.ts";
import { DAMAGE_HINT, unlessDamaged } from "../sqlite/failure.ts";

export interface BlobRef {
  readonly id: number;
  readonly size: number;
  readonly checksum: number;
}

/** A chunk as the catalog lists it. */
export interface ChunkEntry extends BlobRef, Stats {
  /** The blob of its `indexOrder`, or "sorted" if it needs none. Missing without an index. */
  readonly index?: BlobRef | "sorted";
}

export type BlobStore = Pick<Container, "name" | "blob" | "copiesBlobs">;

/** Where chunks are loaded from and kept. */
export interface Storage {
  readonly container: BlobStore;
  readonly cache: Cache;
}

export function damaged(container: BlobStore, what: string): ZiqError {
  const details = { path: container.name, hint: DAMAGE_HINT };
  return new ZiqError("damaged", `the database is damaged: ${what}`, details);
}

/** A blob that passes its checksum, or undefined. */
export function soundBlob(
  container: BlobStore,
  { id, size, checksum }: BlobRef,
): Uint8Array | undefined {
  return unlessDamaged(() =>
    container.blob(id, (bytes) => bytes.length === size && checksumOf(id, bytes) === checksum)
  );
}

/** Reads a blob and verifies it. `label` says what it holds, for the error. */
export function readBlob(container: BlobStore, ref: BlobRef, label: string): Uint8Array {
  const bytes = soundBlob(container, ref);
  if (bytes === undefined) throw damaged(container, `${label} is missing or fails its checksum`);
  return bytes;
}

export class StoredChunk implements Chunk {
  readonly length: number;
  readonly bytes: number;
  readonly stats: Stats;
  readonly order: (() => ArrayLike<number>) | undefined;
  readonly #vector: Cached<Vector>;
  readonly #order: Cached<Uint16Array> | undefined;
  readonly #read: () => Uint8Array;
  /** Only the first time: a chunk that is wanted again is worth its place in the cache. */
  #mayLend: boolean;

  constructor({ container, cache }: Storage, entry: ChunkEntry, length: number, label: string) {
    this.length = length;
    this.bytes = entry.size;
    this.stats = entry;
    this.#read = () => readBlob(container, entry, label);
    this.#mayLend = container.copiesBlobs === true;
    this.#vector = new Cached(cache, () => decodeVector(this.#read()), vectorBytes);
    const { index } = entry;
    if (typeof index === "object") {
      const order = this.#order = new Cached<Uint16Array>(cache, () => {
        const bytes = readBlob(container, index, `the index of ${label}`);
        return new Uint16Array(new Uint8Array(bytes).buffer);
      }, (order) => order.byteLength);
      this.order = () => order.get();
    } else if (index === "sorted") this.order = () => everyRow(length);
  }

  load(loan?: Loan): Vector {
    if (loan === undefined || !this.#mayLend || this.#vector.isHeld) return this.#vector.get();
    this.#mayLend = false;
    const bytes = this.#read();
    if (bytes.length === bytes.buffer.byteLength) loan.add(bytes.buffer as ArrayBuffer);
    return decodeVector(bytes);
  }

  /** Spares the first reader from fetching what was just written. */
  prime(vector: Vector): void {
    this.#vector.set(vector);
  }

  /** Frees the memory of a chunk that the latest state no longer has. */
  release(): void {
    this.#vector.drop();
    this.#order?.drop();
  }
}

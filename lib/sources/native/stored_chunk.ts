import { everyRow } from "../../columns/selection.ts";
import type { Stats } from "../../columns/source.ts";
import { type Vector, vectorBytes } from "../../columns/vector.ts";
import { ZiqError } from "../../text/error.ts";
import { type Cache, Cached } from "../table/cache.ts";
import type { Chunk } from "../table/chunk.ts";
import { decodeVector } from "./blob_codec.ts";
import type { Container } from "./container.ts";
import { checksumOf } from "./records.ts";
import { DAMAGE_HINT } from "./sqlite_failure.ts";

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

/** Where chunks are loaded from and kept. */
export interface Storage {
  readonly container: Container;
  readonly cache: Cache;
}

export function damaged(container: Container, what: string): ZiqError {
  const details = { path: container.name, hint: DAMAGE_HINT };
  return new ZiqError("damaged", `the database is damaged: ${what}`, details);
}

/** Reads a blob and verifies it. `label` says what it holds, for the error. */
export function readBlob(container: Container, ref: BlobRef, label: string): Uint8Array {
  const bytes = container.blob(
    ref.id,
    (bytes) => bytes.length === ref.size && checksumOf(ref.id, bytes) === ref.checksum,
  );
  if (bytes === undefined) throw damaged(container, `${label} is missing or fails its checksum`);
  return bytes;
}

export class StoredChunk implements Chunk {
  readonly entry: ChunkEntry;
  readonly length: number;
  readonly stats: Stats;
  readonly order: (() => ArrayLike<number>) | undefined;
  readonly #vector: Cached<Vector>;
  readonly #order: Cached<Uint16Array> | undefined;

  constructor({ container, cache }: Storage, entry: ChunkEntry, length: number, label: string) {
    this.entry = entry;
    this.length = length;
    this.stats = entry;
    const load = (): Vector => decodeVector(readBlob(container, entry, label));
    this.#vector = new Cached(cache, load, vectorBytes);
    const { index } = entry;
    if (typeof index === "object") {
      const order = this.#order = new Cached<Uint16Array>(cache, () => {
        const bytes = readBlob(container, index, `the index of ${label}`);
        return new Uint16Array(new Uint8Array(bytes).buffer);
      }, (order) => order.byteLength);
      this.order = () => order.get();
    } else if (index === "sorted") this.order = () => everyRow(length);
  }

  load(): Vector {
    return this.#vector.get();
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

export function blobsOf(entry: ChunkEntry): BlobRef[] {
  return typeof entry.index === "object" ? [entry, entry.index] : [entry];
}

// From tables in memory to blobs and a catalog.
import { hasIndex, type Schema } from "../../columns/schema.ts";
import { type Vector, vectorBytes } from "../../columns/vector.ts";
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import type { ColumnPart } from "../table/column_part.ts";
import type { ColumnTable } from "../table/column_table.ts";
import { decodeVector, encodeVector } from "./blob_codec.ts";
import type { ContainerWriter } from "./container.ts";
import { compacted, indexOrder, statsOf } from "../table/encoding.ts";
import { checksumOf } from "./records.ts";
import { type Catalog, chunkLabel, type State, storedChunks } from "./state.ts";
import {
  type BlobRef,
  blobsOf,
  type ChunkEntry,
  type Storage,
  StoredChunk,
} from "./stored_chunk.ts";

export function catalogBlobs({ tables }: Catalog): BlobRef[] {
  return tables.flatMap((table) => table.segments).flatMap(({ deleted, columns }) => [
    ...deleted === null ? [] : [deleted],
    ...columns.flatMap((entry) => entry === null ? [] : blobsOf(entry)),
  ]);
}

/** Writes the blobs of one transaction. */
export class SegmentWriter {
  readonly #storage: Storage;
  readonly #writer: ContainerWriter;
  readonly #before: State;
  readonly #written: StoredChunk[] = [];
  #nextBlob: number;

  constructor(storage: Storage, writer: ContainerWriter, before: State) {
    this.#storage = storage;
    this.#writer = writer;
    this.#before = before;
    this.#nextBlob = before.catalog.nextBlob;
  }

  /** Stores every part that is not stored as it should be; with `fullOnly`, in full segments only. */
  store(table: ColumnTable, fullOnly = false): ColumnTable {
    const { struct, segmentBits } = table;
    return table.withChunks((part, column, { start, length }) => {
      const indexed = hasIndex(struct.members[column]!);
      if (isStored(part, indexed) || (fullOnly && length < 2 ** segmentBits)) return undefined;
      return this.#storeChunk(part.vector(), indexed, chunkLabel(struct, column, start, length));
    });
  }

  /** Lists tables that `store` returned, and deletes every blob that they no longer use. */
  finish(schema: Schema, tables: readonly ColumnTable[]): Catalog {
    const entries = tables.map((table) => ({
      rowCount: table.rowCount,
      deletedCount: table.deletedCount,
      segments: table.segments.map(({ deleted, parts }) => ({
        deleted: deleted && this.#put(deleted),
        columns: parts.map(({ chunk }) => (chunk as StoredChunk | null)?.entry ?? null),
      })),
    }));
    const old = this.#before.catalog;
    const catalog = { ...old, nextBlob: this.#nextBlob, schema, tables: entries };
    const kept = new Set(catalogBlobs(catalog).map(({ id }) => id));
    const candidates = [
      ...catalogBlobs(old),
      ...this.#written.flatMap(({ entry }) => blobsOf(entry)),
    ];
    for (const { id } of candidates) if (!kept.has(id)) this.#writer.deleteBlob(id);
    for (const chunk of [...storedChunks(this.#before.tables), ...this.#written]) {
      if (!kept.has(chunk.entry.id)) chunk.release();
    }
    return catalog;
  }

  /** Deletes the blobs of work that a savepoint undid, when the commit needs no new catalog. */
  discard(): void {
    for (const { id } of this.#written.flatMap(({ entry }) => blobsOf(entry))) {
      this.#writer.deleteBlob(id);
    }
    this.abandon();
  }

  /** Frees what was cached for a transaction that did not commit. */
  abandon(): void {
    for (const chunk of this.#written) chunk.release();
  }

  #put(bytes: Uint8Array): BlobRef {
    const id = this.#nextBlob++;
    this.#writer.putBlob(id, bytes);
    return { id, size: bytes.length, checksum: checksumOf(id, bytes) };
  }

  #storeChunk(values: Vector, indexed: boolean, label: string): StoredChunk {
    const vector = compacted(values);
    if (vectorBytes(vector) > LIMITS.chunkBytes) {
      const limit = `${LIMITS.chunkBytes / 2 ** 20} MiB`;
      throw new ZiqError("limit", `${label} would take more than the limit of ${limit}`);
    }
    const order = indexed ? indexOrder(vector) : undefined;
    const blob = encodeVector(vector);
    const entry: ChunkEntry = {
      ...this.#put(blob),
      ...statsOf(vector, order),
      // An index of no rows is stored as none: the bounds already say that nothing matches.
      index: order === null
        ? "sorted"
        : order?.length
        ? this.#put(new Uint8Array(order.buffer))
        : undefined,
    };
    const chunk = new StoredChunk(this.#storage, entry, vector.length, label);
    chunk.prime(decodeVector(blob));
    this.#written.push(chunk);
    return chunk;
  }
}

function isStored({ chunk, isFolded }: ColumnPart, indexed: boolean): boolean {
  if (!isFolded || chunk === null) return isFolded;
  if (!(chunk instanceof StoredChunk)) return false;
  return chunk.entry.min === null || indexed === (chunk.entry.index !== undefined);
}

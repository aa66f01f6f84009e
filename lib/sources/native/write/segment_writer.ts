// From tables in memory to blobs and a catalog.
import { hasIndex, type Schema } from "../../../columns/schema.ts";
import type { ColumnPart } from "../../table/column_part.ts";
import type { ColumnTable } from "../../table/column_table.ts";
import { sealedBytes } from "../../table/compaction.ts";
import { compacted, indexOrder, statsOf } from "../../table/encoding.ts";
import type { Layer } from "../../table/layer.ts";
import { PIECE_BYTES } from "../../table/sizes.ts";
import { decodeVector, encodeVector } from "../format/blob_codec.ts";
import type { ContainerWriter } from "../container.ts";
import { asOneLayer, canWriteWhole, layersToStore, writtenBytes } from "./fold_plan.ts";
import { LAYERED_FORMAT } from "../format/version.ts";
import { checksumOf } from "../format/records.ts";
import { type Catalog, chunkLabel, type State, storedLayers } from "../format/state.ts";
import type { BlobRef, Storage } from "../format/stored_chunk.ts";
import {
  blobsOf,
  columnEntry,
  encodeMap,
  type LayerEntry,
  StoredLayer,
} from "../format/stored_layer.ts";

/** A part whose segment may yet grow waits in memory up to this many bytes. */
const GROWING_BYTES = 2 * PIECE_BYTES;

export function catalogBlobs({ tables }: Catalog): BlobRef[] {
  return tables.flatMap((table) => table.segments).flatMap(({ deleted, columns }) => [
    ...deleted === null ? [] : [deleted],
    ...columns.flatMap(blobsOf),
  ]);
}

export interface Storing {
  /** As in `canWriteWhole`. Missing if the format has layers anyway. */
  readonly allowance: number | undefined;
  /** Whether the transaction goes on, so that this only frees memory. */
  readonly isEarly: boolean;
}

/** Writes the blobs of one transaction. */
export class SegmentWriter {
  readonly #storage: Storage;
  readonly #writer: ContainerWriter;
  readonly #before: State;
  readonly #written: StoredLayer[] = [];
  #nextBlob: number;

  constructor(storage: Storage, writer: ContainerWriter, before: State) {
    this.#storage = storage;
    this.#writer = writer;
    this.#before = before;
    this.#nextBlob = before.catalog.nextBlob;
  }

  /** Stores the parts that are not stored as they should be. */
  store(patched: readonly ColumnTable[], { allowance, isEarly }: Storing): ColumnTable[] {
    const { segmentBits } = this.#before.catalog;
    const tables = patched.map((table) => table.withParts((part) => part.layered()));
    const waits = (part: ColumnPart): boolean =>
      isEarly && part.length < 2 ** segmentBits && writtenBytes(part) <= GROWING_BYTES;
    const changed = new Set(
      tables.flatMap(({ stored }) => stored.flatMap(({ parts }) => parts))
        .filter((part) => part.stack.layers.some(({ isWritten }) => isWritten) && !waits(part)),
    );
    const isWhole = allowance !== undefined && canWriteWhole([...changed], allowance);
    return tables.map((table) =>
      table.withParts((part, column, { start, length }) => {
        const indexed = hasIndex(table.struct.members[column]!);
        let layers: Iterable<Layer> = part.stack.layers;
        if (changed.has(part)) {
          layers = isWhole ? [asOneLayer(part)] : layersToStore(part, segmentBits);
        } else if (
          isEarly || part.stack.layers.every((layer) => isStored(layer, indexed))
        ) return part;
        const label = chunkLabel(table.struct, column, start, length);
        const store = (layer: Layer): Layer => {
          if (isStored(layer, indexed)) return layer;
          // What is likely to be read or merged next stays in the cache.
          const isKept = layer.chunk.length === length || layer.bytes < sealedBytes(segmentBits);
          return this.#storeLayer(layer, { indexed, label, isKept });
        };
        return part.replacedBy(Array.from(layers, store));
      })
    );
  }

  /** Lists tables that `store` returned, and deletes every blob that they no longer use. */
  finish(schema: Schema, tables: readonly ColumnTable[], leastFormat: number): Catalog {
    const entries = tables.map((table) => ({
      rowCount: table.rowCount,
      deletedCount: table.deletedCount,
      segments: table.stored.map(({ deleted, parts, length }) => ({
        deleted: deleted && this.#put(deleted),
        columns: parts.map(({ stack }) =>
          columnEntry(stack.layers.map((layer) => (layer as StoredLayer).entry), length)
        ),
      })),
    }));
    const isLayered = entries.some(({ segments }) =>
      segments.some(({ columns }) => columns.some((entry) => entry !== null && "layers" in entry))
    );
    const old = this.#before.catalog;
    const format = Math.max(leastFormat, isLayered ? LAYERED_FORMAT : 0);
    const catalog = { ...old, format, nextBlob: this.#nextBlob, schema, tables: entries };
    const kept = new Set(catalogBlobs(catalog).map(({ id }) => id));
    const candidates = [
      ...catalogBlobs(old),
      ...this.#writtenBlobs(),
    ];
    for (const { id } of candidates) if (!kept.has(id)) this.#writer.deleteBlob(id);
    for (const { entry, chunk } of [...storedLayers(this.#before.tables), ...this.#written]) {
      if (!kept.has(entry.id)) chunk.release();
    }
    return catalog;
  }

  /** Deletes the blobs of work that a savepoint undid, when the commit needs no new catalog. */
  discard(): void {
    for (const { id } of this.#writtenBlobs()) this.#writer.deleteBlob(id);
    this.abandon();
  }

  /** Frees what was cached for a transaction that did not commit. */
  abandon(): void {
    for (const { chunk } of this.#written) chunk.release();
  }

  #writtenBlobs(): BlobRef[] {
    return blobsOf({ layers: this.#written.map(({ entry }) => entry) });
  }

  #put(bytes: Uint8Array): BlobRef {
    const id = this.#nextBlob++;
    this.#writer.putBlob(id, bytes);
    return { id, size: bytes.length, checksum: checksumOf(id, bytes) };
  }

  #storeLayer(
    layer: Layer,
    { indexed, label, isKept }: { indexed: boolean; label: string; isKept: boolean },
  ): StoredLayer {
    const vector = compacted(layer.chunk.load());
    const order = indexed ? indexOrder(vector) : undefined;
    const blob = encodeVector(vector);
    const map = layer.map?.();
    const entry: LayerEntry = {
      ...this.#put(blob),
      ...statsOf(vector, order),
      // An index of no rows is stored as none: the bounds already say that nothing matches.
      index: order === null
        ? "sorted"
        : order?.length
        ? this.#put(new Uint8Array(order.buffer))
        : undefined,
      from: layer.from,
      to: layer.to,
      map: map && { ...this.#put(encodeMap(map)), rows: vector.length },
      removals: layer.removals,
    };
    const stored = new StoredLayer(this.#storage, entry, label, map);
    if (isKept) stored.chunk.prime(decodeVector(blob));
    this.#written.push(stored);
    return stored;
  }
}

function isStored(layer: Layer, indexed: boolean): boolean {
  if (!(layer instanceof StoredLayer)) return false;
  return layer.entry.min === null || indexed === (layer.entry.index !== undefined);
}

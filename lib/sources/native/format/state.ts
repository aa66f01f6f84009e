// From the log to tables in memory.
import { pathOf } from "../../../columns/embedded.ts";
import type { Schema, Struct } from "../../../columns/schema.ts";
import type { View } from "../../../columns/source.ts";
import { ColumnTable } from "../../table/column_table.ts";
import type { ContainerReader } from "../container.ts";
import { applySteps, type DeltaStep, stepRows } from "./delta.ts";
import { FORMAT_VERSION, newerFormat } from "./version.ts";
import { formatHead, type Head, isSound, parseBody, parseHead, recordBody } from "./records.ts";
import { unlessDamaged } from "../sqlite/failure.ts";
import { type BlobRef, damaged, readBlob, type Storage } from "./stored_chunk.ts";
import { type ColumnEntry, layerEntries, StoredLayer } from "./stored_layer.ts";

export interface SegmentEntry {
  /** The bitmap of deleted rows. */
  readonly deleted: BlobRef | null;
  readonly columns: readonly ColumnEntry[];
}

export interface TableEntry {
  readonly rowCount: number;
  readonly deletedCount: number;
  readonly segments: readonly SegmentEntry[];
}

/** The stored description of everything but the delta. Its JSON is part of the file format. */
export interface Catalog {
  /** As in the file's header, but under the checksum. */
  readonly format: number;
  readonly segmentBits: number;
  readonly nextBlob: number;
  readonly schema: Schema;
  /** In the order of the schema's structs. */
  readonly tables: readonly TableEntry[];
}

/** How much the delta holds. */
export interface DeltaSize {
  readonly rows: number;
  readonly bytes: number;
}

export const EMPTY_DELTA: DeltaSize = { rows: 0, bytes: 0 };

/** The database as of one commit. It never changes. */
export class State implements View {
  readonly head: Head;
  readonly headText: string;
  readonly catalog: Catalog;
  readonly schema: Schema;
  readonly tables: readonly ColumnTable[];
  readonly delta: DeltaSize;

  constructor(head: Head, catalog: Catalog, tables: readonly ColumnTable[], delta: DeltaSize) {
    this.head = head;
    this.headText = formatHead(head);
    this.catalog = catalog;
    this.schema = catalog.schema;
    this.tables = tables;
    this.delta = delta;
  }

  table(struct: string): ColumnTable {
    return this.tables.find((table) => table.struct.name === struct)!;
  }
}

/** What messages call a chunk. */
export function chunkLabel(struct: Struct, column: number, start: number, length: number): string {
  return `${struct.name}.${pathOf(struct, column).join(".")} in rows ${start + 1} to ${
    start + length
  }`;
}

export function deletionsLabel(struct: Struct, start: number): string {
  return `the list of deleted ${struct.name} rows from row ${start + 1}`;
}

export function storedLayers(tables: readonly ColumnTable[]): StoredLayer[] {
  return tables.flatMap((table) => table.stored)
    .flatMap((segment) => segment.parts.flatMap((part) => part.stack.layers))
    .filter((layer) => layer instanceof StoredLayer);
}

export function tablesOf(storage: Storage, catalog: Catalog, previous?: State): ColumnTable[] {
  // Layers that another process left alone keep what is cached of them.
  const known = new Map(
    storedLayers(previous?.tables ?? []).map((layer) => [layer.entry.id, layer]),
  );
  const { segmentBits } = catalog;
  const tables = catalog.schema.structs.map((struct, index) => {
    const { rowCount, deletedCount, segments } = catalog.tables[index]!;
    return ColumnTable.of(struct, {
      rowCount,
      deletedCount,
      chunk: (segment, column, length) =>
        layerEntries(segments[segment]!.columns[column], length).map((entry) => {
          const same = known.get(entry.id);
          if (same?.entry.checksum === entry.checksum && known.delete(entry.id)) return same;
          const label = chunkLabel(struct, column, segment << segmentBits, length);
          return new StoredLayer(storage, entry, label);
        }),
      deleted(segment): Uint8Array | null {
        const ref = segments[segment]!.deleted;
        return ref &&
          readBlob(storage.container, ref, deletionsLabel(struct, segment << segmentBits));
      },
    }, { segmentBits, cache: storage.cache });
  });
  for (const { chunk } of known.values()) chunk.release();
  return tables;
}

function loadCatalog(
  storage: Storage,
  reader: ContainerReader,
  base: number,
  previous?: State,
): State {
  const first = unlessDamaged(() => reader.records(base, base)[0]);
  const record = isSound(first, base) ? first : reader.spare();
  if (!isSound(record, base)) {
    throw damaged(
      storage.container,
      "both copies of the catalog are missing or fail their checksums",
    );
  }
  let catalog = parseBody(record.body) as Catalog;
  if (previous !== undefined && recordBody(previous.schema) === recordBody(catalog.schema)) {
    // Queries that are bound to the schema stay valid for as long as it is the same object.
    catalog = { ...catalog, schema: previous.schema };
  }
  return new State(
    { base, last: base, format: catalog.format },
    catalog,
    tablesOf(storage, catalog, previous),
    EMPTY_DELTA,
  );
}

/** The state that `reader` sees, reading only what `previous` lacks. */
export function loadState(storage: Storage, reader: ContainerReader, previous?: State): State {
  const text = reader.head();
  if (previous !== undefined && text === previous.headText) return previous;
  const head = parseHead(text);
  if (head === undefined) throw damaged(storage.container, "the head of the log is unreadable");
  if (head.format > FORMAT_VERSION) throw newerFormat(storage.container.name, head.format);
  const start = previous?.head.base === head.base && previous.head.last < head.last
    ? previous
    : loadCatalog(storage, reader, head.base, previous);
  const first = start.head.last + 1;
  const records = first > head.last ? [] : reader.records(first, head.last);
  const steps: DeltaStep[] = [];
  let { rows, bytes } = start.delta;
  for (let sequence = first; sequence <= head.last; sequence++) {
    const record = records[sequence - first];
    if (!isSound(record, sequence)) {
      throw damaged(storage.container, `commit ${sequence} is missing or fails its checksum`);
    }
    bytes += record.body.length;
    for (const step of parseBody(record.body) as DeltaStep[]) {
      rows += stepRows(step);
      steps.push(step);
    }
  }
  return new State(head, start.catalog, applySteps(start.tables, steps), { rows, bytes });
}

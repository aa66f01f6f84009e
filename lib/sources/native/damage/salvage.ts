// Makes tables out of whatever in a damaged file passes its checksum, and lists the rest.
import { countBits, newBitmap } from "../../../columns/bitmap.ts";
import type { Schema, Struct } from "../../../columns/schema.ts";
import type { View } from "../../../columns/source.ts";
import { targetOf } from "../../../columns/types.ts";
import { ZiqError } from "../../../text/error.ts";
import { counted } from "../../../text/printable.ts";
import { Cache } from "../../table/cache.ts";
import { ColumnTable } from "../../table/column_table.ts";
import type { LogRecord } from "../container.ts";
import { applySteps, type DeltaStep } from "../format/delta.ts";
import { FORMAT_VERSION, newerFormat } from "../format/version.ts";
import { isSound, parseBody, parseHead } from "../format/records.ts";
import type { SqlitePages } from "./sqlite_pages.ts";
import { SqliteRemains } from "./sqlite_remains.ts";
import { type Catalog, deletionsLabel, type TableEntry } from "../format/state.ts";
import { soundBlob, type Storage } from "../format/stored_chunk.ts";
import { salvageColumn } from "./salvage_column.ts";

const CACHE_BYTES = 64 * 2 ** 20;

/** Values that were lost are null or empty in it, so it may break its schema's constraints. */
export interface Salvage extends View {
  /** What could not be read, a line each. */
  readonly losses: readonly string[];
}

function salvageTable(
  storage: Storage,
  struct: Struct,
  { rowCount, segments }: TableEntry,
  segmentBits: number,
  losses: string[],
): ColumnTable {
  let deletedCount = 0;
  const kept = segments.map(({ columns, deleted: ref }, index) => {
    const start = index << segmentBits;
    const length = Math.min(2 ** segmentBits, rowCount - start);
    const salvaged = columns.map((entry, column) =>
      salvageColumn(storage, entry, { struct, column, start, length })
    );
    const lost = salvaged.flatMap(({ losses }) => losses);
    const chunks = salvaged.map(({ layers }) => layers);
    let deleted = ref && soundBlob(storage.container, ref);
    if (chunks.every((chunk) => chunk === null)) {
      losses.push(`${struct.name} rows ${start + 1} to ${start + length} are lost`);
      deleted = newBitmap(length).fill(0xff);
    } else for (const line of lost) losses.push(line);
    if (deleted === undefined) {
      losses.push(`${deletionsLabel(struct, start)} is lost, so those rows are back`);
    }
    if (deleted) deletedCount += countBits(deleted, length);
    // A fresh bitmap, since rows that the delta adds must not find their bits set.
    const last = length >>> 3;
    return {
      chunks,
      deleted: deleted?.map((byte, i) => i === last ? byte & (1 << length % 8) - 1 : byte),
    };
  });
  return ColumnTable.of(struct, {
    rowCount,
    deletedCount,
    chunk: (segment, column) => kept[segment]!.chunks[column] ?? null,
    deleted: (segment) => kept[segment]!.deleted ?? null,
  }, { segmentBits, cache: storage.cache });
}

/** Every value or array item that a step writes to a column. */
function valuesIn(step: Exclude<DeltaStep, { 0: "delete" }>, column: number): unknown[] {
  if (step[0] !== "edit") return (step[3][column] as unknown[] | null)?.flat() ?? [];
  return step[3] === column ? step[4].flat().map(([, item]) => item) : [];
}

/** Applies steps with some missing between them. Rows that those had added stand in as deleted ones. */
function replay(
  schema: Schema,
  tables: readonly ColumnTable[],
  steps: readonly DeltaStep[],
): ColumnTable[] {
  const counts = tables.map((table) => table.rowCount);
  const linked = tables.map(() => 0);
  const deleted = tables.map(() => new Set<number>());
  const mended: DeltaStep[] = [];
  const growTo = (table: number, count: number): void => {
    const first = counts[table]!;
    if (count > first) mended.push(["insert", table, count - first, [], first]);
    for (let row = first; row < count; row++) deleted[table]!.add(row);
    counts[table] = Math.max(first, count);
  };
  for (const step of steps) {
    const table = step[1];
    growTo(table, step[0] === "insert" ? step[4] : step[2].at(-1)! + 1);
    if (step[0] === "delete") {
      for (const row of step[2]) deleted[table]!.add(row);
      continue;
    }
    mended.push(step);
    if (step[0] === "insert") counts[table]! += step[2];
    schema.structs[table]!.members.forEach(({ type }, column) => {
      const target = schema.structs.findIndex(({ name }) => name === targetOf(type));
      for (const row of target < 0 ? [] : valuesIn(step, column)) {
        if (row !== null) linked[target] = Math.max(linked[target]!, Number(row) + 1);
      }
    });
  }
  linked.forEach((count, table) => growTo(table, count));
  return applySteps(tables, mended).map((table, index) => {
    const rows = [...deleted[index]!].filter((row) => !table.isDeleted(row));
    return table.patch({ added: 0, cells: new Map(), deleted: rows });
  });
}

function lostCommits(from: number, to: number): string {
  return from === to
    ? `commit ${from} is lost`
    : `${counted(to - from + 1, "commit")} are lost: ${from} to ${to}`;
}

/** Throws if no catalog is left. The result reads from `pages`. */
export function salvage(path: string, pages: SqlitePages): Salvage {
  const remains = new SqliteRemains(path, pages);
  const sound = remains.records.filter((record) => isSound(record, record.sequence));
  const log = [...new Map(sound.map((record) => [record.sequence, record])).values()]
    .sort((a, b) => a.sequence - b.sequence);
  const base = log.findLastIndex(({ body }) => body.startsWith("{"));
  const head = remains.heads.flatMap((text) => parseHead(text) ?? [])
    .sort((a, b) => a.last - b.last).at(-1);
  // An older catalog, left in a free page, does not fit the commits after a newer one.
  if (base < 0 || (head !== undefined && head.base > log[base]!.sequence)) {
    const reason =
      "nothing can be recovered: this is not a ziq database, or both copies of its catalog are lost";
    throw new ZiqError("damaged", reason, {
      path,
      hint: '"ziq db restore PATH" puts a backup in its place',
    });
  }
  const [first, ...deltas] = log.slice(base) as [LogRecord, ...LogRecord[]];
  const { format, schema, segmentBits, tables: entries } = parseBody(first.body) as Catalog;
  if (format > FORMAT_VERSION) throw newerFormat(path, format);

  const losses: string[] = [];
  const storage = { container: remains, cache: new Cache(CACHE_BYTES) };
  const stored = schema.structs.map((struct, index) =>
    salvageTable(storage, struct, entries[index]!, segmentBits, losses)
  );
  let last = first.sequence;
  for (const { sequence } of deltas) {
    if (sequence > last + 1) losses.push(lostCommits(last + 1, sequence - 1));
    last = sequence;
  }
  if (head === undefined || head.last < last) {
    losses.push(`the head of the log is lost, and with it any commit after commit ${last}`);
  } else if (head.last > last) losses.push(lostCommits(last + 1, head.last));
  const steps = deltas.flatMap(({ body }) => parseBody(body) as DeltaStep[]);
  const tables = new Map(replay(schema, stored, steps).map((table) => [table.struct.name, table]));
  return { schema, losses, table: (struct) => tables.get(struct)! };
}

// Checks every stored byte of a database that opens.
import { countBits } from "../../../columns/bitmap.ts";
import { compareCells, compareValues } from "../../../columns/compare.ts";
import type { Struct } from "../../../columns/schema.ts";
import { everyRow } from "../../../columns/selection.ts";
import { isNull, type Vector } from "../../../columns/vector.ts";
import { ACTIONS } from "../../table/array_edits.ts";
import { decodeVector } from "../format/blob_codec.ts";
import type { Container, ContainerReader } from "../container.ts";
import { statsOf } from "../../table/encoding.ts";
import { isSound } from "../format/records.ts";
import { isDamage, unlessDamaged } from "../sqlite/failure.ts";
import { chunkLabel, type State, type TableEntry } from "../format/state.ts";
import { soundBlob } from "../format/stored_chunk.ts";
import { decodeMap, layerEntries, type LayerEntry, layerRows } from "../format/stored_layer.ts";

const UNSOUND = "is missing or fails its checksum";

/** Whether `positions` lists each value that is not null once, in order. */
function isOrderOf(vector: Vector, positions: ArrayLike<number>, nulls: number): boolean {
  const seen = new Uint8Array(vector.length);
  for (let i = 0; i < positions.length; i++) {
    const at = positions[i]!;
    if (seen[at]!++ !== 0 || isNull(vector, at)) return false;
    if (i > 0 && compareCells(vector, positions[i - 1]!, vector, at) > 0) return false;
  }
  return positions.length === vector.length - nulls;
}

/** Whether a layer's map lists ascending positions within its bounds, and an action for each edit. */
function isMapOf(vector: Vector, entry: LayerEntry, blob: Uint8Array): boolean {
  const items = vector.kind === "list" && entry.removals !== undefined ? vector.child.length : 0;
  if (blob.length !== 6 * layerRows(entry) + items) return false;
  const { positions, actions } = decodeMap(blob, entry);
  return positions[0] === entry.from && positions.at(-1) === entry.to - 1 &&
    positions.every((position, i) => i === 0 || position > positions[i - 1]!) &&
    (actions?.every((action) => action < ACTIONS.length) ?? true);
}

function* inspectLayer(
  container: Container,
  entry: LayerEntry,
  segmentLength: number,
  label: string,
): Generator<string> {
  const length = layerRows(entry);
  const map = entry.map ? soundBlob(container, entry.map) : null;
  const { index } = entry;
  const blob = soundBlob(container, entry);
  const indexBlob = typeof index === "object" ? soundBlob(container, index) : null;
  if (indexBlob === undefined) yield `the index of ${label} ${UNSOUND}`;
  if (blob === undefined || map === undefined) return yield `${label} ${UNSOUND}`;
  const vector = decodeVector(blob);
  const stats = statsOf(vector);
  const boundsAgree = (["min", "max"] as const).every((end) =>
    entry[end] === undefined || stats[end] === undefined || entry[end] === stats[end] ||
    compareValues(entry[end], stats[end]) === 0
  );
  const isPlaced = entry.to <= segmentLength && (map === null || isMapOf(vector, entry, map));
  if (!isPlaced || vector.length !== length || stats.nulls !== entry.nulls || !boundsAgree) {
    yield `${label} does not match what the catalog says of it`;
  }
  const order = index === "sorted"
    ? everyRow(length)
    : indexBlob && new Uint16Array(new Uint8Array(indexBlob).buffer);
  if (order && !isOrderOf(vector, order, stats.nulls)) {
    yield `the index of ${label} does not match its values`;
  }
}

function* inspectTable(
  container: Container,
  struct: Struct,
  { rowCount, segments }: TableEntry,
  segmentBits: number,
): Generator<string | undefined> {
  for (const [index, { columns }] of segments.entries()) {
    const start = index << segmentBits;
    const length = Math.min(2 ** segmentBits, rowCount - start);
    for (const [column, entry] of columns.entries()) {
      for (const layer of layerEntries(entry, length)) {
        yield* inspectLayer(container, layer, length, chunkLabel(struct, column, start, length));
        yield;
      }
    }
  }
}

function inspectStructure(container: Container): string[] {
  try {
    return container.check().map((line) => `the file's structure is damaged: ${line}`);
  } catch (error) {
    if (!isDamage(error)) throw error;
    return [error.reason];
  }
}

function* inspectCatalogs(reader: ContainerReader, base: number): Generator<string> {
  if (!isSound(unlessDamaged(() => reader.records(base, base)[0]), base)) {
    yield `the catalog ${UNSOUND}; its second copy is used instead`;
  }
  if (!isSound(unlessDamaged(() => reader.spare()), base)) {
    yield `the second copy of the catalog ${UNSOUND}`;
  }
}

/**
 * What is wrong with a state that `reader` gave; loading it has checked the head, the delta and the
 * deletions. It yields undefined between pieces of work, so that its caller can pause.
 */
export function* inspect(
  container: Container,
  reader: ContainerReader,
  { head, catalog, tables }: State,
): Generator<string | undefined> {
  yield* inspectCatalogs(reader, head.base);
  for (const [index, { struct, stored, deletedCount }] of tables.entries()) {
    yield* inspectTable(container, struct, catalog.tables[index]!, catalog.segmentBits);
    const marked = stored.reduce(
      (sum, { deleted, length }) => sum + (deleted ? countBits(deleted, length) : 0),
      0,
    );
    if (marked !== deletedCount) yield `the count of deleted ${struct.name} rows is wrong`;
  }
  yield* inspectStructure(container);
}

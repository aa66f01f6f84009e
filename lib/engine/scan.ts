import { newBitmap } from "../columns/bitmap.ts";
import { vectorOf } from "../columns/builder.ts";
import { bySegment, everyRow, joinRows, shifted } from "../columns/selection.ts";
import type { Segment, Table } from "../columns/source.ts";
import type { Window } from "../ziql/bind/bound.ts";
import type { Execution } from "./execution.ts";
import { selectByBit } from "../columns/match/kernels.ts";
import { distinctRows } from "./links.ts";
import { type Access, chooseAccess, columnsOf, conjuncts, mayPass, type Resolved } from "./plan.ts";
import { compilePredicate } from "./predicate.ts";
import { Scratch } from "./scratch.ts";

/** Some live rows of one segment. `positions` is valid until the next piece is asked for, or the scan ends. */
export interface Piece {
  readonly segment: Segment;
  readonly positions: Int32Array;
}

export function rowsOf({ segment, positions }: Piece): Int32Array {
  return shifted(positions, segment.start);
}

/** An index is used where it picks at most one row in this many; past that, scanning is faster. */
const INDEX_SELECTIVITY = 128;

/** Up to one deleted row in this many, a filter is quicker on whole columns than on the live rows. */
const FEW_DELETED = 4;

/** The positions of a segment that are not deleted: `positions` itself, or a part of `out`. */
function liveAmong(
  { length, deleted }: Segment,
  positions: Int32Array,
  out: Int32Array,
): Int32Array {
  if (deleted === null) return positions;
  let bitmap = deleted;
  if (deleted.length * 8 < length) (bitmap = newBitmap(length)).set(deleted);
  return out.subarray(0, selectByBit(bitmap, 0, positions, out));
}

export function livePositions(segment: Segment): Int32Array {
  const { length, deleted } = segment;
  return liveAmong(segment, everyRow(length), new Int32Array(deleted === null ? 0 : length));
}

export function* piecesOf(table: Table, rows: Int32Array): Generator<Piece> {
  for (const [index, from, to] of bySegment(rows, table.segmentBits)) {
    const segment = table.segments[index]!;
    yield { segment, positions: shifted(rows.subarray(from, to), -segment.start) };
  }
}

/** What a segment's index finds, or undefined if a scan is the better way. */
export function searchIndex(
  segment: Segment,
  access: Access & { kind: "index" },
): Int32Array | undefined {
  const most = Math.max(8, segment.length / INDEX_SELECTIVITY);
  const found: Int32Array[] = [];
  for (const range of access.ranges) {
    const positions = segment.search(access.column, range, most);
    if (positions === undefined) return undefined;
    found.push(positions);
  }
  return joinRows(found).sort();
}

/** The rows that a condition picks outright, if there is such a one, and the condition itself. */
function knownRows(
  table: Table,
  parts: readonly Resolved[],
  access: Access | undefined,
): [Int32Array, unknown] | undefined {
  if (access?.kind === "unique") {
    const { column, values } = access;
    const rows = values.length === 1
      ? Int32Array.of(table.findOne(column, values[0]!))
      : table.findAll(column, vectorOf(table.struct.members[column]!.type, values));
    return [distinctRows(rows, table.rowCount), access.condition];
  }
  const listed = parts.find((part) => part.kind === "oneOf");
  return listed && [listed.rows, listed];
}

/**
 * The live rows that pass a condition, in insertion order, a segment at a time. `alsoRead` names
 * the columns that the caller will read, for sources that load columns ahead.
 */
export async function* scan(
  { view, pace }: Execution,
  struct: string,
  condition: Resolved,
  alsoRead: readonly number[] = [],
): AsyncGenerator<Piece> {
  await view.prepare?.(struct, [...new Set([...columnsOf(condition), ...alsoRead])]);
  const table = view.table(struct);
  const parts = conjuncts(condition);
  const access = chooseAccess(table.struct, parts);
  const known = knownRows(table, parts, access);
  using scratch = new Scratch();
  const rest: Resolved = { kind: "and", parts: parts.filter((part) => part !== known?.[1]) };
  const predicate = compilePredicate(table, rest, scratch);
  let live: Int32Array = new Int32Array(0);

  function passingIn(segment: Segment): Int32Array {
    const found = access?.kind === "index" ? searchIndex(segment, access) : undefined;
    if (found !== undefined) return predicate(segment, found);
    if (segment.deleted !== null && live.length < segment.length) {
      live = scratch.take(segment.length);
    }
    const all = everyRow(segment.length);
    return table.deletedCount * FEW_DELETED <= table.rowCount
      ? liveAmong(segment, predicate(segment, all), live)
      : predicate(segment, liveAmong(segment, all, live));
  }

  const candidates: Iterable<{ segment: Segment; positions?: Int32Array }> = known
    ? piecesOf(table, known[0])
    : table.segments.values().filter((segment) => mayPass(segment, condition)).map((segment) => ({
      segment,
    }));
  for (const { segment, positions } of candidates) {
    const passed = positions ? predicate(segment, positions) : passingIn(segment);
    if (passed.length > 0) yield { segment, positions: passed };
    await pace.step();
  }
}

/** The part of a scan that a window keeps. The scan stops as soon as the window is full. */
export async function* windowed(
  pieces: AsyncIterable<Piece>,
  { skip, limit }: Window,
): AsyncGenerator<Piece> {
  if (limit === 0) return;
  for await (const { segment, positions } of pieces) {
    const kept = positions.subarray(skip, skip + limit);
    skip -= Math.min(skip, positions.length);
    limit -= kept.length;
    if (kept.length > 0) yield { segment, positions: kept };
    if (limit === 0) return;
  }
}

export async function collect(pieces: AsyncIterable<Piece>): Promise<Int32Array> {
  const parts: Int32Array[] = [];
  for await (const piece of pieces) parts.push(rowsOf(piece));
  return joinRows(parts);
}

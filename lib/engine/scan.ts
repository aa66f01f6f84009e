import { vectorOf } from "../columns/builder.ts";
import { bySegment, everyRow, joinRows, shifted } from "../columns/selection.ts";
import type { Segment, Table } from "../columns/source.ts";
import type { Window } from "../ziql/bound.ts";
import type { Execution } from "./execution.ts";
import { selectByBit } from "./kernels.ts";
import { distinctRows } from "./links.ts";
import { type Access, chooseAccess, columnsOf, conjuncts, mayPass, type Resolved } from "./plan.ts";
import { compilePredicate } from "./predicate.ts";

/** Some live rows of one segment. `positions` is valid until the next piece is asked for. */
export interface Piece {
  readonly segment: Segment;
  readonly positions: Int32Array;
}

export function rowsOf({ segment, positions }: Piece): Int32Array {
  return shifted(positions, segment.start);
}

/** An index is used where it picks at most one row in this many; past that, scanning is faster. */
const INDEX_SELECTIVITY = 128;

export function livePositions({ length, deleted }: Segment): Int32Array {
  if (deleted === null) return everyRow(length);
  const bitmap = new Uint8Array((length + 7) >>> 3);
  bitmap.set(deleted);
  const out = new Int32Array(length);
  return out.subarray(0, selectByBit(bitmap, 0, everyRow(length), out));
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
  const predicate = compilePredicate(table, {
    kind: "and",
    parts: parts.filter((part) => part !== known?.[1]),
  });
  const candidates = known ? piecesOf(table, known[0]) : (function* (): Generator<Piece> {
    for (const segment of table.segments) {
      if (!mayPass(segment, condition)) continue;
      const found = access?.kind === "index" ? searchIndex(segment, access) : undefined;
      yield { segment, positions: found ?? livePositions(segment) };
    }
  })();
  for (const { segment, positions } of candidates) {
    const passed = predicate(segment, positions);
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

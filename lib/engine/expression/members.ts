// Reading stored members, which is all that following a link is.
import { listVector } from "../../columns/lists.ts";
import { intVector } from "../../columns/numbers.ts";
import { NO_ROW, type Segment, type Table } from "../../columns/source.ts";
import { targetOf } from "../../columns/types.ts";
import type { ListVector, Vector } from "../../columns/vector.ts";
import type { Expr, Member } from "../../plan/tree.ts";
import type { Execution } from "../execution.ts";
import { cellsAt, type Frame } from "../frame.ts";
import { rowsOf, withoutDeleted } from "../links.ts";
import type { Task } from "../task.ts";

/** Fewer rows than this are fetched one by one, which spares merging a column with its patches. */
const FEW_ROWS = 32;

function areFew(rows: number, segment: Segment): boolean {
  return rows < FEW_ROWS && rows * 4 < segment.length;
}

/** The whole stored column that an expression reads, if a frame's selection can be tested on it. */
export function storedColumn(execution: Execution, expr: Expr, frame: Frame): Vector | undefined {
  const member = frame.scannedMember(expr);
  if (member === undefined) return undefined;
  const { segment } = frame.base.scan!;
  // Arrays are tested by all their elements at once, which a small selection does not repay.
  const isSparse = expr.type.kind === "array" && frame.length * 16 < segment.length;
  if (isSparse || areFew(frame.length, segment)) return undefined;
  const target = targetOf(expr.type);
  if (target !== undefined && execution.table(target).deletedCount > 0) return undefined;
  return segment.column(member.column);
}

/** How many links the arrays of some rows hold, found without copying them. */
function countLinks(table: Table, column: number, rows: Int32Array): number {
  const offsets: Uint32Array[] = [];
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    if (rows[i] === NO_ROW) continue;
    const index = rows[i]! >>> table.segmentBits;
    const segment = table.segments[index]!;
    const own = offsets[index] ??= (segment.column(column) as ListVector).offsets;
    count += own[rows[i]! - segment.start + 1]! - own[rows[i]! - segment.start]!;
  }
  return count;
}

/** The entities whose back link is asked for. A deleted one has none. */
function liveOnly(table: Table, rows: Int32Array): Int32Array {
  if (table.deletedCount === 0) return rows;
  return rows.map((row) => row === NO_ROW || table.isDeleted(row) ? NO_ROW : row);
}

/** The table that a back link reverses a column of, and the entities that it is asked for. */
export function* backLinkSides(
  execution: Execution,
  member: Member,
  frame: Frame,
): Task<[holders: Table, live: Int32Array]> {
  const entities = rowsOf(yield* execution.evaluate(member.of, frame), execution.arena);
  return [
    execution.table(targetOf(member.type)!),
    liveOnly(execution.table(member.struct), entities),
  ];
}

export function* backLinkLengths(execution: Execution, member: Member, frame: Frame): Task<Vector> {
  const [holders, live] = yield* backLinkSides(execution, member, frame);
  return intVector(holders.linkingLengths(member.reverses!, live));
}

function* backLinks(execution: Execution, member: Member, frame: Frame): Task<Vector> {
  const [holders, live] = yield* backLinkSides(execution, member, frame);
  if (live.length > 1) execution.spend(holders.countLinking(member.reverses!, live));
  const { offsets, rows } = holders.linking(member.reverses!, live);
  return listVector(offsets, intVector(rows));
}

function* storedCells(execution: Execution, member: Member, frame: Frame): Task<Vector> {
  const { arena } = execution;
  const { of, column, type } = member;
  const table = execution.table(member.struct);
  const isLinks = type.kind === "array" && type.element.kind === "link";
  if (isLinks && frame.length > 1 && execution.budget < Infinity) {
    execution.spend(countLinks(table, column, rowsOf(yield* execution.evaluate(of, frame), arena)));
  }
  const located = of.kind === "slot" ? frame.locate(of.id, arena) : undefined;
  const scan = located?.base.scan;
  if (scan !== undefined && !areFew(frame.length, scan.segment)) {
    return cellsAt(scan.segment.column(column), located!, arena);
  }
  return table.gather(
    column,
    rowsOf(yield* execution.evaluate(of, frame), arena),
    undefined,
    arena,
  );
}

export function* readMember(execution: Execution, member: Member, frame: Frame): Task<Vector> {
  if (member.reverses !== undefined) return yield* backLinks(execution, member, frame);
  const cells = yield* storedCells(execution, member, frame);
  const target = targetOf(member.type);
  return target === undefined ? cells : withoutDeleted(cells, execution.table(target));
}

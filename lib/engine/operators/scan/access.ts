// Finding the rows that pass one condition without reading the others.
import { isExact } from "../../../columns/compare.ts";
import { joinRows, oneRow, zeros } from "../../../columns/selection.ts";
import type { Range, Segment, Table } from "../../../columns/source.ts";
import { targetOf, type Value, type ValueType } from "../../../columns/types.ts";
import type { Vector } from "../../../columns/vector.ts";
import type { Access, CallExpr, Expr, Member, Scan } from "../../../plan/tree.ts";
import { fitsInt64 } from "../../../text/integer.ts";
import type { Execution } from "../../execution.ts";
import { givenValue } from "../../expression/fixed.ts";
import { readyTest } from "../../expression/tests.ts";
import { distinctRows, rowsOf } from "../../links.ts";
import type { Task } from "../../task.ts";

/** A segment's index is used where it picks at most one row in this many; past that, scanning is faster. */
const INDEX_SELECTIVITY = 128;
/** Likewise for the entities whose links are reversed, and for rows that are listed. */
const LINK_SELECTIVITY = 32;
/** So many rows are always worth finding directly. */
const FEW_ROWS = 8;

export function testOf({ condition }: Access): CallExpr {
  return condition.kind === "linked" ? condition.whole! : condition;
}

/** What a segment's index finds, or undefined if a scan is the better way. */
export function searchSegment(
  segment: Segment,
  column: number,
  ranges: readonly Range[],
): Int32Array | undefined {
  const most = Math.max(FEW_ROWS, segment.length / INDEX_SELECTIVITY);
  const found: Int32Array[] = [];
  for (const range of ranges) {
    const positions = segment.search(column, range, most);
    if (positions === undefined) return undefined;
    found.push(positions);
  }
  return distinctRows(joinRows(found), segment.length);
}

/** A bound may be a number that the member cannot hold. */
function findOne(table: Table, { column, type }: Member, value: Value): number {
  return isStorable(type, value) ? table.findOne(column, value) : -1;
}

export function isStorable({ kind }: ValueType, value: Value): boolean {
  if (typeof value === "bigint") return fitsInt64(value);
  return typeof value !== "number" || kind === "float" || Number.isSafeInteger(value);
}

function* byUnique(
  execution: Execution,
  table: Table,
  test: CallExpr,
): Task<Int32Array | undefined> {
  const member = test.args[0] as Member;
  const given = test.name === "=" ? givenValue(execution, test.args[1]!) : undefined;
  if (typeof given === "string" || (Number.isSafeInteger(given) && member.type.kind !== "float")) {
    const row = table.findOne(member.column, given!);
    return row < 0 ? zeros(0) : oneRow(row);
  }
  const { ranges, fixed: [list] } = yield* readyTest(execution, test);
  if (ranges?.every(isExact)) {
    return distinctRows(
      Int32Array.from(ranges, ({ low }) => findOne(table, member, low!)),
      table.rowCount,
    );
  }
  if (list?.kind !== "list" || list.child.valid !== null || isMany(list.child.length, table)) {
    return undefined;
  }
  return distinctRows(table.findAll(member.column, list.child), table.rowCount);
}

function isMany(count: number, table: Table): boolean {
  return count > FEW_ROWS && count * LINK_SELECTIVITY > table.rowCount;
}

/** The entities that a link is compared with, unless an empty link would pass too. */
function* soughtEntities(execution: Execution, test: CallExpr): Task<Int32Array | undefined> {
  const cell: Vector = (yield* readyTest(execution, test)).fixed[0]!;
  const links = cell.kind === "list" ? cell.child : cell;
  return links.valid === null ? rowsOf(links) : undefined;
}

/** Finding all that pass on a link's far side costs a scan there, which testing a few links would spare. */
export function isFarSideLarger(execution: Execution, table: Table, condition: Expr): boolean {
  return condition.kind === "linked" && !condition.indexed &&
    execution.table(targetOf(condition.slot.type)!).rowCount > table.rowCount;
}

/**
 * The live rows, ascending, that pass the condition. Undefined if a scan is the better way, or if
 * more than `mostLinking` hold a link.
 */
export function* findRows(
  execution: Execution,
  plan: Scan,
  access: Access,
  mostLinking: number,
): Task<Int32Array | undefined> {
  const table = execution.table(plan.struct);
  const test = testOf(access);
  if (access.by === "unique") return yield* byUnique(execution, table, test);
  if (isFarSideLarger(execution, table, access.condition)) return undefined;
  const sought = yield* soughtEntities(execution, test);
  const subject = test.args[0]!;
  const target = execution.table(targetOf(subject.type)!);
  if (sought === undefined || isMany(sought.length, target)) return undefined;
  const live = target.deletedCount === 0 ? sought : sought.filter((row) => !target.isDeleted(row));
  if (access.by === "rows") return distinctRows(live, table.rowCount);
  const { column } = subject as Member;
  if (!table.prefersLinking(column)) return undefined;
  const count = table.countLinking(column, live);
  // One entity's list is in order already, so a scan wins only by how it reads other columns.
  const isAllRead = live.length === 1 && plan.columns?.length === 1;
  if (count > mostLinking || (!isAllRead && isMany(count / FEW_ROWS, table))) return undefined;
  return distinctRows(table.linking(column, live).rows, table.rowCount);
}

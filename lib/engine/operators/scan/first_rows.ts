// The first rows of an order, by the index of its first key.
import { compareValues, mayHold } from "../../../columns/compare.ts";
import { intVector } from "../../../columns/numbers.ts";
import { joinRows, permuted, shifted, zeros } from "../../../columns/selection.ts";
import type { Range, Segment, Table } from "../../../columns/source.ts";
import type { Value } from "../../../columns/types.ts";
import { partsOf } from "../../../plan/build.ts";
import { isTest } from "../../../plan/facts.ts";
import type { CallExpr, Expr, Scan } from "../../../plan/tree.ts";
import type { Execution } from "../../execution.ts";
import { selectAll } from "../../expression/conditions.ts";
import { fixedCount } from "../../expression/fixed.ts";
import { readyTest } from "../../expression/tests.ts";
import { Frame } from "../../frame.ts";
import type { Task } from "../../task.ts";

/** Past one row in this many, scanning is faster. */
const SELECTIVITY = 128;
const FEW_ROWS = 8;
/** Testing a row from an index takes about as long as listing this many, and keeping their top. */
const LISTED_PER_ORDERED = 8;

interface Order {
  readonly column: number;
  readonly descending: boolean;
}

function upTo(range: Range, { descending }: Order, end: Value): Range {
  return descending
    ? { ...range, low: end, lowExcluded: false }
    : { ...range, high: end, highExcluded: false };
}

/** The part of a range that holds about its first `count` values. Undefined if a segment has no index. */
export function firstOf(
  table: Table,
  order: Order,
  range: Range,
  count: number,
): Range | undefined {
  const { column, descending } = order;
  const compare = descending ? (a: Value, b: Value): number => compareValues(b, a) : compareValues;
  let best: Value[] = [];
  // Rows often come in the order of their key, and then one segment rules out the others.
  for (const segment of descending ? table.segments.toReversed() : table.segments) {
    if (!mayHold(segment.stats(column), range)) continue;
    const values = segment.firstValues(column, range, count, descending);
    if (values === undefined) return undefined;
    best = best.length === 0 ? values : best.concat(values).sort(compare).slice(0, count);
    if (best.length === count) range = upTo(range, order, best.at(-1)!);
  }
  return range;
}

export function rowsIn(
  segments: readonly Segment[],
  column: number,
  range: Range,
  most: number,
): Int32Array | undefined {
  const found: Int32Array[] = [];
  for (const segment of segments) {
    if (!mayHold(segment.stats(column), range)) continue;
    const positions = segment.search(column, range, most);
    if (positions === undefined || (most -= positions.length) < 0) return undefined;
    found.push(shifted(positions, segment.start));
  }
  return joinRows(found);
}

/** Those of a scan's rows that pass some conditions. */
export function* passingRows(
  execution: Execution,
  { slot }: Scan,
  conditions: readonly Expr[],
  rows: Int32Array,
): Task<Int32Array> {
  if (conditions.length === 0) return rows;
  const columns = new Map().set(slot.id, intVector(rows));
  const frame = new Frame({ owners: zeros(rows.length), columns });
  return permuted(rows, yield* selectAll(execution, conditions, frame));
}

export function* wantedRows(execution: Execution, counts: readonly Expr[]): Task<number> {
  let wanted = 0;
  for (const count of counts) wanted += yield* fixedCount(execution, count, Infinity);
  return wanted;
}

/** If more rows than this pass, the order's index meets those that are wanted before all could be listed. */
export function* commonCount(execution: Execution, { struct, first }: Scan): Task<number> {
  if (first === undefined) return Infinity;
  const wanted = yield* wantedRows(execution, first.count);
  return Math.sqrt(execution.table(struct).rowCount * wanted * LISTED_PER_ORDERED);
}

/**
 * Rows that pass a scan's condition, ascending, among which are the first that its `first` asks for.
 * Undefined if too many would have to be looked at.
 */
export function* firstRows(execution: Execution, plan: Scan): Task<Int32Array | undefined> {
  const { key, descending, count: counts } = plan.first!;
  const table = execution.table(plan.struct);
  const most = Math.max(FEW_ROWS, table.rowCount / SELECTIVITY);
  const wanted = yield* wantedRows(execution, counts);
  const parts = plan.condition === undefined ? [] : partsOf(plan.condition);
  const bounded = parts.find((part): part is CallExpr =>
    isTest(part) && (part as CallExpr).args[0] === key
  );
  const ranges = bounded && (yield* readyTest(execution, bounded)).ranges;
  const given = ranges?.length === 1 ? ranges[0] : undefined;
  const others = given === undefined ? parts : parts.filter((part) => part !== bounded);
  const whole = given ?? {};
  for (let count = wanted; count > 0 && count <= most; count *= count * 4 > most ? 2 : 4) {
    const range = firstOf(table, { column: key.column, descending }, whole, count);
    const rows = range && rowsIn(table.segments, key.column, range, most);
    if (rows === undefined) return undefined;
    const passed = yield* passingRows(execution, plan, others, rows);
    // With no bound of its own the order goes on into the nulls, which no index holds.
    if (passed.length >= wanted || range === given) return passed;
    if (range === whole) return undefined;
  }
  return undefined;
}

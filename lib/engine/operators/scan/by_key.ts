// Finding a scan's rows by a key over several members.
import { isExact } from "../../../columns/compare.ts";
import {
  keyPart,
  keysStarting,
  keysTiedWith,
  keysWithin,
} from "../../../columns/keys/key_columns.ts";
import { joinRows } from "../../../columns/selection.ts";
import type { Range, Table } from "../../../columns/source.ts";
import type { Value, ValueType } from "../../../columns/types.ts";
import { valueAt } from "../../../columns/vector.ts";
import { partsOf } from "../../../plan/build.ts";
import type { CallExpr, Expr, Scan } from "../../../plan/tree.ts";
import type { Execution } from "../../execution.ts";
import { readyTest } from "../../expression/tests.ts";
import { distinctRows } from "../../links.ts";
import type { Task } from "../../task.ts";
import { isFarSideLarger, isStorable } from "./access.ts";
import { commonCount, firstOf, firstRows, passingRows, rowsIn, wantedRows } from "./first_rows.ts";

/** With more combinations of the first members' values, another way is likely to be quicker. */
const MOST_SEARCHES = 1024;
/** Past one row in this many, scanning is faster. So many rows are always worth finding. */
const [SELECTIVITY, FEW_ROWS] = [32, 64];
/** Testing this many rows takes about as long as one search of one segment's index. */
const ROWS_PER_SEARCH = 32;

interface Found {
  readonly rows: Int32Array;
  /** The conditions that are left to test. */
  readonly others: readonly Expr[];
}

/** One search: the parts of the first members, and the keys after them that have a next member. */
interface Search {
  readonly start: string;
  readonly range: Range;
}

/** The values that pass `=` or IN. Undefined if null does. */
function* soughtValues(
  execution: Execution,
  part: Expr,
  type: ValueType,
): Task<Value[] | undefined> {
  const test = part.kind === "linked" ? part.whole! : part as CallExpr;
  const { ranges, fixed: [cell] } = yield* readyTest(execution, test);
  if (cell!.kind === "list" && cell!.child.length > MOST_SEARCHES) return undefined;
  const values = ranges?.every(isExact)
    ? ranges.map(({ low }) => low!)
    : [valueAt(cell!, 0)].flat();
  if (values.includes(null)) return undefined;
  const target = type.kind === "link" ? execution.table(type.target) : undefined;
  return values.filter((value) => isStorable(type, value) && !target?.isDeleted(value as number));
}

/** The rows of one search that pass, among which are the first that are wanted. */
function* firstFound(
  execution: Execution,
  plan: Scan,
  { start, range: given }: Search,
  others: readonly Expr[],
  most: number,
): Task<Int32Array | undefined> {
  const { column, range: bounded, first } = plan.key!;
  const { descending, count: counts } = first!;
  const table = execution.table(plan.struct);
  const wanted = yield* wantedRows(execution, counts);
  for (let count = Math.max(wanted, 1); count <= most; count *= 4) {
    let range = firstOf(table, { column, descending }, given, count);
    if (range === undefined) return undefined;
    const isAll = range === given;
    if (!isAll) {
      const { low, high } = keysTiedWith(
        (descending ? range.low : range.high) as string,
        start.length,
      );
      range = descending ? { ...given, low } : { ...given, high };
    } else if (bounded === undefined) {
      // The order goes on into the nulls.
      if (start === "") return undefined;
      range = keysStarting(start);
    }
    const rows = rowsIn(table.segments, column, range, most);
    const passed = rows && (yield* passingRows(execution, plan, others, rows));
    if (passed === undefined || passed.length >= wanted || isAll) return passed;
  }
  return undefined;
}

/** How many rows hold one of several links. Those of one link are in the key's order already. */
function scatteredRows(table: Table, column: number, links: Value[]): number {
  if (links.length < 2 || table.struct.members[column]!.type.kind !== "link") return 0;
  return table.countLinking(column, Int32Array.from(links as number[]));
}

/** The rows that hold the first member's links, where those are fewer than the searches would cost. */
function fewLinking(
  table: Table,
  column: number,
  links: Value[],
  searches: number,
): Int32Array | undefined {
  if (table.struct.members[column]!.type.kind !== "link" || !table.prefersLinking(column)) return;
  const targets = Int32Array.from(links as number[]);
  const affordable = searches * table.segments.length * ROWS_PER_SEARCH;
  if (table.countLinking(column, targets) > affordable) return;
  return table.linking(column, targets).rows;
}

/** Live, ascending rows. Undefined if another way is better. */
export function* byKey(execution: Execution, plan: Scan): Task<Found | undefined> {
  const { column, equal, range: bounded, first } = plan.key!;
  const table = execution.table(plan.struct);
  const { members } = table.struct;
  const { keyOf: columns, unique } = members[column]!;
  const parts = plan.condition === undefined ? [] : partsOf(plan.condition);
  const found = (rows: Int32Array, others: readonly Expr[]): Found => (
    { rows: distinctRows(rows, table.rowCount), others }
  );

  let starts = [""];
  let leading: Value[] = [];
  for (const [i, at] of equal.entries()) {
    const { type } = members[columns![i]!]!;
    if (isFarSideLarger(execution, table, parts[at]!)) return undefined;
    const values = yield* soughtValues(execution, parts[at]!, type);
    if (values === undefined || starts.length * values.length > MOST_SEARCHES) return undefined;
    starts = starts.flatMap((start) => values.map((value) => start + keyPart(type, value)));
    if (i === 0) leading = values;
  }
  const others = parts.filter((_, at) => !equal.includes(at));
  const next = members[columns![equal.length]!];
  if (next === undefined && unique) {
    return found(Int32Array.from(starts, (key) => table.findOne(column, key)), others);
  }
  if (
    plan.first &&
    scatteredRows(table, columns![0]!, leading) > (yield* commonCount(execution, plan))
  ) {
    const rows = yield* firstRows(execution, plan);
    if (rows !== undefined) return { rows, others: [] };
  }
  const linking = equal.length > 0 && fewLinking(table, columns![0]!, leading, starts.length);
  if (linking) return found(linking, parts.toSpliced(equal[0]!, 1));

  const ranges = bounded === undefined
    ? [{}]
    : (yield* readyTest(execution, parts[bounded] as CallExpr)).ranges!;
  let most = Math.max(FEW_ROWS, table.rowCount / SELECTIVITY);
  const lists: Int32Array[] = [];
  for (const start of starts) {
    for (const bounds of ranges) {
      const range = (first ?? bounded) === undefined
        ? keysStarting(start)
        : keysWithin(start, next!.type, bounds);
      const rows = first === undefined
        ? rowsIn(table.segments, column, range, most)
        : yield* firstFound(execution, plan, { start, range }, others, most);
      if (rows === undefined) return undefined;
      most -= rows.length;
      lists.push(rows);
      if (execution.isDue(table.segments.length * ROWS_PER_SEARCH)) yield;
    }
  }
  return found(joinRows(lists), first === undefined ? others : []);
}

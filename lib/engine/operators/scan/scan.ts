import { type Arena, HEAP } from "../../../columns/memory/arena.ts";
import { newBitmap } from "../../../columns/bitmap.ts";
import { isExact } from "../../../columns/compare.ts";
import { selectByBit } from "../../../columns/match/kernels.ts";
import { intVector } from "../../../columns/numbers.ts";
import { everyRow } from "../../../columns/selection.ts";
import type { Range, Segment } from "../../../columns/source.ts";
import { partsOf } from "../../../plan/build.ts";
import { canFail } from "../../../plan/facts.ts";
import type { Expr, Member, Scan } from "../../../plan/tree.ts";
import type { Execution, Sink } from "../../execution.ts";
import { selectAll } from "../../expression/conditions.ts";
import { readyTest } from "../../expression/tests.ts";
import { Frame, ownedBy } from "../../frame.ts";
import type { Task } from "../../task.ts";
import { findRows, searchSegment, testOf } from "./access.ts";
import { segmentTest } from "./bounds.ts";
import { byKey } from "./by_key.ts";
import { emitFrame, narrowing } from "../emit.ts";
import { commonCount, firstRows } from "./first_rows.ts";

/** Up to one deleted row in this many, a filter is quicker on whole columns than on the live rows. */
const FEW_DELETED = 4;

/** Where one run looks for a scan's rows. */
export interface Route {
  /** The rows that an index found, or else the numbers of the segments that may hold some. */
  readonly rows?: Int32Array;
  readonly segments?: readonly number[];
  /** One condition as a search of each segment's index. */
  readonly search?: { readonly column: number; readonly ranges: readonly Range[] };
  /** The conditions that an index leaves to test. */
  readonly others: readonly Expr[];
}

function liveAmong({ length, deleted }: Segment, positions: Int32Array, arena: Arena): Int32Array {
  if (deleted === null) return positions;
  let bitmap = deleted;
  if (deleted.length * 8 < length) (bitmap = newBitmap(length)).set(deleted);
  const out = arena.ints(positions.length);
  return out.subarray(0, selectByBit(bitmap, 0, positions, out));
}

export function livePositions(segment: Segment): Int32Array {
  return liveAmong(segment, everyRow(segment.length), HEAP);
}

function conditionsOf({ condition }: Scan): readonly Expr[] {
  return condition === undefined ? [] : partsOf(condition);
}

/** The first of a scan's accesses that serves. */
function* byAccess(execution: Execution, plan: Scan, mostLinking: number): Task<Route> {
  const parts = conditionsOf(plan);
  // Columns that are yet to be fetched can only be read segment by segment.
  for (const access of execution.table(plan.struct).fetch === undefined ? plan.access : []) {
    const others = parts.filter((part) => part !== access.condition);
    if (access.by === "index") {
      const { ranges } = yield* readyTest(execution, testOf(access));
      if (ranges === undefined) continue;
      return { search: { column: (testOf(access).args[0] as Member).column, ranges }, others };
    }
    const rows = yield* findRows(execution, plan, access, mostLinking);
    if (rows !== undefined) return { rows, others };
  }
  return { others: parts };
}

function* chooseRoute(execution: Execution, plan: Scan): Task<Route> {
  const { view, isBrief } = execution.context;
  const table = execution.table(plan.struct);
  if (view.prepare !== undefined && !isBrief) {
    yield view.prepare(plan.struct, plan.columns ?? [...table.struct.members.keys()]);
  }
  const keyed = plan.key && (yield* byKey(execution, plan));
  if (keyed !== undefined) return keyed;
  const common = yield* commonCount(execution, plan);
  let route = yield* byAccess(execution, plan, common);
  if (route.rows !== undefined) return route;
  // An index that finds one value is likely to give fewer rows than the order's would look at.
  const first = plan.first && !route.search?.ranges.every(isExact)
    ? yield* firstRows(execution, plan)
    : undefined;
  if (first !== undefined) return { rows: first, others: [] };
  if (common < Infinity) route = yield* byAccess(execution, plan, Infinity);
  if (route.rows !== undefined) return route;
  const mayPass = yield* segmentTest(execution, plan.slot, plan.condition);
  const segments: number[] = [];
  table.segments.forEach((segment, index) => mayPass?.(segment) !== false && segments.push(index));
  return { ...route, segments };
}

export function* routeOf(execution: Execution, plan: Scan): Task<Route> {
  let route = execution.states.get(plan) as Route | undefined;
  if (route === undefined) execution.states.set(plan, route = yield* chooseRoute(execution, plan));
  return route;
}

/** How many rows a scan gives, if that is known without going through them. */
export function* knownCount(execution: Execution, plan: Scan): Task<number | undefined> {
  const { rows, others } = yield* routeOf(execution, plan);
  if (rows !== undefined) return others.length === 0 ? rows.length : undefined;
  const { fetch, segments, deletedCount } = execution.table(plan.struct);
  if (plan.condition !== undefined || fetch !== undefined) return undefined;
  return segments.reduce((sum, { length }) => sum + length, -deletedCount);
}

function* scanSegments(
  execution: Execution,
  plan: Scan,
  route: Route,
  outer: Frame,
  sink: Sink,
): Task {
  const { arena } = execution;
  const { search } = route;
  const [from, to] = execution.portionOf(plan);
  const table = execution.table(plan.struct);
  const parts = conditionsOf(plan);
  const testsDeleted = table.deletedCount * FEW_DELETED <= table.rowCount && !parts.some(canFail);
  for (let owner = 0; owner < outer.length; owner++) {
    for (const index of route.segments!) {
      const segment = table.segments[index]!;
      const { start, length } = segment;
      if (start >= to || start + length <= from) continue;
      if (table.fetch !== undefined) yield table.fetch(index, route.segments!);
      const found = search && searchSegment(segment, search.column, search.ranges);
      if (execution.isDue(found?.length ?? length)) yield;
      if (found?.length === 0) continue;
      const mark = arena.mark();
      const owners = ownedBy(owner, length, arena);
      const base = { owners, scan: { slot: plan.slot.id, segment }, from: outer, origins: owners };
      const all = found ??
        everyRow(Math.min(length, to - start)).subarray(Math.max(0, from - start));
      const candidates = new Frame(
        base,
        found || testsDeleted ? all : liveAmong(segment, all, arena),
      );
      let passed = yield* selectAll(execution, found ? route.others : parts, candidates);
      if (testsDeleted && found === undefined) passed = liveAmong(segment, passed, arena);
      const stops = passed.length > 0 && (yield* sink(new Frame(base, passed)));
      arena.release(mark);
      if (stops) return;
    }
  }
}

/** The live rows of a struct that pass a condition, in insertion order. */
export function* scan(execution: Execution, plan: Scan, outer: Frame, sink: Sink): Task {
  const route = yield* routeOf(execution, plan);
  if (route.rows === undefined) return yield* scanSegments(execution, plan, route, outer, sink);
  const { others } = route;
  const rows = execution.portion === undefined
    ? route.rows
    : route.rows.subarray(...execution.portionOf(plan));
  const columns = new Map().set(plan.slot.id, intVector(rows));
  const passing = others.length === 0
    ? sink
    : narrowing((frame) => selectAll(execution, others, frame), sink);
  for (let owner = 0; owner < outer.length; owner++) {
    const frame = Frame.under(outer, ownedBy(owner, rows.length, HEAP), columns);
    if (yield* emitFrame(execution, frame, passing)) return;
  }
}

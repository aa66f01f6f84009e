import { type Arena, HEAP } from "../../columns/arena.ts";
import { newBitmap } from "../../columns/bitmap.ts";
import { selectByBit } from "../../columns/match/kernels.ts";
import { intVector } from "../../columns/numbers.ts";
import { everyRow } from "../../columns/selection.ts";
import type { Range, Segment, Table } from "../../columns/source.ts";
import { partsOf } from "../../plan/build.ts";
import { canFail } from "../../plan/facts.ts";
import type { Expr, Member, Scan } from "../../plan/tree.ts";
import type { Execution, Sink } from "../execution.ts";
import { selectAll } from "../expression/conditions.ts";
import { readyTest } from "../expression/tests.ts";
import { Frame, ownedBy } from "../frame.ts";
import type { Task } from "../task.ts";
import { findRows, searchSegment, testOf } from "./access.ts";
import { segmentTest } from "./bounds.ts";
import { emitFrame, narrowing } from "./emit.ts";

/** Up to one deleted row in this many, a filter is quicker on whole columns than on the live rows. */
const FEW_DELETED = 4;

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

/** One condition as a search of each segment's index. */
interface Search {
  readonly column: number;
  readonly ranges: readonly Range[];
  readonly others: readonly Expr[];
}

function* scanSegments(
  execution: Execution,
  plan: Scan,
  table: Table,
  outer: Frame,
  sink: Sink,
  search?: Search,
): Task {
  const { arena } = execution;
  const { condition, slot } = plan;
  const parts = condition === undefined ? [] : partsOf(condition);
  const mayPass = yield* segmentTest(execution, slot, condition);
  const testsDeleted = table.deletedCount * FEW_DELETED <= table.rowCount && !parts.some(canFail);
  for (let owner = 0; owner < outer.length; owner++) {
    for (const segment of table.segments) {
      if (mayPass?.(segment) === false) continue;
      const found = search && searchSegment(segment, search.column, search.ranges);
      if (execution.isDue(found?.length ?? segment.length)) yield;
      if (found?.length === 0) continue;
      const mark = arena.mark();
      const owners = ownedBy(owner, segment.length, arena);
      const base = { owners, scan: { slot: slot.id, segment }, from: outer, origins: owners };
      const all = everyRow(segment.length);
      const candidates = new Frame(
        base,
        found ?? (testsDeleted ? all : liveAmong(segment, all, arena)),
      );
      let passed = yield* selectAll(execution, found ? search!.others : parts, candidates);
      if (testsDeleted && found === undefined) passed = liveAmong(segment, passed, arena);
      const stops = passed.length > 0 && (yield* sink(new Frame(base, passed)));
      arena.release(mark);
      if (stops) return;
    }
  }
}

/** The live rows of a struct that pass a condition, in insertion order. */
export function* scan(execution: Execution, plan: Scan, outer: Frame, sink: Sink): Task {
  const { view, isBrief } = execution.context;
  const table = execution.table(plan.struct);
  if (view.prepare !== undefined && !isBrief && !execution.states.has(plan)) {
    execution.states.set(plan, true);
    yield view.prepare(plan.struct, plan.columns ?? [...table.struct.members.keys()]);
  }
  for (const access of plan.access) {
    const others = partsOf(plan.condition!).filter((part) => part !== access.condition);
    if (access.by === "index") {
      const { ranges } = yield* readyTest(execution, testOf(access));
      if (ranges === undefined) continue;
      const { column } = testOf(access).args[0] as Member;
      return yield* scanSegments(execution, plan, table, outer, sink, { column, ranges, others });
    }
    const rows = yield* findRows(execution, table, access);
    if (rows === undefined) continue;
    const columns = new Map().set(plan.slot.id, intVector(rows));
    const passing = others.length === 0
      ? sink
      : narrowing((frame) => selectAll(execution, others, frame), sink);
    for (let owner = 0; owner < outer.length; owner++) {
      const frame = Frame.under(outer, ownedBy(owner, rows.length, HEAP), columns);
      if (yield* emitFrame(execution, frame, passing)) break;
    }
    return;
  }
  yield* scanSegments(execution, plan, table, outer, sink);
}

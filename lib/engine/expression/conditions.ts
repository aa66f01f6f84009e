// A condition narrows a selection. Each part sees only the rows that the parts before it left open.
import type { Arena } from "../../columns/memory/arena.ts";
import { selectExcept, selectMarked } from "../../columns/match/kernels.ts";
import { boolVector } from "../../columns/numbers.ts";
import { everyRow, zeros } from "../../columns/selection.ts";
import type { BoolVector, Vector } from "../../columns/vector.ts";
import { isTest } from "../../plan/facts.ts";
import type { CallExpr, Expr } from "../../plan/tree.ts";
import type { Execution } from "../execution.ts";
import type { Frame } from "../frame.ts";
import type { Task } from "../task.ts";
import { makesLists } from "./calls.ts";
import { selectLinked } from "./linked.ts";
import { readyTest, selectMatching } from "./tests.ts";

/** The positions of a selection that are not in a part of it. */
export function except(selection: Int32Array, dropped: Int32Array, arena: Arena): Int32Array {
  if (dropped.length === 0) return selection;
  if (dropped.length === selection.length) return zeros(0);
  const out = arena.ints(selection.length);
  return out.subarray(0, selectExcept(dropped, selection, out));
}

/** The rows that pass every part, or with `negated` none. */
export function* selectAll(
  execution: Execution,
  parts: readonly Expr[],
  frame: Frame,
  negated = false,
): Task<Int32Array> {
  const { arena } = execution;
  const mark = arena.mark();
  let left = frame.selection;
  for (let i = 0; i < parts.length && left.length > 0; i++) {
    if (i > 0 && execution.isDue(left.length)) yield;
    const passed = yield* execution.select(parts[i]!, frame.narrowed(left));
    left = arena.releaseAround(mark, negated ? except(left, passed, arena) : passed);
  }
  return left;
}

function* selectUnlessNone(
  execution: Execution,
  parts: readonly Expr[],
  frame: Frame,
): Task<Int32Array> {
  return except(frame.selection, yield* selectAll(execution, parts, frame, true), execution.arena);
}

function* selectTested(execution: Execution, call: CallExpr, frame: Frame): Task<Int32Array> {
  const test = yield* readyTest(execution, call);
  return yield* selectMatching(execution, call.args[0]!, test.matcher(), frame);
}

function* selectTrue(execution: Execution, condition: Expr, frame: Frame): Task<Int32Array> {
  const { values } = (yield* execution.evaluate(condition, frame)) as BoolVector;
  const rows = everyRow(frame.length);
  const out = execution.arena.ints(frame.length);
  return frame.positionsOf(out.subarray(0, selectMarked(rows, values, rows, out)), execution.arena);
}

/** Whether a condition is worked out as a selection, and not as a value. */
export function selects(expr: Expr): boolean {
  if (expr.kind !== "call") return expr.kind === "linked";
  const { name } = expr;
  return name === "AND" || name === "OR" || name === "NOT" ||
    (isTest(expr) && !makesLists(expr.args[0]!));
}

export function select(execution: Execution, condition: Expr, frame: Frame): Task<Int32Array> {
  if (condition.kind === "linked") return selectLinked(execution, condition, frame);
  if (condition.kind !== "call" || !selects(condition)) {
    return selectTrue(execution, condition, frame);
  }
  const { name, args } = condition;
  if (name === "AND" || name === "NOT") return selectAll(execution, args, frame, name === "NOT");
  return name === "OR"
    ? selectUnlessNone(execution, args, frame)
    : selectTested(execution, condition, frame);
}

/** The value of a condition that `selects`. */
export function* conditionValue(execution: Execution, condition: Expr, frame: Frame): Task<Vector> {
  const { arena } = execution;
  const rows = frame.rowsAt(yield* select(execution, condition, frame), arena);
  const marks = arena.bytes(frame.length).fill(0);
  for (let i = 0; i < rows.length; i++) marks[rows[i]!] = 1;
  return boolVector(marks);
}

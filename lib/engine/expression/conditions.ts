// A condition narrows a selection. Each part sees only the rows that the parts before it left open.
import type { Arena } from "../../columns/memory/arena.ts";
import { markAll, selectByMark } from "../../columns/match/kernels.ts";
import { boolVector } from "../../columns/numbers.ts";
import { everyRow, zeros } from "../../columns/selection.ts";
import type { BoolVector, Vector } from "../../columns/vector.ts";
import { canFail, isTest } from "../../plan/facts.ts";
import type { CallExpr, Expr } from "../../plan/tree.ts";
import type { Execution } from "../execution.ts";
import type { Frame } from "../frame.ts";
import type { Task } from "../task.ts";
import { makesLists } from "./calls.ts";
import { fusedSelection } from "./fused.ts";
import { selectLinked } from "./linked.ts";
import { readyTest, selectMatching } from "./tests.ts";

/** The positions of a selection that are not in a part of it. */
export function except(selection: Int32Array, dropped: Int32Array, arena: Arena): Int32Array {
  if (dropped.length === 0) return selection;
  if (dropped.length === selection.length) return zeros(0);
  const out = arena.ints(selection.length);
  const marks = markAll(marksFor(selection, arena), dropped, -selection[0]!);
  return out.subarray(0, selectByMark(marks, selection[0]!, 0, selection, out));
}

/** A clear mark for each position from a selection's first to its last. */
function marksFor(selection: Int32Array, arena: Arena): Uint8Array {
  return arena.bytes(selection.at(-1)! - selection[0]! + 1).fill(0);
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

/** Plain tests all look at every row, which is quicker than narrowing the rows for each. */
function* selectAny(execution: Execution, parts: readonly Expr[], frame: Frame): Task<Int32Array> {
  const { arena } = execution;
  const { selection } = frame;
  const [marks, out] = [marksFor(selection, arena), arena.ints(frame.length)];
  const mark = arena.mark();
  let [open, marked] = [selection, 0];
  for (const part of parts) {
    if (
      marked > 0 && (marked > frame.length || !isTest(part) || canFail(part) || !readsStored(part))
    ) {
      open = out.subarray(0, selectByMark(marks, selection[0]!, 0, open, out));
      marked = 0;
    }
    if (open.length === 0) return selection;
    if (part !== parts[0] && execution.isDue(open.length)) yield;
    const passed = yield* execution.select(part, frame.narrowed(open));
    markAll(marks, passed, -selection[0]!);
    marked += passed.length;
    arena.release(mark);
  }
  return out.subarray(0, selectByMark(marks, selection[0]!, 1, selection, out));
}

function readsStored(test: Expr): boolean {
  const subject = (test as CallExpr).args[0]!;
  return subject.kind === "member" && subject.of.kind === "slot" && subject.type.kind !== "array";
}

function* selectTested(execution: Execution, call: CallExpr, frame: Frame): Task<Int32Array> {
  const test = yield* readyTest(execution, call);
  return yield* selectMatching(execution, call.args[0]!, test.matcher(), frame);
}

function* selectTrue(execution: Execution, condition: Expr, frame: Frame): Task<Int32Array> {
  const fused = yield* fusedSelection(execution, condition, frame);
  if (fused !== undefined) return fused;
  const { values } = (yield* execution.evaluate(condition, frame)) as BoolVector;
  const rows = everyRow(frame.length);
  const out = execution.arena.ints(frame.length);
  return frame.positionsOf(out.subarray(0, selectByMark(values, 0, 1, rows, out)), execution.arena);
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
    ? selectAny(execution, args, frame)
    : selectTested(execution, condition, frame);
}

/** The value of a condition that `selects`. */
export function* conditionValue(execution: Execution, condition: Expr, frame: Frame): Task<Vector> {
  const { arena } = execution;
  const rows = frame.rowsAt(yield* select(execution, condition, frame), arena);
  return boolVector(markAll(arena.bytes(frame.length).fill(0), rows, 0));
}

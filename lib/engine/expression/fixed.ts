// Values that are the same for every row.
import { lasting, repeatFirst } from "../../columns/copy/take.ts";
import { elementOf, type Value } from "../../columns/types.ts";
import { valueAt, type Vector } from "../../columns/vector.ts";
import { cellOf } from "../../plan/functions/apply.ts";
import type { Expr } from "../../plan/tree.ts";
import { LIMITS } from "../../text/limits.ts";
import { type Execution, OverBudget } from "../execution.ts";
import { Frame } from "../frame.ts";
import { tooManyNested } from "../slicer.ts";
import type { Task } from "../task.ts";

const constantCells = new WeakMap<Expr, Vector>();

function* computeAlone(execution: Execution, expr: Expr): Task<Vector> {
  const { arena, portion } = execution;
  const mark = arena.mark();
  const started = portion && execution.clock();
  execution.portion = undefined;
  const budget = elementOf(expr.type).kind === "struct" ? LIMITS.nestedEntities : Infinity;
  try {
    return lasting(
      yield* execution.withBudget(budget, execution.evaluate(expr, Frame.root())),
      arena,
    );
  } catch (error) {
    throw error instanceof OverBudget ? tooManyNested() : error;
  } finally {
    if (started !== undefined) execution.onceMs = performance.now() - started;
    execution.portion = portion;
    arena.release(mark);
  }
}

/** An expression that depends on no row, as a vector of one cell that lasts. */
export function* fixedCell(execution: Execution, expr: Expr): Task<Vector> {
  const known = expr.kind === "constant" ? constantCells : execution.states;
  let cell = known.get(expr) as Vector | undefined;
  if (cell !== undefined) return cell;
  if (expr.kind === "constant") cell = cellOf(expr.type, expr.value);
  else if (expr.kind === "input") cell = cellOf(expr.type, execution.context.inputs[expr.index]!);
  else if (expr.kind === "once") cell = yield* computeAlone(execution, expr.value);
  else return yield* computeAlone(execution, expr);
  known.set(expr, cell);
  return cell;
}

/** The value of a constant or an input, which takes no work. */
export function givenValue({ context }: Execution, expr: Expr): Value | undefined {
  if (expr.kind === "constant") return expr.value;
  return expr.kind === "input" ? context.inputs[expr.index] : undefined;
}

export function* fixedValue(execution: Execution, expr: Expr): Task<Value> {
  const given = givenValue(execution, expr);
  return given !== undefined ? given : valueAt(yield* fixedCell(execution, expr), 0);
}

/** A limit or a skip. */
export function* fixedCount(
  execution: Execution,
  count: Expr | undefined,
  absent: number,
): Task<number> {
  return count === undefined ? absent : Number((yield* fixedValue(execution, count)) ?? absent);
}

function itemsIn(vector: Vector): number {
  if (vector.kind === "list") return vector.child.length + itemsIn(vector.child);
  return vector.kind === "struct" ? vector.children.reduce((sum, own) => sum + itemsIn(own), 0) : 0;
}

export function* repeatedCell(execution: Execution, expr: Expr, length: number): Task<Vector> {
  const cell = yield* fixedCell(execution, expr);
  if (length > 1) execution.spend(itemsIn(cell) * length);
  return repeatFirst(cell, length, execution.arena);
}

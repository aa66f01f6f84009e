// For an operator that takes all of its input: the filters and values of its rows, on every thread.
import { zeros } from "../../columns/selection.ts";
import { elementOf } from "../../columns/types.ts";
import { isFixed } from "../../plan/facts.ts";
import type { Expr, Plan } from "../../plan/tree.ts";
import { slotsOf } from "../../plan/walk.ts";
import type { Execution, Sink } from "../execution.ts";
import { Frame, keyOf } from "../frame.ts";
import { emitFrame } from "../operators/emit.ts";
import type { Task } from "../task.ts";
import { mayShare, shareOut } from "./crew.ts";
import { type Portions, portionsOf, type Result, valuesOf, within } from "./portions.ts";

/** Unless a filter leaves at most one row in this many, handing rows over costs more than it saves. */
const SELECTIVITY = 4;

/** The rows of a result that starts with the values of `exprs`. */
export function frameOf(exprs: readonly Expr[], { length, vectors }: Result): Frame {
  return Frame.under(
    Frame.root(),
    zeros(length),
    new Map(exprs.map((expr, i) => [keyOf(expr), vectors[i]!])),
  );
}

/** What the first portion gave and took, which decides how the others are run. */
type FirstPortion = readonly [rows: number, ms: number];

export function* runFirst(
  execution: Execution,
  input: Plan,
  { scan, spans }: Portions,
  sink: Sink,
): Task<FirstPortion> {
  const started = execution.clock();
  let rows = 0;
  const first = execution.run(input, Frame.root(), (frame) => {
    rows += frame.length;
    return sink(frame);
  });
  yield* within(execution, scan, spans[0]!, first, spans.length);
  return [rows, execution.clock() - started];
}

/** Runs the portions after the first as one, on this thread. */
export function* runRestAlone(
  execution: Execution,
  input: Plan,
  { scan, spans }: Portions,
  sink: Sink,
): Task {
  yield* within(
    execution,
    scan,
    [spans[1]![0], Infinity],
    execution.run(input, Frame.root(), sink),
  );
}

/** Runs the portions after the first, on every thread if few of their rows pass. */
export function* drainRest(
  execution: Execution,
  input: Plan,
  portions: Portions,
  [firstRows, firstMs]: FirstPortion,
  wanted: readonly Expr[],
  sink: Sink,
): Task {
  const { scan, spans, size, isHeavy } = portions;
  const isWorthIt = mayShare(execution, firstMs * spans.length) &&
    firstRows * (isHeavy ? 1 : SELECTIVITY) <= size + 1;
  if (!isWorthIt) {
    return yield* runRestAlone(execution, input, portions, sink);
  }
  // Lists are left to the sink, which makes them within its budget.
  const plain = wanted.filter((expr) =>
    !isFixed(expr) && expr.type.kind !== "array" && elementOf(expr.type).kind !== "struct"
  );
  const exprs = [...new Set([...slotsOf(input), ...plain])];
  yield* shareOut(
    execution,
    { work: { input, exprs }, scan, spans: spans.slice(1) },
    firstMs,
    () => valuesOf(execution, input, exprs),
    (result) => emitFrame(execution, frameOf(exprs, result), sink),
  );
}

export function* drainPortions(
  execution: Execution,
  input: Plan,
  portions: Portions,
  exprs: readonly Expr[],
  sink: Sink,
): Task {
  const first = yield* runFirst(execution, input, portions, sink);
  yield* drainRest(execution, input, portions, first, exprs, sink);
}

/** `execution.run`, for a sink that never stops early and reads `exprs` of every row. */
export function* drain(
  execution: Execution,
  input: Plan,
  outer: Frame,
  exprs: readonly Expr[],
  sink: Sink,
): Task {
  const portions = yield* portionsOf(execution, input, outer, exprs);
  if (portions === undefined) yield* execution.run(input, outer, sink);
  else yield* drainPortions(execution, input, portions, exprs, sink);
}

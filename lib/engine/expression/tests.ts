// Conditions on one value, whose other arguments are the same for every row.
import type { Matcher } from "../../columns/match/matchers.ts";
import { everyRow } from "../../columns/selection.ts";
import type { Range } from "../../columns/source.ts";
import { targetOf } from "../../columns/types.ts";
import { valueAt, type Vector } from "../../columns/vector.ts";
import { checked } from "../../plan/functions/apply.ts";
import { FUNCTIONS } from "../../plan/functions/mod.ts";
import type { CallExpr, Expr } from "../../plan/tree.ts";
import type { Execution } from "../execution.ts";
import type { Frame } from "../frame.ts";
import type { Task } from "../task.ts";
import { fixedCell } from "./fixed.ts";
import { storedColumn } from "./members.ts";

export interface ReadyTest {
  /** The later arguments, each as one cell. */
  readonly fixed: readonly Vector[];
  readonly ranges: readonly Range[] | undefined;
  matcher(): Matcher;
}

/** `call` must be one that `isTest`. */
export function* readyTest(execution: Execution, call: CallExpr): Task<ReadyTest> {
  let ready = execution.states.get(call) as ReadyTest | undefined;
  if (ready !== undefined) return ready;
  const { args } = call;
  const fixed: Vector[] = [];
  for (let i = 1; i < args.length; i++) fixed.push(yield* fixedCell(execution, args[i]!));
  const { test, setting } = FUNCTIONS.get(call.name)!;
  const text = setting && valueAt(fixed[setting.argument - 1]!, 0);
  if (typeof text === "string") {
    const types = args.map(({ type }) => type);
    checked({ fail: execution.failAt(call.span) }, () => setting!.check(text, types));
  }
  const made = test!(args[0]!.type, fixed);
  const target = targetOf(args[0]!.type);
  let matcher: Matcher | undefined;
  ready = {
    fixed,
    ranges: made.ranges,
    matcher: () => matcher ??= made.matcher(target ? execution.table(target).rowCount : 0),
  };
  execution.states.set(call, ready);
  return ready;
}

/** The part of a frame's selection where a matcher passes an expression's value. */
export function* selectMatching(
  execution: Execution,
  subject: Expr,
  matcher: Matcher,
  frame: Frame,
): Task<Int32Array> {
  const { arena } = execution;
  const out = arena.ints(frame.length);
  const stored = storedColumn(execution, subject, frame);
  if (stored !== undefined) return out.subarray(0, matcher(stored, frame.selection, out));
  const vector = yield* execution.evaluate(subject, frame);
  return frame.positionsOf(out.subarray(0, matcher(vector, everyRow(frame.length), out)), arena);
}

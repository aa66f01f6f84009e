import { marksOf } from "../../columns/match/matchers.ts";
import { boolVector } from "../../columns/numbers.ts";
import type { Vector } from "../../columns/vector.ts";
import { canFail, isFixed, isTest } from "../../plan/facts.ts";
import { applyFunction } from "../../plan/functions/apply.ts";
import { FUNCTIONS } from "../../plan/functions/mod.ts";
import type { CallExpr, Expr } from "../../plan/tree.ts";
import type { Execution } from "../execution.ts";
import type { Frame } from "../frame.ts";
import { Pile } from "../pile.ts";
import { Slicer } from "../slicer.ts";
import type { Task } from "../task.ts";
import { fusedValue, fusesValue } from "./fused.ts";
import { backLinkLengths } from "./members.ts";
import { readyTest } from "./tests.ts";

/** Whether an expression's lists may be far larger than the rows that they are made for. */
export function makesLists(expr: Expr): boolean {
  if (expr.type.kind !== "array") return false;
  return expr.kind !== "member" || expr.reverses !== undefined || expr.of.kind !== "slot";
}

function* applyCall(execution: Execution, call: CallExpr, frame: Frame): Task<Vector> {
  if (isTest(call)) {
    const matcher = (yield* readyTest(execution, call)).matcher();
    return boolVector(marksOf(matcher, yield* execution.evaluate(call.args[0]!, frame)));
  }
  const fused = fusesValue(call, frame) ? yield* fusedValue(execution, call, frame) : undefined;
  if (fused !== undefined) return fused;
  const args = yield* execution.evaluateAll(call.args, frame);
  if (execution.isDue(frame.length)) yield;
  const isHarmless = args[0]!.kind === "text" && !canFail(call) &&
    call.args.every((arg, i) => i === 0 || isFixed(arg));
  return applyFunction(FUNCTIONS.get(call.name)!, args, {
    length: frame.length,
    type: call.type,
    argumentTypes: call.args.map(({ type }) => type),
    setting: "",
    arena: execution.arena,
    fail: execution.failAt(call.span),
  }, isHarmless);
}

/** A call that boils lists down needs only a few rows' lists at a time. */
function* applyInSlices(execution: Execution, call: CallExpr, frame: Frame): Task<Vector> {
  const results = new Pile(call.type, execution.arena);
  yield* new Slicer(execution).each(
    frame,
    (slice) => applyCall(execution, call, slice),
    (vector) => results.add(vector),
  );
  return results.vector;
}

export function callValue(execution: Execution, call: CallExpr, frame: Frame): Task<Vector> {
  const [first] = call.args;
  if (call.name === "LENGTH" && first!.kind === "member" && first!.reverses !== undefined) {
    return backLinkLengths(execution, first!, frame);
  }
  const isSliced = call.type.kind !== "array" && call.args.some(makesLists);
  return (isSliced ? applyInSlices : applyCall)(execution, call, frame);
}

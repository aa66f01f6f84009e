import type { StructVector, Vector } from "../../columns/vector.ts";
import type { Expr, FieldOf } from "../../plan/tree.ts";
import type { Execution } from "../execution.ts";
import type { Frame } from "../frame.ts";
import type { Task } from "../task.ts";
import { coalesceValue, ifValue, objectValue } from "./branches.ts";
import { callValue } from "./calls.ts";
import { conditionValue, selects } from "./conditions.ts";
import { repeatedCell } from "./fixed.ts";
import { readMember } from "./members.ts";
import { setValue } from "./sets.ts";

function* fieldValue(execution: Execution, { of, index }: FieldOf, frame: Frame): Task<Vector> {
  return ((yield* execution.evaluate(of, frame)) as StructVector).children[index]!;
}

function compute(execution: Execution, expr: Expr, frame: Frame): Task<Vector> {
  switch (expr.kind) {
    case "constant":
    case "input":
    case "once":
      return repeatedCell(execution, expr, frame.length);
    case "member":
      return readMember(execution, expr, frame);
    case "field":
      return fieldValue(execution, expr, frame);
    case "object":
      return objectValue(execution, expr, frame);
    case "set":
      return setValue(execution, expr, frame);
    case "linked":
      return conditionValue(execution, expr, frame);
    case "call":
      if (selects(expr)) return conditionValue(execution, expr, frame);
      if (expr.name === "IF") return ifValue(execution, expr, frame);
      return (expr.name === "COALESCE" ? coalesceValue : callValue)(execution, expr, frame);
    case "slot":
      throw new Error(`no operator gives the slot ${expr.name}`);
  }
}

/** An expression that stands in several places is computed once for each frame. */
export function* evaluate(execution: Execution, expr: Expr, frame: Frame): Task<Vector> {
  let vector = frame.computed?.get(expr);
  if (vector !== undefined) return vector;
  vector = frame.column(expr.kind === "slot" ? expr.id : expr, execution.arena) ??
    (yield* compute(execution, expr, frame));
  (frame.computed ??= new Map()).set(expr, vector);
  return vector;
}

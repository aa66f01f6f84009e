// Arithmetic and comparisons of plain numbers as one loop that reads stored columns in place. At a
// null, an int that a double does not hold or a division by zero it gives up, and the kernels run.
import { canGenerate, FusedLoop } from "../../columns/compiled/generate.ts";
import { floatVector, intVector, isBig } from "../../columns/numbers.ts";
import { isNumberVector, type NumberVector, type Vector } from "../../columns/vector.ts";
import { depthOf, isFixed } from "../../plan/facts.ts";
import type { CallExpr, Expr } from "../../plan/tree.ts";
import type { Execution } from "../execution.ts";
import type { Frame } from "../frame.ts";
import type { Task } from "../task.ts";
import { tuning } from "../tuning.ts";
import { fixedValue } from "./fixed.ts";
import { storedColumn } from "./members.ts";

const OPERATORS = new Set(["+", "-", "*", "/", "FLOAT", "FLOOR", "CEIL"]);
const COMPARISONS = new Set(["=", "<", "<=", ">", ">="]);
const ORDERED = new Set(["int", "float", "date", "time", "datetime", "link"]);
/** A deeper expression is fused in parts, which bounds the size of a loop. */
const MOST_DEPTH = 7;
/** A frame with less than a batch's rows over this does not repay the making of a loop. */
const LEAST_SHARE = 64;

export function isWorthFusing({ length }: Frame): boolean {
  return length * LEAST_SHARE >= tuning.batchRows && canGenerate();
}

function isArithmetic(expr: Expr): expr is CallExpr {
  return expr.kind === "call" && OPERATORS.has(expr.name) &&
    expr.args.every(({ type }) => type.kind === "int" || type.kind === "float");
}

/** An expression's values, with the name that picks a row of them in a fused loop. */
export function* operandOf(
  execution: Execution,
  expr: Expr,
  frame: Frame,
): Task<[Vector, "at" | "i"]> {
  const stored = storedColumn(execution, expr, frame);
  return stored?.valid === null ? [stored, "at"] : [yield* execution.evaluate(expr, frame), "i"];
}

export function isPlain(vector: Vector): vector is NumberVector {
  return vector.valid === null && isNumberVector(vector) && !isBig(vector);
}

/** Adds to a loop what computes an expression, and returns the name of its value. */
function* term(
  execution: Execution,
  expr: Expr,
  frame: Frame,
  loop: FusedLoop,
): Task<string | undefined> {
  if (isFixed(expr)) {
    const value = yield* fixedValue(execution, expr);
    return typeof value === "number" ? loop.given(value) : undefined;
  }
  if (!isArithmetic(expr) || frame.computed?.has(expr) || depthOf(expr) > MOST_DEPTH) {
    const [vector, row] = yield* operandOf(execution, expr, frame);
    return isPlain(vector) ? `${loop.given(vector.values)}[${row}]` : undefined;
  }
  const a = yield* term(execution, expr.args[0]!, frame, loop);
  if (a === undefined || expr.name === "FLOAT") return a;
  if (expr.args.length === 1) return loop.computed(`Math.${expr.name.toLowerCase()}(${a})`);
  const b = yield* term(execution, expr.args[1]!, frame, loop);
  if (b === undefined) return undefined;
  if (expr.name === "/") loop.add(`if (${b} === 0) return -1;`);
  if (expr.type.kind === "float") return loop.computed(`${a} ${expr.name} ${b}`);
  const result = loop.computed(`${a} ${expr.name} ${b} + 0`);
  loop.add(`if (Math.abs(${result}) > ${Number.MAX_SAFE_INTEGER}) return -1;`);
  return result;
}

export function fusesValue(call: CallExpr, frame: Frame): boolean {
  return isWorthFusing(frame) && isArithmetic(call) && depthOf(call) <= MOST_DEPTH;
}

export function* fusedValue(
  execution: Execution,
  call: CallExpr,
  frame: Frame,
): Task<Vector | undefined> {
  const loop = new FusedLoop(frame.selection);
  const value = yield* term(execution, call, frame, loop);
  if (value === undefined) return undefined;
  const out = execution.arena.doubles(frame.length);
  loop.add(`${loop.given(out)}[i] = ${value};`);
  return loop.run() < 0 ? undefined : (call.type.kind === "float" ? floatVector : intVector)(out);
}

/** The part of a selection that passes a comparison of numbers. */
export function* fusedSelection(
  execution: Execution,
  condition: Expr,
  frame: Frame,
): Task<Int32Array | undefined> {
  if (condition.kind !== "call" || !COMPARISONS.has(condition.name) || !isWorthFusing(frame)) {
    return;
  }
  const { name, args } = condition;
  if (!args.every(({ type }) => ORDERED.has(type.kind))) return undefined;
  const loop = new FusedLoop(frame.selection);
  const a = yield* term(execution, args[0]!, frame, loop);
  const b = a && (yield* term(execution, args[1]!, frame, loop));
  if (b === undefined) return undefined;
  const [x, y] = [loop.computed(a!), loop.computed(b)];
  const passes = name === "="
    ? `+(${x} === ${y}) | +(${x} !== ${x}) & +(${y} !== ${y})`
    : `+(${x} ${name} ${y})`;
  const out = execution.arena.ints(frame.length);
  loop.add(`${loop.given(out)}[count] = at; count = count + (${passes}) | 0;`);
  const count = loop.run();
  return count < 0 ? undefined : out.subarray(0, count);
}

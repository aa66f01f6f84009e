// Conditions on embedded structs, arrays of them, and `any`.
import {
  ANY,
  elementOf,
  isNested,
  sameType,
  targetOf,
  type ValueType,
} from "../../../columns/types.ts";
import {
  arrayOf,
  BOOL,
  FALSE,
  filtered,
  OUTER,
  partsOf,
  setOf,
  STR,
  TRUE,
} from "../../../plan/build.ts";
import { isTest } from "../../../plan/facts.ts";
import type { Expr, Plan, Span } from "../../../plan/tree.ts";
import { type Clauses, entriesOf, type Expression, stepsOf, type Test } from "../../syntax/tree.ts";
import { compareValues, type Comparison, isTextTest, unsuited } from "../conditions/comparison.ts";
import { type ChainScope, type Frame, isLiteral, type Operand } from "../scope/frame.ts";
import { bindOperand } from "../conditions/operand.ts";
import { expandedRows, fieldsRow } from "../sets/rows.ts";
import { select } from "../sets/select.ts";
import { compared } from "../types/text_rules.ts";
import {
  bindCondition,
  bindValue,
  cast,
  converted,
  DATETIME,
  isMoment,
  isNull,
  typeOf,
} from "../types/typing.ts";
import { isNothing, itemsOf } from "../literals/value.ts";
import { holdsArray, isAny, keyOf, kindOf, like, listed, opened } from "./any.ts";
import { bindTyped } from "./objects.ts";

function hasRows({ nodes }: ChainScope, plan: Plan, span: Span): Expr {
  return nodes.present(setOf(plan, TRUE, true), span);
}

/** Whether a condition fails anyway where the struct that it reads is null. */
function needsValue(condition: Expr): boolean {
  return partsOf(condition).some((part) =>
    part.kind === "call" && part.name !== "EMPTY" && isTest(part) &&
    part.args[0]!.kind === "member" &&
    part.args.every((arg) => arg.kind !== "constant" || arg.value !== null)
  );
}

/** Whether a struct, or an item of an array, is there and passes. */
export function some(
  scope: ChainScope,
  value: Expr,
  span: Span,
  passes: (item: Expr) => Expr,
): Expr {
  const { nodes } = scope;
  if (value.type.kind === "struct") {
    return nodes.joined("AND", [nodes.present(value, span), passes(value)], span);
  }
  const plan = nodes.expand(listed(scope, value, span));
  return hasRows(scope, filtered(plan, [passes(plan.slot)]), span);
}

/** `some`, where the condition tests one field against something that is no field of it. */
export function someField(
  scope: ChainScope,
  value: Expr,
  span: Span,
  passes: (item: Expr) => Expr,
): Expr {
  if (value.type.kind !== "struct") return some(scope, value, span, passes);
  const condition = passes(value);
  return needsValue(condition) ? condition : some(scope, value, span, () => condition);
}

/** The clauses of a set with no struct, such as `{chance < 0.5}`. */
function bareSet(written: Expression): Clauses | undefined {
  const [step, next] = stepsOf(written) ?? [];
  return step?.name ?? step?.call ?? next ? undefined : step?.clauses;
}

function passesSet(frame: Frame, comparison: Comparison, clauses: Clauses): Expr {
  const { scope } = frame;
  const { nodes } = scope;
  const { subject, span, test } = comparison;
  if (!["=", "IN", "ALLIN"].includes(test.operator)) unsuited(scope, comparison);
  const label = scope.label(subject, span);
  const { filter, limit, skip } = clauses;
  if (subject.type.kind === "struct" && filter !== undefined && (limit ?? skip) === undefined) {
    const row = fieldsRow(scope, subject, label);
    return some(
      scope,
      subject,
      span,
      () => bindCondition({ scope, row, outer: frame, part: "filter" }, filter),
    );
  }
  const items = listed(scope, subject, span);
  const rows = expandedRows(scope, nodes.expand(items, OUTER), label);
  if (test.operator !== "ALLIN") return hasRows(scope, select(frame, rows, clauses).plan, span);
  const fails = filter &&
    { kind: "not" as const, part: filter, start: filter.start, end: filter.end };
  const anyFails = fails
    ? hasRows(scope, select(frame, rows, { filter: fails }).plan, span)
    : FALSE;
  return nodes.joined("AND", [nodes.present(items, span), nodes.not(anyFails, test)], test);
}

/** JSON has no moments or UUIDs, so beside one a text is read as one. */
function readingFor(scope: ChainScope, other: Operand): ValueType | undefined {
  const type = elementOf(typeOf(scope, other, ANY) ?? STR);
  if (type.kind === "date") return DATETIME;
  return isMoment(type) || type.kind === "uuid" ? type : undefined;
}

function compareAny(scope: ChainScope, comparison: Comparison, operand: Operand): Expr {
  const { nodes } = scope;
  const { subject, span, test } = comparison;
  const { operator } = test;
  const isAmong = operator === "IN" || operator === "ALLIN";
  const isRightAny = !isLiteral(operand) && isAny(operand.type);
  const reading = isTextTest(test)
    ? STR
    : readingFor(scope, isAny(subject.type) ? operand : subject);
  if (reading !== undefined && !(isAmong && isRightAny)) {
    const read = (side: Expr): Expr => isAny(side.type) ? like(scope, side, reading, test) : side;
    const right = isLiteral(operand) ? operand : read(operand);
    return compareValues(scope, { ...comparison, subject: read(subject) }, right);
  }
  const sides = [cast(scope, subject, ANY, span), converted(scope, operand, ANY, test.right)];
  const keys = sides.map((side) => keyOf(scope, isAmong ? listed(scope, side, test) : side, test));
  const holds = nodes.call(operator, BOOL, keys, test);
  if (isAmong) {
    const takesNull = isLiteral(operand) && itemsOf(scope, operand).some(isNothing);
    const isEmpty = nodes.call("EMPTY", BOOL, [subject], test);
    return takesNull ? nodes.joined("OR", [holds, isEmpty], test) : holds;
  }
  if (operator === "=") return holds;
  const alike = nodes.call("=", BOOL, sides.map((side) => kindOf(scope, side, test)), test);
  return nodes.joined("AND", [alike, holds], test);
}

/** `compareValues`, where the right side may turn out to be `any`. */
export function compareWithAny(scope: ChainScope, comparison: Comparison, operand: Operand): Expr {
  const meetsAny = !isLiteral(operand) && isAny(elementOf(operand.type));
  if (!meetsAny) return compareValues(scope, comparison, operand);
  return compareAny(scope, comparison, cast(scope, operand, ANY, comparison.test.right));
}

/** Undefined if the left side is not nested. */
export function compareNested(frame: Frame, given: Comparison): Expr | undefined {
  const { scope } = frame;
  const { nodes } = scope;
  const { test, span } = given;
  const { operator, right } = test;
  const clauses = bareSet(right);
  const subject = clauses ? opened(scope, given.subject, span) : given.subject;
  const { type } = subject;
  if (!isNested(type)) return undefined;
  const comparison = { ...given, subject };
  if (clauses !== undefined) return passesSet(frame, comparison, clauses);
  const isOpen = isAny(elementOf(type));
  const isAmong = operator === "IN" || operator === "ALLIN";
  if (!isOpen && !isAmong && operator !== "=") {
    unsuited(scope, comparison, "compare one of its fields after a dot");
  }
  const label = scope.label(subject, span);
  const as = (type: ValueType): Expr => bindTyped(frame, right, { name: "", type }, label);
  const one = isOpen ? ANY : isAmong ? elementOf(type) : type;
  let operand = entriesOf(right) ? as(one) : bindOperand(frame, right, type);
  if (isNull(scope, operand) && !isAmong) {
    return operator === "=" ? nodes.empty(subject, test) : FALSE;
  }
  if (isOpen) {
    return compareAny(scope, { ...comparison, subject: cast(scope, subject, ANY, span) }, operand);
  }
  if (isLiteral(operand)) {
    operand = as(isAmong && typeOf(scope, operand, one)?.kind === "array" ? arrayOf(one) : one);
  }
  if (!sameType(isAmong ? elementOf(operand.type) : operand.type, one)) {
    if (isNested(operand.type)) return compareAny(scope, comparison, operand);
    unsuited(scope, comparison, "compare one of its fields after a dot");
  }
  return compared(scope, operator, [subject, isAmong ? nodes.asArray(operand) : operand], test);
}

/** `holder.field = ^x` as one test of all that the path reaches, which a hash table can answer. */
export function asJoin(frame: Frame, holder: Expr, field: Expr, test: Test): Expr | undefined {
  const { scope } = frame;
  const { nodes } = scope;
  const { operator, negated, right } = test;
  if (operator !== "=" || negated || right.kind !== "path" || right.up === 0) return undefined;
  const outer = bindValue(frame, right);
  if (targetOf(outer.type) !== undefined || readingFor(scope, outer) !== undefined) {
    return undefined;
  }
  const alone = (value: Expr): Expr => nodes.call("ALONE", arrayOf(ANY), [value], test);
  const choice = [holdsArray(scope, holder, test), listed(scope, field, test), alone(field)];
  const sides = [
    nodes.call("IF", arrayOf(ANY), choice, test),
    alone(cast(scope, outer, ANY, test)),
  ];
  return nodes.call("IN", BOOL, sides.map((side) => keyOf(scope, side, test)), test);
}

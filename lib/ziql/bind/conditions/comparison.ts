// Conditions on values that are not links.
import { fitsInt } from "../../../columns/numbers.ts";
import {
  type DecimalType,
  elementOf,
  isBytes,
  isPlain,
  type ScalarType,
  type Value,
  type ValueType,
} from "../../../columns/types.ts";
import { arrayOf, BOOL, FALSE } from "../../../plan/build.ts";
import { FUNCTIONS } from "../../../plan/functions/mod.ts";
import type { Expr, Span } from "../../../plan/tree.ts";
import { COMPARISONS, type Literal, type Test } from "../../syntax/tree.ts";
import { comparablePlain } from "../literals/exact_value.ts";
import { type ChainScope, isLiteral, type Operand } from "../scope/frame.ts";
import type { Scope } from "../scope/scope.ts";
import { applied } from "../calls/signatures.ts";
import { checkListed, compared } from "../types/text_rules.ts";
import { asTicks } from "../types/ticks.ts";
import { cast, described, isMoment, isNull, isNumber, widerOf } from "../types/typing.ts";
import { arrayItems, isNothing, itemsOf, spreadFor } from "../literals/value.ts";

const ELEMENT_HINT = "IN [...] tests an array's elements";

/** A test whose left side is bound. `span` is where that was written. */
export interface Comparison {
  readonly subject: Expr;
  readonly span: Span;
  readonly test: Test;
}

/** Whether any cell of this kind could equal the value. */
function isReachable(type: ValueType, value: Value): boolean {
  if (type.kind === "float" || (typeof value !== "number" && typeof value !== "bigint")) {
    return true;
  }
  return typeof value === "bigint" ? fitsInt(value, type) : Number.isInteger(value);
}

export function isTextTest({ operator }: Test): boolean {
  return ![...COMPARISONS, "IN", "ALLIN"].includes(operator);
}

export function unsuited(
  scope: ChainScope,
  { subject, span, test }: Comparison,
  hint?: string,
): never {
  const reason = `${test.operator} does not apply to ${described(scope, subject, span)}`;
  return scope.fail(reason, test.operatorSpan, hint);
}

export function checkOperator(scope: ChainScope, comparison: Comparison): void {
  const { subject: { type }, test } = comparison;
  const { operator } = test;
  const isArray = type.kind === "array";
  if (!isPlain(elementOf(type))) unsuited(scope, comparison);
  if (operator === "ALLIN" && !isArray) unsuited(scope, comparison, "did you mean IN?");
  if (operator === "=" || operator === "IN" || operator === "ALLIN") return;
  if (isArray) unsuited(scope, comparison, ELEMENT_HINT);
  if (isBytes(type)) {
    unsuited(
      scope,
      comparison,
      `HEX(${scope.textOf(comparison.span)}) is its digits, in the same order`,
    );
  }
  if (isTextTest(test) && type.kind !== "str") {
    unsuited(scope, comparison, `STR(${scope.textOf(comparison.span)}) is its text`);
  }
}

function withLiteral(
  scope: ChainScope,
  { subject, span, test }: Comparison,
  literal: Literal,
): Expr {
  const { nodes } = scope;
  const { operator } = test;
  const { type } = subject;
  const element = elementOf(type) as ScalarType | DecimalType;
  const label = scope.label(subject, span);
  const against = (value: Expr): Expr => compared(scope, operator, [subject, value], test);
  const empty = (): Expr => nodes.call("EMPTY", BOOL, [subject], test);
  const valuesOf = (on: Scope, items: readonly Literal[]): Value[] =>
    items.map((item) => comparablePlain(on, item, element, label));

  if (["=", "IN", "ALLIN"].includes(operator)) checkListed(scope, element, literal, label);
  if (operator === "IN" || operator === "ALLIN") {
    const among = against(scope.fixed(literal, arrayOf(element), "among", (on) => {
      const values = valuesOf(
        on,
        itemsOf(on, spreadFor(on, literal, element)).filter((item) => !isNothing(item)),
      );
      return [...new Set(values)].filter((value) => isReachable(element, value));
    }));
    const takesNull = type.kind !== "array" && itemsOf(scope, literal).some(isNothing);
    return takesNull ? nodes.joined("OR", [among, empty()], test) : among;
  }
  if (isNull(scope, literal)) return operator === "=" ? empty() : FALSE;
  if (type.kind === "array") {
    const values = (on: Scope): Value[] =>
      valuesOf(on, arrayItems(on, spreadFor(on, literal, element), label, ELEMENT_HINT));
    if (scope.isOpen(literal)) return against(scope.fixed(literal, type, "compared", values));
    if (values(scope).length === 0) return empty();
    const canEqual = scope.decide(
      literal,
      (on) => values(on).every((v) => isReachable(element, v)),
    );
    return canEqual ? against(scope.fixed(literal, type, "compared", values)) : FALSE;
  }
  const valueOf = (on: Scope): Value => comparablePlain(on, literal, element, label);
  if (!isTextTest(test)) return against(scope.fixed(literal, type, "compared", valueOf));
  // Text has no conversion, so this only reports a value that is not text.
  if (!scope.isOpen(literal)) valueOf(scope);
  return applied(scope, FUNCTIONS.get(operator)!, [subject, literal], test);
}

function castHint(a: ValueType, b: ValueType): string | undefined {
  if (a.kind === "array" || b.kind === "array") {
    return widerOf(elementOf(a), elementOf(b)) && "x IN array tests an array's elements";
  }
  const other = a.kind === "str" ? b : b.kind === "str" ? a : undefined;
  if (other !== undefined && isPlain(other)) {
    return `${other.kind.toUpperCase()}() converts the text`;
  }
  return isMoment(a) && isMoment(b) ? "TIME() gives the time of day of a datetime" : undefined;
}

function withValue(scope: ChainScope, { subject, span, test }: Comparison, value: Expr): Expr {
  const { nodes } = scope;
  const isAmong = test.operator === "IN" || test.operator === "ALLIN";
  const inTicks = isAmong ? undefined : asTicks(scope, subject, value, test);
  if (inTicks !== undefined) return nodes.call(test.operator, BOOL, inTicks, test);
  const [a, b] = [subject.type, value.type];
  const type = (isAmong ? widerOf(elementOf(a), elementOf(b)) : widerOf(a, b)) ?? scope.fail(
    `cannot compare ${described(scope, subject, span)}, with ${
      described(scope, value, test.right)
    }`,
    test,
    castHint(a, b),
  );
  if (!isAmong) {
    // An int and a float are compared as they are, which is exact.
    const args = [subject, value].map((side) =>
      isNumber(type) && a.kind !== "decimal" && b.kind !== "decimal"
        ? side
        : cast(scope, side, type, test)
    );
    return compared(scope, test.operator, args, test);
  }
  const [left, right] = [subject, value].map((side) =>
    cast(scope, side, side.type.kind === "array" ? arrayOf(type) : type, test)
  );
  return compared(scope, test.operator, [left!, nodes.asArray(right!)], test);
}

export function compareValues(scope: ChainScope, comparison: Comparison, operand: Operand): Expr {
  return isLiteral(operand)
    ? withLiteral(scope, comparison, operand)
    : withValue(scope, comparison, operand);
}

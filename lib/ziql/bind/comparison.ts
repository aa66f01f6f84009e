// Conditions on members that are not links.
import { exactly } from "../../columns/compare.ts";
import type { Struct } from "../../columns/schema.ts";
import { elementOf, type ScalarKind, typeName, type Value } from "../../columns/types.ts";
import { fitsInt64 } from "../../text/integer.ts";
import { arrayItems, comparableValue, isNothing, itemsOf, resolved } from "./value.ts";
import { type Condition, NEVER } from "./bound.ts";
import { memberLabel, type Scope } from "./scope.ts";
import type { Expression, Test } from "../syntax/tree.ts";

/** Whether any cell of this kind could equal the value. */
function isReachable(kind: ScalarKind, value: Value): boolean {
  if (kind === "float" || (typeof value !== "number" && typeof value !== "bigint")) return true;
  return typeof value === "bigint" ? fitsInt64(value) : Number.isInteger(value);
}

function ordering(column: number, kind: ScalarKind, operator: string, value: Value): Condition {
  if (value !== value) return NEVER;
  let excluded = operator.length === 1;
  if (!isReachable(kind, value)) {
    // Two ends may meet and be looked up as one value, so an included end must be storable.
    excluded = typeof value === "bigint" || !Number.isFinite(value);
    if (!excluded) value = (operator[0] === "<" ? Math.floor : Math.ceil)(value as number) + 0;
  }
  // Closing a float's open end keeps NaN, which sorts last, out of the range.
  const range = operator[0] === "<"
    ? { high: value, highExcluded: excluded }
    : { low: value, lowExcluded: excluded, high: kind === "float" ? Infinity : undefined };
  return { kind: "range", column, range };
}

export function bindComparison(
  scope: Scope,
  struct: Struct,
  column: number,
  test: Test,
): Condition {
  const { operator, operatorSpan } = test;
  const { type } = struct.members[column]!;
  const kind = elementOf(type).kind as ScalarKind;
  const label = memberLabel(struct, column);
  const isArray = type.kind === "array";
  const operand = resolved(scope, test.operand);
  const valueOf = (item: Expression): Value => comparableValue(scope, item, kind, label);
  const unsuited = (hint?: string): never =>
    scope.fail(
      `${operator} does not apply to ${label}, which is ${typeName(type)}`,
      operatorSpan,
      hint,
    );
  const elementHint = isArray ? "IN [...] tests an array's elements" : undefined;

  switch (operator) {
    case "CONTAINS":
    case "STARTSWITH":
    case "ENDSWITH":
      if (type.kind !== "str") unsuited(elementHint);
      return isNothing(operand)
        ? NEVER
        : { kind: "text", column, operator, text: valueOf(operand) as string };
    case "ALLIN":
    case "IN": {
      if (operator === "ALLIN" && !isArray) unsuited("did you mean IN?");
      const items = itemsOf(scope, operand);
      const present = items.filter((item) => !isNothing(item));
      const values = [...new Set(present.map(valueOf))].filter((value) => isReachable(kind, value));
      const among: Condition = { kind: "among", column, values, all: operator === "ALLIN" };
      if (isArray || present.length === items.length) return among;
      return { kind: "or", parts: [among, { kind: "empty", column }] };
    }
    case "=": {
      if (isNothing(operand)) return { kind: "empty", column };
      if (isArray) {
        const values = arrayItems(scope, operand, label, elementHint!).map(valueOf);
        return values.length === 0
          ? { kind: "empty", column }
          : { kind: "sameArray", column, values };
      }
      const value = valueOf(operand);
      if (value !== value) return { kind: "among", column, values: [value], all: false };
      return isReachable(kind, value) ? { kind: "range", column, range: exactly(value) } : NEVER;
    }
    default:
      if (isArray) unsuited(elementHint);
      return isNothing(operand) ? NEVER : ordering(column, kind, operator, valueOf(operand));
  }
}

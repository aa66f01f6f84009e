// A value that is written, as the type of its member.
import type { Struct } from "../../columns/schema.ts";
import {
  elementOf,
  emptyValue,
  isScalar,
  type MemberType,
  sameType,
  targetOf,
  type ValueType,
} from "../../columns/types.ts";
import { arrayOf, BOOL, constant, setOf, STR } from "../../plan/build.ts";
import { memberLabel } from "../../plan/spelling.ts";
import type { Expr, Span, Stored } from "../../plan/tree.ts";
import type { Expression } from "../syntax/tree.ts";
import { type ChainScope, type Frame, isLiteral } from "./frame.ts";
import { bindIds, bindOperand, checkEntities } from "./operand.ts";
import { firstOnly } from "./rows.ts";
import { cast, DATETIME, described, isNull, widerOf } from "./typing.ts";
import { EXPECTED, itemsOf, storedValue } from "./value.ts";

export function stored(value: Expr, { start, end }: Span): Stored {
  return { kind: "stored", value, span: { start, end } };
}

/** A datetime as a date. Any but midnight goes through text, which no date can be read from. */
function exactDate(scope: ChainScope, value: Expr, span: Span): Expr {
  const { nodes } = scope;
  const type = { kind: "date" } as const;
  const date = cast(scope, value, type, span);
  const isMidnight = nodes.call("=", BOOL, [cast(scope, date, DATETIME, span), value], span);
  const refusal = cast(scope, cast(scope, value, STR, span), type, span);
  return nodes.call("IF", type, [isMidnight, date, refusal], span);
}

/** An expression as a type that is not a link, if no value is changed on the way. */
export function storable(
  scope: ChainScope,
  value: Expr,
  type: ValueType,
  label: string,
  span: Span,
): Expr {
  if (sameType(widerOf(value.type, type) ?? value.type, type)) {
    return cast(scope, value, type, span);
  }
  if (type.kind === "date" && value.type.kind === "datetime") return exactDate(scope, value, span);
  const element = elementOf(type);
  const expected = isScalar(type) ? EXPECTED[type.kind] : `an array of ${element.kind}`;
  const hint = !isScalar(type)
    ? undefined
    : value.type.kind === "array"
    ? "a summary makes one value of many, as in set.FIRST(member)"
    : type.kind === "int" && value.type.kind === "float"
    ? "INT(x) drops the fraction, and INT(ROUND(x)) rounds"
    : value.type.kind === "str" || (type.kind === "str" && isScalar(value.type))
    ? `${type.kind.toUpperCase()}(x) converts it`
    : undefined;
  return scope.fail(
    `expected ${expected} for ${label}, found ${described(scope, value, span)}`,
    span,
    hint,
  );
}

/** One value or an array of them, as an array of a type's elements. */
export function storableItems(
  scope: ChainScope,
  value: Expr,
  element: ValueType,
  label: string,
  span: Span,
): Expr {
  const type = value.type.kind === "array" ? arrayOf(element) : element;
  return scope.nodes.asArray(storable(scope, value, type, label, span));
}

function bindLinks(frame: Frame, written: Expression, type: MemberType, label: string): Stored {
  const { scope } = frame;
  const operand = bindOperand(frame, written, type);
  if (isLiteral(operand)) {
    if (itemsOf(scope, operand).length === 0) {
      return stored(constant(type, emptyValue(type)), written);
    }
    const spans = operand.kind === "array" ? operand.items : undefined;
    return { ...stored(bindIds(scope, operand, label), written), spans };
  }
  checkEntities(scope, operand, written, type, label);
  if (type.kind === "array") return stored(scope.nodes.asArray(operand), written);
  if (operand.type.kind !== "array") return stored(operand, written);
  const { plan, value } = scope.nodes.elements(operand);
  return stored(setOf(firstOnly(plan), value, false), written);
}

/** What `member = written` stores. */
export function bindStored(
  frame: Frame,
  struct: Struct,
  column: number,
  written: Expression,
): Stored {
  const { scope } = frame;
  const label = memberLabel(struct, column);
  const { type, required } = struct.members[column]!;
  if (targetOf(type) !== undefined) return bindLinks(frame, written, type, label);
  const operand = bindOperand(frame, written, type);
  if (!isLiteral(operand)) return stored(storable(scope, operand, type, label, written), written);
  if (required && isNull(scope, operand)) {
    scope.fail(`${label} is required, so it cannot be null`, written);
  }
  const value = scope.fixed(operand, type, "stored", (on) => storedValue(on, operand, type, label));
  return stored(value, written);
}

// An expression as a type that it has to fit without changing.
import {
  ANY,
  isBytes,
  isNested,
  isPlain,
  isScalar,
  sameType,
  typeName,
  type ValueType,
} from "../../../columns/types.ts";
import { arrayOf, BOOL, STR } from "../../../plan/build.ts";
import { castName } from "../../../plan/functions/casts.ts";
import type { Expr, Span } from "../../../plan/tree.ts";
import type { ChainScope } from "../scope/frame.ts";
import { isAny, opened } from "../nested/any.ts";
import { cast, DATETIME, described, isNumber, widerOf } from "./typing.ts";
import { EXPECTED } from "../literals/value.ts";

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
  const given = opened(scope, value, span);
  const isFiner = type.kind === "decimal" && value.type.kind === "decimal";
  if (
    isFiner || (!isPlain(type) && isNested(given.type) && (isNested(type) || isAny(given.type)))
  ) {
    return scope.nodes.call("SHAPE", type, [cast(scope, given, ANY, span)], span);
  }
  const expected = type.kind === "decimal"
    ? "an exact number"
    : isBytes(type)
    ? "bytes"
    : isScalar(type)
    ? EXPECTED[type.kind]
    : type.kind === "array"
    ? `an array of ${typeName(type.element)}`
    : "an object";
  const hint = !isPlain(type)
    ? undefined
    : type.kind === "decimal"
    ? `DECIMAL(x, ${type.places}) converts it`
    : value.type.kind === "array"
    ? "a summary makes one value of many, as in set.FIRST(member)"
    : type.kind === "int" && isNumber(value.type)
    ? "INT(x) drops the fraction, and INT(ROUND(x)) rounds"
    : value.type.kind === "str" || isAny(value.type) ||
        (type.kind === "str" && isPlain(value.type))
    ? `${castName(type)}(x) converts it`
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

// The steps that take a value of `any` apart, or to a type that the engine can work on.
import { Kind } from "../../../columns/any/parts.ts";
import { nestedColumn } from "../../../columns/schema.ts";
import { ANY, elementOf, isBytes, type ValueType } from "../../../columns/types.ts";
import { arrayOf, BOOL, constant, INT, STR } from "../../../plan/build.ts";
import type { Expr, Span } from "../../../plan/tree.ts";
import type { Name } from "../../syntax/tree.ts";
import type { ChainScope } from "../scope/frame.ts";
import { foldedAs } from "../types/text_rules.ts";

export function isAny({ kind }: ValueType): boolean {
  return kind === "json";
}

/** A member's nested form if it has one beside it, and otherwise the value itself. */
export function nestedForm(scope: ChainScope, value: Expr): Expr {
  if (value.kind !== "member") return value;
  const column = nestedColumn(scope.target(value.of.type)!, value.column);
  return column === value.column ? value : scope.nodes.member(value.of, column);
}

/** Text that a file held as a nested value becomes one again, where only that would make sense. */
export function opened(scope: ChainScope, given: Expr, span: Span): Expr {
  const [{ nodes }, value] = [scope, nestedForm(scope, given)];
  const { type } = value;
  return type.kind === "str" && type.holdsJson ? nodes.call("JSON", ANY, [value], span) : value;
}

const UNFOLLOWED = "cannot be followed";

/** Refuses a path into a plain value. `problem` is what cannot be done to it. */
export function refusePlain(
  scope: ChainScope,
  value: Expr,
  span: Span,
  problem = UNFOLLOWED,
): never {
  const hint = problem === UNFOLLOWED && value.type.kind === "str" && !isBytes(value.type)
    ? "text that holds JSON opens as JSON(x).field, or for good by a migration to any"
    : undefined;
  return scope.fail(`${scope.label(value, span)} is not a link, so it ${problem}`, span, hint);
}

export function anyField({ nodes }: ChainScope, of: Expr, name: Name): Expr {
  return nodes.call("FIELD", ANY, [of, constant(STR, name.text)], name);
}

/** An `any` as an array, and other values as they are. */
export function listed(scope: ChainScope, given: Expr, span: Span): Expr {
  const value = opened(scope, given, span);
  return isAny(value.type) ? scope.nodes.call("ITEMS", arrayOf(ANY), [value], span) : value;
}

/** The values that are of a type's kind; the others are null. */
export function like({ nodes }: ChainScope, value: Expr, type: ValueType, span: Span): Expr {
  return nodes.call("AS", type, [value], span);
}

export function kindOf({ nodes }: ChainScope, value: Expr, span: Span): Expr {
  return nodes.call("KIND", INT, [value], span);
}

export function holdsArray(scope: ChainScope, value: Expr, span: Span): Expr {
  return scope.nodes.call("=", BOOL, [kindOf(scope, value, span), constant(INT, Kind.Array)], span);
}

/** What a value is compared, ordered and grouped by. */
export function keyOf(scope: ChainScope, value: Expr, span: Span): Expr {
  const { type } = value;
  if (!isAny(elementOf(type))) return foldedAs(scope, value, type, span);
  return scope.nodes.call("KEY", type.kind === "array" ? arrayOf(STR) : STR, [value], span);
}

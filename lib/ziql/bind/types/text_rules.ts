// What `@nocase` and `enum` mean in an expression.
import { allows, hasEnum, hasNocase } from "../../../columns/text_rules.ts";
import { elementOf, type ValueType } from "../../../columns/types.ts";
import { notAllowed } from "../../../plan/broken_rules.ts";
import { arrayOf, BOOL } from "../../../plan/build.ts";
import type { Expr, Span } from "../../../plan/tree.ts";
import { foldCase } from "../../../text/case_fold.ts";
import type { Literal } from "../../syntax/tree.ts";
import type { ChainScope } from "../scope/frame.ts";

/** The type for values of either of two that are the same but for these rules. */
export function withSharedRules(a: ValueType, b: ValueType): ValueType {
  if (a === b || !(hasEnum(a) || hasNocase(b))) return a;
  if (a.kind === "array" && b.kind === "array") {
    return arrayOf(withSharedRules(a.element, b.element));
  }
  if (a.kind === "struct" && b.kind === "struct") {
    const fields = a.fields.map(({ name, type }, i) => ({
      name,
      type: withSharedRules(type, b.fields[i]!.type),
    }));
    return { ...a, fields };
  }
  if (a.kind !== "str" || b.kind !== "str") return a;
  const values = a.values && b.values && [...new Set([...a.values, ...b.values])];
  return { kind: "str", ...values && { values }, ...(a.nocase ?? b.nocase) && { nocase: true } };
}

/** A value in one letter case, wherever a type of its shape is `@nocase`. */
export function foldedAs({ nodes }: ChainScope, value: Expr, type: ValueType, span: Span): Expr {
  return hasNocase(type) ? nodes.call("FOLD", type, [value], span) : value;
}

/** A comparison or IN, which ignores letter case if either side does. */
export function compared(
  scope: ChainScope,
  name: string,
  sides: readonly Expr[],
  span: Span,
): Expr {
  const [a, b] = sides.map(({ type }) => elementOf(type));
  const element = withSharedRules(a!, b!);
  const args = sides.map((side) =>
    foldedAs(scope, side, side.type.kind === "array" ? arrayOf(element) : element, span)
  );
  return scope.nodes.call(name, BOOL, args, span);
}

/** Refuses a text that is written out beside an enum that lacks it. A parameter just matches nothing. */
export function checkListed(
  scope: ChainScope,
  type: ValueType,
  literal: Literal,
  label: string,
): void {
  if (type.kind !== "str" || type.values === undefined) return;
  for (const item of literal.kind === "array" ? literal.items : [literal]) {
    if (item.kind !== "text" || allows(type, item.text)) continue;
    const isAlike = (own: string): boolean => foldCase(own) === foldCase(item.text);
    if (type.nocase && type.values.some(isAlike)) continue;
    const [reason, hint] = notAllowed(label, item.text, type.values);
    scope.fail(reason, item, hint);
  }
}

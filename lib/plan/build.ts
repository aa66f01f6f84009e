// Short ways to make and take apart the commonest nodes.
import { findColumn, findStruct, type Schema } from "../columns/schema.ts";
import { type LinkType, targetOf, type Value, type ValueType } from "../columns/types.ts";
import { spellColumn } from "./spelling.ts";
import type { CallExpr, Constant, Expr, Member, Plan, SetExpr, Slot, Span } from "./tree.ts";

export const BOOL = { kind: "bool" } as const;
export const INT = { kind: "int" } as const;
export const FLOAT = { kind: "float" } as const;
export const STR = { kind: "str" } as const;

export const NOWHERE: Span = { start: 0, end: 0 };
export const OUTER: Plan = { kind: "outer" };

export function constant(type: ValueType, value: Value): Constant {
  return { kind: "constant", type, value };
}

export const TRUE: Constant = constant(BOOL, true);
export const FALSE: Constant = constant(BOOL, false);

export function call(
  name: string,
  type: ValueType,
  args: readonly Expr[],
  span = NOWHERE,
): CallExpr {
  return { kind: "call", type, name, args, span };
}

export function isCall(expr: Expr, name: string): expr is CallExpr & { name: typeof name } {
  return expr.kind === "call" && expr.name === name;
}

/** The parts of an AND or an OR; any other condition is its own one part. */
export function partsOf(condition: Expr, name: "AND" | "OR" = "AND"): readonly Expr[] {
  return condition.kind === "call" && condition.name === name ? condition.args : [condition];
}

export function joined(name: "AND" | "OR", parts: readonly Expr[]): Expr {
  if (parts.length === 0) return name === "AND" ? TRUE : FALSE;
  return parts.length === 1 ? parts[0]! : call(name, BOOL, parts);
}

export function not(condition: Expr): Expr {
  return condition.kind === "call" && condition.name === "NOT"
    ? condition.args[0]!
    : call("NOT", BOOL, [condition]);
}

export function filtered(input: Plan, conditions: readonly Expr[]): Plan {
  if (conditions.length === 0) return input;
  return { kind: "filter", input, condition: joined("AND", conditions) };
}

export function scanOf(slot: Slot): Plan & { kind: "scan" } {
  return { kind: "scan", struct: (slot.type as LinkType).target, slot, access: [] };
}

export function arrayOf(element: ValueType): ValueType {
  return { kind: "array", element };
}

export function setOf(plan: Plan, value: Expr, many: boolean): SetExpr {
  return { kind: "set", type: many ? arrayOf(value.type) : value.type, plan, value, many };
}

export function once(value: Expr): Expr {
  return { kind: "once", type: value.type, value };
}

export function memberOf(schema: Schema, of: Expr, column: number): Member {
  const struct = findStruct(schema, (of.type as LinkType).target)!;
  const [{ type, backLink }, name] = [struct.members[column]!, spellColumn(struct, column)];
  const member: Member = { kind: "member", type, of, struct: struct.name, column, name };
  if (backLink === undefined) return member;
  return { ...member, reverses: findColumn(findStruct(schema, targetOf(type)!)!, backLink) };
}

/** An expression as a stored member of the entity in `slot`, if it is one. */
export function storedIn(slot: Slot, expr: Expr): Member | undefined {
  const isOwn = expr.kind === "member" && expr.of.kind === "slot" && expr.of.id === slot.id;
  return isOwn && expr.reverses === undefined ? expr : undefined;
}

// Conditions on links, and on entities.
import { ID_COLUMN } from "../../../columns/schema.ts";
import { elementOf } from "../../../columns/types.ts";
import { BOOL, FALSE, TRUE } from "../../../plan/build.ts";
import type { Expr, Slot } from "../../../plan/tree.ts";
import type { Comparison } from "./comparison.ts";
import { type ChainScope, isLiteral, type Operand } from "../scope/frame.ts";
import { bindIds, checkEntities } from "./operand.ts";
import { itemsOf } from "../literals/value.ts";

export function linked(links: Expr, slot: Slot, condition: Expr): Expr {
  return { kind: "linked", type: BOOL, links, slot, condition };
}

/** A set that is a whole struct with at most a filter, as a condition on one entity. */
function asCondition(set: Expr): { slot: Slot; condition: Expr } | undefined {
  if (set.kind !== "set" || !set.many) return undefined;
  const { plan } = set;
  const scan = plan.kind === "filter" ? plan.input : plan;
  if (scan.kind !== "scan" || scan.slot !== set.value) return undefined;
  return { slot: scan.slot, condition: plan.kind === "filter" ? plan.condition : TRUE };
}

export function compareLinks(
  scope: ChainScope,
  { subject, test }: Comparison,
  operand: Operand,
  label: string,
): Expr {
  const { nodes } = scope;
  const { operator } = test;
  const isArray = subject.type.kind === "array";
  const wantsAll = operator === "ALLIN" && isArray;
  if (isLiteral(operand) && itemsOf(scope, operand).length === 0) {
    return operator === "=" ? nodes.call("EMPTY", BOOL, [subject], test) : FALSE;
  }
  const value = isLiteral(operand) ? bindIds(scope, operand, label) : operand;
  checkEntities(scope, value, test.right, subject.type, label);

  let passing = asCondition(value);
  if (elementOf(value.type).kind === "uuid") {
    const slot = nodes.elementSlot(subject);
    const name = value.type.kind === "array" ? "IN" : "=";
    passing = {
      slot,
      condition: nodes.call(name, BOOL, [nodes.member(slot, ID_COLUMN), value], test),
    };
  }
  if (passing !== undefined) {
    const { slot, condition } = passing;
    if (!wantsAll) return linked(subject, slot, condition);
    const anyFails = linked(subject, slot, nodes.not(condition, test));
    return nodes.joined("AND", [nodes.present(subject, test), nodes.not(anyFails, test)], test);
  }
  if (operator === "=" && !isArray && value.type.kind === "link") {
    return nodes.call("=", BOOL, [subject, value], test);
  }
  return nodes.call(wantsAll ? "ALLIN" : "IN", BOOL, [subject, nodes.asArray(value)], test);
}

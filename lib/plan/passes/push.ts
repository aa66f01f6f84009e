// Tests each condition as early as it can be, and the cheap ones first.
import { elementOf } from "../../columns/types.ts";
import { filtered, joined, partsOf } from "../build.ts";
import { canFail, isFixed, isTest, readsAny, readsOnly } from "../facts.ts";
import type { Expr, Node, Plan } from "../tree.ts";
import { childrenOf, memoized, rewriter } from "../walk.ts";
import { mergedParts } from "./merge.ts";
import type { Pass } from "./pass.ts";

/** Roughly the nanoseconds a row of one node, doubled where few rows are likely to be ruled out. */
function ownCost(node: Node): number {
  switch (node.kind) {
    case "member":
      return node.reverses !== undefined ? 20 : node.of.kind === "slot" ? 0 : 8;
    case "linked":
      return node.links.type.kind === "array" ? 30 : 4;
    case "set":
      return 100;
    case "call": {
      const { type } = node.args[0]!;
      const isText = elementOf(type).kind === "str" || elementOf(type).kind === "uuid";
      if (node.name === "EMPTY" || node.name === "AND" || node.name === "OR") return 0.5;
      const perValue = !isTest(node)
        ? (isText ? 20 : 2)
        : node.name === "="
        ? (isText ? 1.5 : 1)
        : node.name === "IN"
        ? (isText ? 3 : 4)
        : isText
        ? 12
        : node.name === "WITHIN"
        ? 1.5
        : 2;
      return type.kind === "array" ? perValue * 4 : perValue;
    }
    default:
      return 0;
  }
}

/** A part that can fail stays behind all that were written before it. */
function cheapestFirst(parts: readonly Expr[], costOf: (node: Node) => number): Expr[] {
  let most = 0;
  return parts.map((part) => {
    most = Math.max(most, costOf(part));
    return { part, cost: canFail(part) ? most : costOf(part) };
  }).sort((a, b) => a.cost - b.cost).map(({ part }) => part);
}

export const orderConditions: Pass = {
  name: "order conditions",
  needs: ["call"],
  rewrite(root): Node {
    const costOf = memoized<number>((node, self) => {
      if ("type" in node && isFixed(node)) return 0;
      // What a link leads to is tested once for each entity, where that is cheaper.
      const below = node.kind === "linked" && readsOnly(node.condition, new Set([node.slot.id]))
        ? [node.links]
        : childrenOf(node);
      return below.reduce((sum, child) => sum + self(child), ownCost(node));
    });
    return rewriter((node) =>
      node.kind === "call" && (node.name === "AND" || node.name === "OR")
        ? { ...node, args: cheapestFirst(node.args, costOf) }
        : node
    )(root);
  },
};

/** The parts that `fits`, and that may be tested before those that do not; and the rest. */
function split(parts: readonly Expr[], fits: (part: Expr) => boolean): [Expr[], Expr[]] {
  const [early, late]: [Expr[], Expr[]] = [[], []];
  for (const part of parts) {
    (fits(part) && (late.length === 0 || !canFail(part)) ? early : late).push(part);
  }
  return [early, late];
}

function pushed(plan: Plan, parts: readonly Expr[]): Plan {
  if (parts.length === 0) return plan;
  switch (plan.kind) {
    case "sort":
      return { ...plan, input: pushed(plan.input, parts) };
    case "filter":
      return pushed(plan.input, partsOf(mergedParts("AND", [plan.condition, ...parts])));
    case "expand": {
      const element = new Set([plan.slot.id]);
      const [early, late] = split(parts, (part) => !readsAny(part, element) && !canFail(part));
      return filtered({ ...plan, input: pushed(plan.input, early) }, late);
    }
    case "scan": {
      const entity = new Set([plan.slot.id]);
      const [early, late] = split(parts, (part) => readsOnly(part, entity));
      const all = plan.condition === undefined ? early : [...partsOf(plan.condition), ...early];
      return filtered(all.length === 0 ? plan : { ...plan, condition: joined("AND", all) }, late);
    }
    default:
      return filtered(plan, parts);
  }
}

export const pushConditions: Pass = {
  name: "push conditions",
  needs: ["filter"],
  rewrite: (root) =>
    rewriter((node) => node.kind === "filter" ? pushed(node.input, partsOf(node.condition)) : node)(
      root,
    ),
};

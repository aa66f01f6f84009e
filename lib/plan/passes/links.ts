// A link is a row number, so much can be done once for each entity that is linked to.
import { findStruct, ID_COLUMN, type Schema } from "../../columns/schema.ts";
import { BOOL, call, INT, joined, memberOf, once, partsOf, scanOf, setOf } from "../build.ts";
import { canFail, freeSlots, isClosed, isFixed, readsOnly } from "../facts.ts";
import type { Expr, Filter, Linked, Node, Plan, SetExpr, Summarize } from "../tree.ts";
import { childrenOf, replacing, rewriter } from "../walk.ts";
import type { Pass } from "./pass.ts";

function fromFarSide(schema: Schema, linked: Linked): Linked {
  const { links, slot, condition } = linked;
  if (canFail(condition) || !readsOnly(condition, new Set([slot.id]))) return linked;
  const passing: Plan = { ...scanOf(slot), condition };
  if (links.kind !== "member" || links.reverses === undefined) {
    return { ...linked, whole: call("IN", BOOL, [links, once(setOf(passing, slot, true))]) };
  }
  // A negative id is one that the binder never gives.
  const holder = { ...slot, id: -slot.id, type: links.of.type };
  const forward = memberOf(schema, slot, links.reverses);
  const reached = setOf(
    { kind: "expand", input: passing, of: forward, slot: holder },
    holder,
    true,
  );
  return { ...linked, whole: call("IN", BOOL, [links.of, once(reached)]) };
}

/** A filter on the entities that were reached is a test of a link too. */
function reachedFromFarSide(schema: Schema, plan: Filter): Filter {
  const reached = plan.input.kind === "expand" ? plan.input.slot : undefined;
  if (reached?.type.kind !== "link") return plan;
  const parts = partsOf(plan.condition);
  const own = new Set(
    parts.filter((part) =>
      !isClosed(part) && readsOnly(part, new Set([reached.id])) && !canFail(part)
    ),
  );
  if (own.size === 0) return plan;
  const slot = { ...reached, id: -reached.id };
  const condition = replacing(reached, slot, joined("AND", [...own]));
  const linked = fromFarSide(schema, {
    kind: "linked",
    type: BOOL,
    links: reached,
    slot,
    condition,
  });
  return { ...plan, condition: joined("AND", [linked, ...parts.filter((part) => !own.has(part))]) };
}

export const chooseLinkSides: Pass = {
  name: "choose the side of a link",
  needs: ["linked", "expand"],
  rewrite: (root, { schema }) =>
    rewriter((node) =>
      node.kind === "linked"
        ? fromFarSide(schema, node)
        : node.kind === "filter"
        ? reachedFromFarSide(schema, node)
        : node
    )(root),
};

/** The back link whose entities a set only counts. */
function countedBackLink({ plan, value }: SetExpr): Expr | undefined {
  if (plan.kind !== "summarize" || plan.keys.length > 0 || plan.summaries.length !== 1) return;
  const { input, summaries: [count] } = plan;
  const isCount = count!.name === "COUNT" && count!.args.length === 0 && value === count!.slot;
  if (!isCount || input.kind !== "expand" || input.input.kind !== "outer") return;
  return input.of.kind === "member" && input.of.reverses !== undefined ? input.of : undefined;
}

export const countBackLinks: Pass = {
  name: "count back links",
  needs: ["summarize"],
  rewrite: (root) =>
    rewriter((node) => {
      const links = node.kind === "set" && !node.many ? countedBackLink(node) : undefined;
      return links === undefined ? node : call("LENGTH", INT, [links]);
    })(root),
};

/** Whether an expression has the same value wherever some links are the same. */
function follows(expr: Expr, links: ReadonlySet<Expr>): boolean {
  if (links.has(expr) || isFixed(expr)) return true;
  const isPlain = expr.kind === "member" || expr.kind === "call" || expr.kind === "object";
  return isPlain && childrenOf(expr).every((child) => follows(child as Expr, links));
}

/** The entity in place of a member that tells entities apart. */
function identified(schema: Schema, key: Expr): Expr {
  if (key.kind !== "member") return key;
  const { unique, required, type } = findStruct(schema, key.struct)!.members[key.column]!;
  return key.column === ID_COLUMN && unique && required && type.kind === "uuid" ? key.of : key;
}

/** The links on the way to an expression's value, the nearest to it first. */
function linksUnder(expr: Expr): Expr[] {
  if (expr.kind === "call") {
    return linksUnder(expr.args.find((arg) => !isFixed(arg)) ?? expr.args[0]!);
  }
  if (expr.kind !== "member") return [];
  return expr.of.kind === "member" ? [expr.of, ...linksUnder(expr.of)] : [];
}

function groupedByLink(schema: Schema, plan: Summarize): Summarize {
  const all = [...new Set(plan.keys.map((key) => identified(schema, key)))];
  const links = all.filter(({ type }) => type.kind === "link");
  const keys = all.filter((key) =>
    isFixed(key) || canFail(key) || !follows(key, new Set(links.filter((link) => link !== key)))
  );
  // Of the links that decide every key, the one nearest to the row spares the most steps.
  const via = linksUnder(keys[0]!).findLast((link) =>
    keys.every((key) => follows(key, new Set([link])))
  );
  return { ...plan, keys, via };
}

export const groupByLinks: Pass = {
  name: "group by links",
  needs: ["summarize"],
  rewrite: (root, { schema }) =>
    rewriter((node) =>
      node.kind === "summarize" && node.keys.length > 0 ? groupedByLink(schema, node) : node
    )(root),
};

/** The largest plain parts of a set that read only the row outside it. */
function outerParts(set: SetExpr): Expr[] {
  const outside = freeSlots(set);
  const parts: Expr[] = [];
  const seen = new Set<Node>([set]);
  for (const node of seen) {
    if (isClosed(node)) continue;
    const isPlain = node.kind === "slot" || node.kind === "member" || node.kind === "call";
    const isPart = isPlain && readsOnly(node, outside) && !canFail(node) &&
      (node.kind === "slot" || node.type.kind !== "array");
    if (isPart) parts.push(node);
    else for (const child of childrenOf(node)) seen.add(child);
  }
  return parts;
}

export const rememberSets: Pass = {
  name: "remember sets",
  needs: ["set"],
  rewrite: (root) =>
    rewriter((node): Node => {
      if (
        node.kind !== "set" || node.many || node.type.kind === "struct" || isClosed(node)
      ) return node;
      const keys = outerParts(node);
      // Rows seldom share their own entity, and equal floats may differ in sign.
      const repeats = keys.every(({ kind, type }) =>
        type.kind !== "float" && type.kind !== "array" && (kind !== "slot" || type.kind !== "link")
      );
      return repeats ? { ...node, keys } : node;
    })(root),
};

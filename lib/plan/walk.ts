// Visiting and rebuilding plans. A node may stand in several places, and is handled once.
import type { Expr, Node, Plan, Slot } from "./tree.ts";

const CHILDREN: { readonly [N in Node as N["kind"]]: readonly (keyof N)[] } = {
  constant: [],
  input: [],
  slot: [],
  member: ["of"],
  field: ["of"],
  call: ["args"],
  object: ["of", "fields"],
  linked: ["links", "condition", "whole"],
  set: ["plan", "value", "keys"],
  once: ["value"],
  access: ["condition"],
  scan: ["access", "condition"],
  variable: [],
  outer: [],
  join: ["input", "inner", "outer"],
  expand: ["input", "of"],
  distinct: ["input", "next"],
  filter: ["input", "condition"],
  summary: ["args"],
  summarize: ["input", "keys", "via", "summaries"],
  sort: ["input", "keys", "top"],
  leaders: ["input", "by", "key", "count"],
  window: ["input", "args", "by"],
  limit: ["input", "skip", "limit"],
  stored: ["value"],
  edit: ["operand", "skip", "limit"],
  row: ["plan", "cells"],
  grab: ["plan", "outputs"],
  add: ["rows", "objects", "edits"],
  update: ["plan", "edits"],
  delete: ["plan"],
};

type Child = Node | readonly (Node | undefined)[] | undefined;

const childAt = (node: Node, key: string): Child => (node as unknown as Record<string, Child>)[key];

export function childrenOf(node: Node): Node[] {
  const children: Node[] = [];
  for (const key of CHILDREN[node.kind]) {
    const child = childAt(node, key);
    if (Array.isArray(child)) child.forEach((each) => each && children.push(each));
    else if (child !== undefined) children.push(child as Node);
  }
  return children;
}

/** A node with each child replaced, or the same node if none changes. */
export function withChildren<N extends Node>(node: N, replace: (child: Node) => Node): N {
  let changed = node;
  for (const key of CHILDREN[node.kind]) {
    const child = childAt(node, key);
    if (child === undefined) continue;
    const isList = Array.isArray(child);
    const next = isList ? child.map((each) => each && replace(each)) : replace(child as Node);
    const differs = isList ? child.some((each, i) => each !== (next as Node[])[i]) : next !== child;
    if (differs) changed = { ...changed, [key]: next };
  }
  return changed;
}

/** A function of nodes that works each one out once. It is given itself, to call on children. */
export function memoized<T>(work: (node: Node, self: (node: Node) => T) => T): (node: Node) => T {
  const known = new Map<Node, T>();
  const self = (node: Node): T => {
    if (node.kind === "constant") return work(node, self);
    let result = known.get(node);
    if (result === undefined) known.set(node, result = work(node, self));
    return result;
  };
  return self;
}

/** Applies a rule to every node, children first. */
export function rewriter(rule: (node: Node) => Node): <N extends Node>(root: N) => N {
  const rewrite = memoized<Node>((node, self) => rule(withChildren(node, self)));
  return (root) => rewrite(root) as typeof root;
}

export function forEachNode(roots: readonly Node[], visit: (node: Node) => void): void {
  const seen = new Set(roots);
  for (const node of seen) {
    visit(node);
    for (const child of childrenOf(node)) seen.add(child);
  }
}

/** The slots that a node adds, for its own children or for the operators after it. */
export function slotsAddedBy(node: Node): readonly Slot[] {
  switch (node.kind) {
    case "scan":
    case "expand":
    case "window":
    case "linked":
      return [node.slot];
    case "variable":
      return node.columns.map(({ slot }) => slot);
    case "summarize":
      return node.summaries.map(({ slot }) => slot);
    default:
      return [];
  }
}

/** The slots that a plan's rows have. */
export function slotsOf(plan: Plan): readonly Slot[] {
  if (plan.kind === "distinct") return [plan.slot];
  const keepsInput = "input" in plan && (plan.kind !== "summarize" || plan.keys.length > 0);
  return keepsInput ? [...slotsOf(plan.input), ...slotsAddedBy(plan)] : slotsAddedBy(plan);
}

/** The operator that a plan starts with. */
export function sourceOf(plan: Plan): Plan {
  return "input" in plan ? sourceOf(plan.input) : plan;
}

/** An expression with something else wherever it reads a slot. */
export function replacing(slot: Slot, replacement: Expr, expr: Expr): Expr {
  if (replacement.kind === "slot" && replacement.id === slot.id) return expr;
  return rewriter((node) => node.kind === "slot" && node.id === slot.id ? replacement : node)(expr);
}

import { HEAP } from "../../columns/memory/arena.ts";
import type { Value } from "../../columns/types.ts";
import { valueAt } from "../../columns/vector.ts";
import { ZiqError } from "../../text/error.ts";
import { BOOL, constant, FALSE, joined, TRUE } from "../build.ts";
import { isClosed, isFixed } from "../facts.ts";
import { applyFunction, cellOf } from "../functions/apply.ts";
import { FUNCTIONS } from "../functions/mod.ts";
import type { CallExpr, Constant, Expr, Node } from "../tree.ts";
import { childrenOf, memoized, rewriter, withChildren } from "../walk.ts";
import type { Pass } from "./pass.ts";

function isConstant(expr: Expr, value: Value): boolean {
  return expr.kind === "constant" && expr.value === value;
}

/** A call that would fail is left as it is, since it may never be reached. */
function computed(call: CallExpr): Expr {
  const args = call.args as readonly Constant[];
  try {
    const cells = args.map(({ type, value }) => cellOf(type, value));
    const result = applyFunction(FUNCTIONS.get(call.name)!, cells, {
      length: 1,
      type: call.type,
      argumentTypes: args.map(({ type }) => type),
      setting: "",
      arena: HEAP,
      fail(reason): never {
        throw new ZiqError("invalid", reason);
      },
    });
    return constant(call.type, valueAt(result, 0));
  } catch (error) {
    if (error instanceof ZiqError) return call;
    throw error;
  }
}

function foldedIf(call: CallExpr): Expr {
  const { args } = call;
  const kept: Expr[] = [];
  let i = 0;
  for (; i < args.length - 1 && !isConstant(args[i]!, true); i += 2) {
    if (args[i]!.kind !== "constant") kept.push(args[i]!, args[i + 1]!);
  }
  kept.push(args[Math.min(i + 1, args.length - 1)]!);
  return withArguments(call, kept);
}

function foldedCoalesce(call: CallExpr): Expr {
  const kept = call.args.filter((arg, i) => !isConstant(arg, null) || i === call.args.length - 1);
  const last = kept.findIndex(({ kind }) => kind === "constant" || kind === "input");
  return withArguments(call, last < 0 ? kept : kept.slice(0, last + 1));
}

function withArguments(call: CallExpr, args: readonly Expr[]): Expr {
  return args.length === 1 ? args[0]! : args.length === call.args.length ? call : { ...call, args };
}

function foldedCall(call: CallExpr): Expr {
  const { name, args } = call;
  switch (name) {
    case "AND":
    case "OR": {
      if (args.some((arg) => isConstant(arg, name === "OR"))) return name === "OR" ? TRUE : FALSE;
      const open = args.filter(({ kind }) => kind !== "constant");
      return open.length === args.length && open.length > 1 ? call : joined(name, open);
    }
    case "NOT":
      return args[0]!.kind === "constant" ? constant(BOOL, !isConstant(args[0]!, true)) : call;
    case "IF":
      return foldedIf(call);
    case "COALESCE":
      return foldedCoalesce(call);
  }
  if (args.every(({ kind }) => kind === "constant")) return computed(call);
  // An input is never null.
  const isNullTest = name === "EMPTY" ||
    (name === "=" && args.some((arg) => isConstant(arg, null)));
  const isOfInput = args.some(({ kind, type }) => kind === "input" && type.kind !== "array");
  return isNullTest && isOfInput ? FALSE : call;
}

function folded(node: Node): Node {
  if (node.kind === "call") return foldedCall(node);
  if (node.kind === "linked" && isConstant(node.condition, false)) return FALSE;
  return node.kind === "filter" && isConstant(node.condition, true) ? node.input : node;
}

/** The value of a condition that reads nothing but inputs, or undefined if it fails. */
export function conditionOn(inputs: readonly Value[], condition: Expr): boolean | undefined {
  const result = rewriter((node) =>
    node.kind === "input" ? constant(node.type, inputs[node.index]!) : folded(node)
  )(condition);
  return result.kind === "constant" && result.value !== null ? result.value === true : undefined;
}

export const foldConstants: Pass = {
  name: "fold constants",
  rewrite(root, { assume }): Node {
    const readsNoData = memoized<boolean>((node, self) =>
      node.kind === "constant" || node.kind === "input" ||
      (node.kind === "call" && childrenOf(node).every(self))
    );
    return rewriter((given) => {
      const node = folded(given);
      const isDecided = node.kind === "call" && node.type.kind === "bool" && readsNoData(node);
      const value = isDecided ? assume(node) : undefined;
      return value === undefined ? node : constant(BOOL, value);
    })(root);
  },
};

export const computeOnce: Pass = {
  name: "compute once",
  rewrite: (root) =>
    memoized<Node>((node, self) => {
      const inner = withChildren(node, self);
      if (!("type" in node) || isFixed(node) || !isClosed(node)) return inner;
      return { kind: "once", type: node.type, value: inner as Expr };
    })(root),
};

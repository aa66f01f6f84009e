// What follows from a node and all below it.
import { FUNCTIONS } from "./functions/mod.ts";
import type { CallExpr, Expr, Node } from "./tree.ts";
import { childrenOf, slotsAddedBy } from "./walk.ts";

type Ids = ReadonlySet<number>;

interface Facts {
  /** The slots that it reads and does not add. */
  readonly free: Ids;
  /** For a plan: the slots that it adds, for whatever is read after it. */
  readonly added: Ids;
  readonly canFail: boolean;
  readonly depth: number;
}

const NONE: Ids = new Set();
const LEAF: Facts = { free: NONE, added: NONE, canFail: false, depth: 1 };
const known = new WeakMap<Node, Facts>();

function union(sets: readonly Ids[]): Ids {
  const some = sets.filter((set) => set.size > 0);
  if (some.every((set) => set === some[0])) return some[0] ?? NONE;
  return new Set(some.flatMap((set) => [...set]));
}

function callCanFail({ name, args }: CallExpr): boolean {
  const { canFail, setting } = FUNCTIONS.get(name)!;
  const given = setting && args[setting.argument]!;
  return (given !== undefined && !isFixed(given)) ||
    canFail?.(args.map(({ type }) => type)) === true;
}

function factsOf(node: Node): Facts {
  if (node.kind === "constant" || node.kind === "input") return LEAF;
  let facts = known.get(node);
  if (facts !== undefined) return facts;
  const below = childrenOf(node).map(factsOf);
  const own = slotsAddedBy(node);
  const added = union([
    ...below.map(({ added }) => added),
    own.length === 0 ? NONE : new Set(own.map(({ id }) => id)),
  ]);
  const read = node.kind === "slot" ? new Set([node.id]) : union(below.map(({ free }) => free));
  const fails = (node.kind === "call" && callCanFail(node)) ||
    (node.kind === "window" && node.name === "RUNNING_SUM");
  facts = {
    free: added.size === 0 ? read : read.difference(added),
    added: "type" in node ? NONE : added,
    // What depends on no row fails for all or for none, so it may be computed early.
    canFail: node.kind !== "once" && (fails || below.some(({ canFail }) => canFail)),
    depth: below.reduce((most, { depth }) => Math.max(most, depth), 0) + 1,
  };
  known.set(node, facts);
  return facts;
}

export function freeSlots(node: Node): Ids {
  return factsOf(node).free;
}

/** Every slot that the operators of a plan add. */
export function addedSlots(node: Node): Ids {
  return factsOf(node).added;
}

/** Whether a node depends on no row. */
export function isClosed(node: Node): boolean {
  return factsOf(node).free.size === 0;
}

export function readsOnly(node: Node, slots: Ids): boolean {
  return factsOf(node).free.isSubsetOf(slots);
}

export function readsAny(node: Node, slots: Ids): boolean {
  return !factsOf(node).free.isDisjointFrom(slots);
}

/** Whether some rows could make it fail, so that it must not run on rows that were ruled out. */
export function canFail(node: Node): boolean {
  return factsOf(node).canFail;
}

export function depthOf(node: Node): number {
  return factsOf(node).depth;
}

/** Whether the engine has an expression as one value, and not as a column. */
export function isFixed({ kind }: Expr): boolean {
  return kind === "constant" || kind === "input" || kind === "once";
}

/** Whether an expression is a condition on its first argument alone, which a matcher can test. */
export function isTest(expr: Expr): boolean {
  return expr.kind === "call" && FUNCTIONS.get(expr.name)!.test !== undefined &&
    expr.args.every((arg, i) => i === 0 || isFixed(arg));
}

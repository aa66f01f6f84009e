// Decides how little of a struct can be read: which rows, and which columns.
import { findStruct, hasIndex, type Schema } from "../../columns/schema.ts";
import { targetOf } from "../../columns/types.ts";
import { partsOf, storedIn } from "../build.ts";
import { isTest } from "../facts.ts";
import type { Access, Expr, Join, Linked, Member, Node, Scan, Sort } from "../tree.ts";
import {
  childrenOf,
  forEachNode,
  memoized,
  rewriter,
  slotsOf,
  sourceOf,
  withChildren,
} from "../walk.ts";
import type { Pass } from "./pass.ts";

export const RANGED = ["<", "<=", ">", ">=", "WITHIN"];

/** An access, and how soon it is tried: the lower, the fewer rows it is likely to give. */
type Ranked = readonly [rank: number, access: Access];

function accessesFor(schema: Schema, { slot }: Scan, part: Expr): Ranked[] {
  const test = part.kind === "linked" ? part.whole : part;
  if (test?.kind !== "call" || !isTest(test)) return [];
  const by = (kind: Access["by"], rank: number): Ranked => [
    part.kind === "linked" && !part.indexed ? rank + 4 : rank,
    { kind: "access", by: kind, condition: part as Access["condition"] },
  ];
  const subject = test.args[0]!;
  const isExact = test.name === "IN" || (test.name === "=" && subject.type.kind !== "array");
  if (subject.kind === "slot") return subject.id === slot.id && isExact ? [by("rows", 1)] : [];
  const stored = storedIn(slot, subject);
  if (stored === undefined) return [];
  if (targetOf(stored.type) !== undefined) {
    return isExact ? [by("linking", 1)] : [];
  }
  const member = findStruct(schema, stored.struct)!.members[stored.column]!;
  if (!hasIndex(member)) return [];
  if (isExact) return [member.unique ? by("unique", 0) : by("index", 2)];
  return RANGED.includes(test.name) ? [by("index", 3)] : [];
}

/** The scan that finds the entities on the far side of a link. */
export function farScanOf({ whole }: Linked): Scan | undefined {
  const found = whole?.args[1];
  if (found?.kind !== "once" || found.value.kind !== "set") return undefined;
  return sourceOf(found.value.plan) as Scan;
}

export const useIndexes: Pass = {
  name: "use indexes",
  rewrite: (root, { schema }) =>
    rewriter((node): Node => {
      if (node.kind === "linked") {
        const first = farScanOf(node)?.access[0]?.condition;
        return first && (first.kind === "call" || first.indexed)
          ? { ...node, indexed: true }
          : node;
      }
      if (node.kind !== "scan" || node.condition === undefined) return node;
      const ranked = partsOf(node.condition).flatMap((part) => accessesFor(schema, node, part));
      const access = ranked.sort(([a], [b]) => a - b).slice(0, 3).map(([, own]) => own);
      return access.length === 0 ? node : { ...node, access };
    })(root),
};

export const dropUnusedColumns: Pass = {
  name: "drop unused columns",
  rewrite(root): Node {
    const read = new Map<number, Set<number>>();
    forEachNode([root], (node) => {
      if (node.kind !== "member" || node.of.kind !== "slot" || node.reverses !== undefined) return;
      read.set(node.of.id, (read.get(node.of.id) ?? new Set<number>()).add(node.column));
    });
    return rewriter((node) =>
      node.kind === "scan"
        ? { ...node, columns: [...read.get(node.slot.id) ?? []].sort((a, b) => a - b) }
        : node
    )(root);
  },
};

/** A sort or a join, which gives rows out of their stored order. */
export type Reordering = Sort | Join;

/** The stored members of its rows that the rest of the plan reads. */
function readAfter(plan: Reordering, root: Node): Member[] {
  const slots = slotsOf(plan.input);
  const keys = plan.kind === "sort" ? plan.keys : [];
  const members: Member[] = [];
  const seen = new Set([root]);
  for (const node of seen) {
    if (node === plan) continue;
    const isRead = node.kind === "member" && slots.some((slot) => storedIn(slot, node));
    if (isRead && !keys.includes(node)) members.push(node);
    for (const child of childrenOf(node)) seen.add(child);
  }
  return members;
}

export const noteLaterReads: Pass = {
  name: "note later reads",
  needs: ["sort", "set"],
  rewrite: (root) =>
    memoized<Node>((node, self) => {
      const rebuilt = withChildren(node, self);
      return node.kind === "sort" || node.kind === "join"
        ? { ...rebuilt, readLater: readAfter(node, root) }
        : rebuilt;
    })(root),
};

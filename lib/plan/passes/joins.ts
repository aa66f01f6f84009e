// A set that starts at a struct or a variable, and reads the row outside it, becomes a join.
import { findStruct, hasIndex, type Schema } from "../../columns/schema.ts";
import { elementOf, sameType } from "../../columns/types.ts";
import { call, filtered, FLOAT, OUTER, partsOf, setOf, storedIn } from "../build.ts";
import { addedSlots, canFail, isClosed, readsAny, readsOnly } from "../facts.ts";
import type { Expr, Join, Linked, Node, Plan } from "../tree.ts";
import { replacing, rewriter, sourceOf } from "../walk.ts";
import type { Pass } from "./pass.ts";

type Ids = ReadonlySet<number>;

interface Key {
  readonly inner: Expr;
  readonly outer: Expr;
  /** Equal keys are needed for the condition to hold, but are not enough. */
  readonly isLoose?: boolean;
}

function isList({ inner, outer }: Key): boolean {
  return inner.type.kind === "array" || outer.type.kind === "array";
}

/** A key that is an array matches by any element, so one that is compared whole is wrapped. */
function wrapped(value: Expr): Expr {
  const type = { kind: "struct", fields: [{ name: "array", type: value.type }] } as const;
  return { kind: "object", type, fields: [value] };
}

function keyThrough({ links, slot, condition }: Linked, own: Ids): Key | undefined {
  const within = new Set([...own, slot.id]);
  const key = partsOf(condition).flatMap((part) => keyOf(part, within) ?? [])
    .find(({ inner }) => !canFail(inner) && inner.type.kind !== "array");
  if (key === undefined || !readsOnly(links, own)) return undefined;
  const inner = links.type.kind === "array"
    ? setOf({ kind: "expand", input: OUTER, of: links, slot }, key.inner, true)
    : replacing(slot, links, key.inner);
  return { inner, outer: key.outer, isLoose: true };
}

function keyOf(part: Expr, own: Ids): Key | undefined {
  if (part.kind === "linked") return keyThrough(part, own);
  if (part.kind !== "call" || (part.name !== "=" && part.name !== "IN")) return undefined;
  const [inner, outer] = readsAny(part.args[0]!, own) ? part.args : part.args.toReversed();
  if (isClosed(inner!) || isClosed(outer!) || !readsOnly(inner!, own) || readsAny(outer!, own)) {
    return;
  }
  const key = { inner: inner!, outer: outer! };
  if (sameType(elementOf(key.inner.type), elementOf(key.outer.type))) {
    return part.name === "=" && isList(key)
      ? { inner: wrapped(key.inner), outer: wrapped(key.outer) }
      : key;
  }
  if (isList(key)) return undefined;
  const asFloat = (side: Expr): Expr =>
    side.type.kind === "int" ? call("FLOAT", FLOAT, [side]) : side;
  return { inner: asFloat(key.inner), outer: asFloat(key.outer), isLoose: true };
}

/** 0 for a key that a stored index finds one row by, 1 for one that it finds several by, else 2. */
function indexRank(schema: Schema, input: Plan, { inner }: Key): number {
  const scan = input.kind === "filter" ? input.input : input;
  const stored = scan.kind === "scan" ? storedIn(scan.slot, inner) : undefined;
  if (stored === undefined) return 2;
  const member = findStruct(schema, stored.struct)!.members[stored.column]!;
  if (member.unique) return 0;
  return hasIndex(member) || elementOf(member.type).kind === "link" ? 1 : 2;
}

function joinOn(schema: Schema, source: Plan, conditions: readonly Expr[]): Plan {
  const own = addedSlots(source);
  // A part that can fail must not meet the rows that a part before it rules out.
  const firstCorrelated = conditions.findIndex((part) => !readsOnly(part, own));
  const early = new Set(
    conditions.filter((part, i) => readsOnly(part, own) && (i < firstCorrelated || !canFail(part))),
  );
  const input = filtered(source, [...early]);
  const found = conditions.flatMap((part) => {
    const key = keyOf(part, own);
    return key === undefined ? [] : [{ ...key, part, rank: indexRank(schema, input, key) }];
  }).sort((a, b) => a.rank - b.rank);
  const keys = found.every(isList) ? found.slice(0, 1) : found.filter((key) => !isList(key));
  const settled = new Set(keys.flatMap(({ part, isLoose }) => isLoose ? [] : [part]));
  const join: Join = {
    kind: "join",
    input,
    inner: keys.map(({ inner }) => inner),
    outer: keys.map(({ outer }) => outer),
    indexed: keys.length > 0 && keys[0]!.rank < 2,
  };
  // A whole struct needs no copy to be gone through again.
  const start = keys.length === 0 && input.kind === "scan" ? input : join;
  return filtered(start, conditions.filter((part) => !early.has(part) && !settled.has(part)));
}

/** All at the start of a plan that depends on no outer row is run once. */
function withJoin(schema: Schema, plan: Plan): Plan {
  if (isClosed(plan) || !("input" in plan)) return joinOn(schema, plan, []);
  if (plan.kind === "filter" && isClosed(plan.input)) {
    return joinOn(schema, plan.input, partsOf(plan.condition));
  }
  return { ...plan, input: withJoin(schema, plan.input) };
}

export const makeJoins: Pass = {
  name: "make joins",
  needs: ["set"],
  rewrite: (root, { schema }) =>
    rewriter((node): Node => {
      if (node.kind !== "set" || isClosed(node) || sourceOf(node.plan).kind === "outer") {
        return node;
      }
      return { ...node, plan: withJoin(schema, node.plan) };
    })(root),
};

// Spares sorting the rows that a limit, or a condition on their number, will drop.
import { findStruct, hasIndex, type Schema } from "../../columns/schema.ts";
import { isPlain } from "../../columns/types.ts";
import { partsOf, storedIn } from "../build.ts";
import { canFail, isFixed } from "../facts.ts";
import type { Expr, Filter, Limit, Node, Plan, Sort, Window } from "../tree.ts";
import { rewriter } from "../walk.ts";
import type { Pass } from "./pass.ts";

const NUMBERS = ["int", "float", "date", "time", "datetime"];

function byIndex(schema: Schema, { input, keys, descending }: Sort, count: readonly Expr[]): Plan {
  if (input.kind !== "scan") return input;
  const key = storedIn(input.slot, keys[0]!);
  if (key === undefined || !isPlain(key.type)) return input;
  const isIndexed = hasIndex(findStruct(schema, key.struct)!.members[key.column]!);
  return isIndexed ? { ...input, first: { key, descending: descending[0]!, count } } : input;
}

function underLimit(schema: Schema, plan: Limit): Plan {
  const { input: sort, skip, limit } = plan;
  if (limit === undefined || sort.kind !== "sort") return plan;
  const top = skip ? [skip, limit] : [limit];
  return { ...plan, input: { ...sort, input: byIndex(schema, sort, top), top } };
}

/** The greatest number that a condition lets a window's value be. */
function greatestNumber(part: Expr, { slot }: Window): Expr | undefined {
  if (part.kind !== "call") return undefined;
  const [subject] = part.args;
  const bound = part.args[part.name === "WITHIN" ? 3 : 1];
  const isBounded = ["=", "<", "<=", "WITHIN"].includes(part.name) && isFixed(bound!);
  return isBounded && subject!.kind === "slot" && subject!.id === slot.id ? bound : undefined;
}

function underNumbering(plan: Filter): Plan {
  const { input: window } = plan;
  if (window.kind !== "window" || !["ROW_NUMBER", "RANK"].includes(window.name)) return plan;
  const { input: sort, by } = window;
  if (sort.kind !== "sort" || !NUMBERS.includes(sort.keys[0]!.type.kind) || by.some(canFail)) {
    return plan;
  }
  const [count] = partsOf(plan.condition).flatMap((part) => greatestNumber(part, window) ?? []);
  if (count === undefined) return plan;
  const [key, descending] = [sort.keys[0]!, sort.descending[0]!];
  const input: Plan = { kind: "leaders", input: sort.input, by, key, descending, count };
  return { ...plan, input: { ...window, input: { ...sort, input } } };
}

export const keepTopRows: Pass = {
  name: "keep the top rows",
  needs: ["sort"],
  rewrite: (root, { schema }) =>
    rewriter((node): Node =>
      node.kind === "limit"
        ? underLimit(schema, node)
        : node.kind === "filter"
        ? underNumbering(node)
        : node
    )(root),
};

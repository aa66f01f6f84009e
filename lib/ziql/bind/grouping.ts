// What a summary is grouped by, and what may be read once it is.
import { readsAny } from "../../plan/facts.ts";
import type { Expr, Node, Plan } from "../../plan/tree.ts";
import { childrenOf, memoized, slotsOf } from "../../plan/walk.ts";
import type { Demands } from "./frame.ts";
import type { Chosen } from "./members.ts";
import { isAfterGrouping } from "./summaries.ts";

export interface Grouping {
  readonly keys: readonly Expr[];
  /** Whether an expression has one value for each group. */
  decides(value: Expr): boolean;
}

export function groupingOf(source: Plan, chosen: readonly Chosen[], demands: Demands): Grouping {
  const slots = [...slotsOf(source), ...demands.expansions.map(({ slot }) => slot)];
  const ofRow = new Set(slots.map(({ id }) => id));
  const keys = new Set<Node>(
    chosen.filter(({ value }) => readsAny(value, ofRow) && !isAfterGrouping(value, demands))
      .map(({ link, value }) => link ?? value),
  );
  const decides = memoized<boolean>((node, self) =>
    keys.has(node) || !readsAny(node, ofRow) ||
    (node.kind !== "slot" && childrenOf(node).every(self))
  );
  return { keys: [...keys] as Expr[], decides };
}

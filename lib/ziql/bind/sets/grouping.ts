// What a summary is grouped by, and what may be read once it is.
import { NOWHERE } from "../../../plan/build.ts";
import { readsAny } from "../../../plan/facts.ts";
import type { Expr, Node, Plan } from "../../../plan/tree.ts";
import { childrenOf, memoized, slotsOf } from "../../../plan/walk.ts";
import type { ChainScope, Demands } from "../scope/frame.ts";
import type { Chosen } from "./members.ts";
import { keyOf } from "../nested/any.ts";
import { isAfterGrouping } from "../calls/summaries.ts";

export interface Grouping {
  readonly keys: readonly Expr[];
  /** Whether an expression has one value for each group. */
  decides(value: Expr): boolean;
}

/** An embedded struct is its columns, which are quicker to group by, and may then be read alone. */
function partsOf(key: Expr): Expr[] {
  return key.kind === "object" && key.isStored ? [key.of!, ...key.fields.flatMap(partsOf)] : [key];
}

export function groupingOf(
  scope: ChainScope,
  source: Plan,
  chosen: readonly Chosen[],
  demands: Demands,
): Grouping {
  const slots = [...slotsOf(source), ...demands.expansions.map(({ slot }) => slot)];
  const ofRow = new Set(slots.map(({ id }) => id));
  const keys = new Set<Node>(
    chosen.filter(({ value }) => readsAny(value, ofRow) && !isAfterGrouping(value, demands))
      .flatMap(({ link, value }) => partsOf(link ?? value)),
  );
  const decides = memoized<boolean>((node, self) =>
    keys.has(node) || !readsAny(node, ofRow) ||
    (node.kind !== "slot" && childrenOf(node).every(self))
  );
  return { keys: [...keys].map((key) => keyOf(scope, key as Expr, NOWHERE)), decides };
}

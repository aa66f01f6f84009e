import type { Node, Step } from "../tree.ts";
import { forEachNode, withChildren } from "../walk.ts";
import { computeOnce, foldConstants } from "./fold.ts";
import { makeJoins } from "./joins.ts";
import { readFoldedText, useKeys } from "./keys.ts";
import { chooseLinkSides, countBackLinks, groupByLinks, rememberSets } from "./links.ts";
import { mergeConditions } from "./merge.ts";
import type { ChainPass, Pass, PassContext } from "./pass.ts";
import { orderConditions, pushConditions } from "./push.ts";
import { dropUnusedColumns, noteLaterReads, useIndexes } from "./reading.ts";
import { keepTopRows } from "./top.ts";
import { inlineVariables } from "./variables.ts";

/** These run first. */
export const CHAIN_PASSES: readonly ChainPass[] = [inlineVariables];

/** In the order that they run. */
export const PASSES: readonly Pass[] = [
  foldConstants,
  readFoldedText,
  countBackLinks,
  computeOnce,
  mergeConditions,
  makeJoins,
  orderConditions,
  pushConditions,
  chooseLinkSides,
  useIndexes,
  keepTopRows,
  useKeys,
  groupByLinks,
  rememberSets,
  dropUnusedColumns,
  noteLaterReads,
];

/** Names of passes to leave out, for tests that compare results with and without them. */
export const skippedPasses: Set<string> = new Set();

function rewrittenStep(step: Step, context: PassContext): Step {
  const passes = PASSES.filter(({ name }) => !skippedPasses.has(name));
  function rewrite(root: Node): Node {
    const kinds = new Set<Node["kind"]>();
    forEachNode([root], ({ kind }) => kinds.add(kind));
    return passes.filter(({ needs }) => needs?.some((kind) => kinds.has(kind)) ?? true)
      .reduce((node, pass) => pass.rewrite(node, context), root);
  }
  if (step.kind !== "add") return rewrite(step) as Step;
  // An ADD may have a great many rows, and most of their cells are literals.
  const rewriteCell = (cell: Node): Node =>
    cell.kind === "stored" && (cell.value.kind === "constant" || cell.value.kind === "input")
      ? cell
      : rewrite(cell);
  return withChildren(step, (row) => withChildren(row, rewriteCell));
}

export function rewritten(steps: readonly Step[], context: PassContext): Step[] {
  return CHAIN_PASSES.filter(({ name }) => !skippedPasses.has(name))
    .reduce((own, pass) => pass.rewrite(own, context), steps)
    .map((step) => rewrittenStep(step, context));
}

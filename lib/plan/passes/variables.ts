// A variable that only names a filter need not hold its rows: each use can then take an index.
import { findStruct, hasIndex, ID_COLUMN, type Schema } from "../../columns/schema.ts";
import { filtered, scanOf } from "../build.ts";
import { canFail } from "../facts.ts";
import { type Expr, type Held, HELD_ENTITY, type Node, type Scan, type Step } from "../tree.ts";
import { forEachNode, replacing, rewriter } from "../walk.ts";
import type { ChainPass } from "./pass.ts";

/** Each use tests the filter again, so with more of them holding the rows is the safer way. */
const MOST_USES = 3;
/** Only so many steps before the last are looked at, since a chain may have any number. */
const MOST_STEPS = 8;

/** The scan and the conditions of a step that holds the entities that pass, and nothing else. */
function filterOf(schema: Schema, step: Step): [Scan, Expr[]] | undefined {
  if (step.kind !== "grab" || step.held?.length !== 1 || canFail(step.plan)) return undefined;
  const { plan, outputs: [entity] } = step;
  const [scan, conditions] = plan.kind === "filter" ? [plan.input, [plan.condition]] : [plan, []];
  if (scan.kind !== "scan" || entity !== scan.slot || step.held[0] !== HELD_ENTITY) return;
  const { members } = findStruct(schema, scan.struct)!;
  const isIndexed = members.some((member, column) => column !== ID_COLUMN && hasIndex(member));
  return isIndexed ? [scan, conditions] : undefined;
}

/** The later steps with a step's filter in place of its variable, if that can be done. */
function inlined(schema: Schema, step: Step, later: readonly Step[]): Step[] | undefined {
  const [scan, conditions] = filterOf(schema, step) ?? [];
  const mayDiffer = later.some(({ kind, variable }) =>
    kind !== "grab" || variable === step.variable
  );
  if (scan === undefined || mayDiffer) return undefined;
  const isUse = (node: Node): node is Held =>
    node.kind === "variable" && node.name === step.variable;
  let uses = 0;
  forEachNode(later, (node) => uses += +isUse(node));
  if (uses > MOST_USES) return undefined;
  return later.map(rewriter((node) => {
    if (!isUse(node)) return node;
    const { slot } = node.columns[0]!;
    return filtered(scanOf(slot), conditions!.map((part) => replacing(scan.slot, slot, part)));
  }));
}

export const inlineVariables: ChainPass = {
  name: "inline variables",
  rewrite(steps, { schema }): readonly Step[] {
    // Working back from the end, a filter is never copied more often than one variable is used.
    const first = Math.max(0, steps.length - 1 - MOST_STEPS);
    for (let i = steps.length - 2; i >= first; i--) {
      const later = inlined(schema, steps[i]!, steps.slice(i + 1));
      if (later !== undefined) steps = [...steps.slice(0, i), ...later];
    }
    return steps;
  },
};

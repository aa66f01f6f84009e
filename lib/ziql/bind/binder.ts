import { findStruct, type Schema } from "../../columns/schema.ts";
import type { Value } from "../../columns/types.ts";
import type { Step } from "../../plan/tree.ts";
import type { SourceText } from "../../text/place.ts";
import type { Chain, Name, Query } from "../syntax/tree.ts";
import { bindChange } from "./write/edit.ts";
import { bindExpression } from "./expression.ts";
import { ChainScope, type Note } from "./scope/frame.ts";
import { bindGrab } from "./sets/grab.ts";
import { type Parameters, Scope } from "./scope/scope.ts";
import { bindConflict } from "./write/conflict.ts";
import { bindNewRows } from "./write/add.ts";
import { bindObjects } from "./write/objects.ts";

export type { Note, Parameters };

export interface BoundChain {
  readonly steps: readonly Step[];
  readonly notes: readonly Note[];
  /** Every slot's id is from 1 to this. */
  readonly slots: number;
  /** By `Input.index`, for the parameters that the chain was bound with. */
  readonly inputs: readonly Value[];
  /** Undefined if these parameters would give another plan, or an error. */
  inputsFor(parameters: Parameters, now: number): readonly Value[] | undefined;
}

function bindAdd(scope: ChainScope, query: Query & { kind: "add" }): Step {
  const struct = scope.struct(query.struct);
  const { tuples } = query;
  return {
    kind: "add",
    struct: struct.name,
    ..."kind" in tuples
      ? { rows: [], objects: bindObjects(scope, struct, tuples) }
      : { rows: bindNewRows(scope, struct, tuples) },
    ...query.on && bindConflict(scope, struct, query.on),
  };
}

export function bindStep(scope: ChainScope, query: Query, variable: Name | undefined): Step {
  if (variable !== undefined && findStruct(scope.schema, variable.text) !== undefined) {
    scope.fail(`${variable.text} is a struct, so it cannot name a variable`, variable);
  }
  if (query.kind === "grab") return bindGrab(scope, query, variable);
  const step = query.kind === "add" ? bindAdd(scope, query) : bindChange(scope, query);
  if (variable === undefined) return step;
  scope.variables.set(variable.text, { struct: step.struct, columns: [], repeats: false });
  return { ...step, variable: variable.text };
}

/** Checks every name and type of a statement against the schema, and gives its plain plan. */
export function bindChain(
  schema: Schema,
  source: SourceText,
  chain: Chain,
  parameters: Parameters,
  now: number,
): BoundChain {
  const scope = new ChainScope(
    new Scope(schema, source, parameters, now),
    chain.text,
    bindExpression,
  );
  const steps = chain.steps.map(({ query, variable }) => bindStep(scope, query, variable));
  const { notes, inputs, nodes: { slots } } = scope;
  return {
    steps,
    notes,
    slots,
    inputs,
    inputsFor: (others, now) => scope.inputsFor(others, now),
  };
}

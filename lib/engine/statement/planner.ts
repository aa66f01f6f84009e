// From a statement to its plan. Parameters stay symbolic, so a plan is made once and run many times.
import type { Schema } from "../../columns/schema.ts";
import type { Value } from "../../columns/types.ts";
import { conditionOn } from "../../plan/passes/fold.ts";
import { rewritten, skippedPasses } from "../../plan/passes/mod.ts";
import type { Expr, Step } from "../../plan/tree.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import type { SourceText } from "../../text/place.ts";
import { bindChain, type BoundChain, type Parameters } from "../../ziql/bind/binder.ts";
import { noteIn } from "../../ziql/bind/scope/frame.ts";
import type { Chain } from "../../ziql/syntax/tree.ts";

/** Plans kept for one statement. Each is for other types of parameters, or other nulls among them. */
const KEPT_PLANS = 32;

export interface Planned {
  readonly steps: readonly Step[];
  readonly notes: readonly Diagnostic[];
  readonly inputs: readonly Value[];
}

interface Kept extends Omit<Planned, "inputs"> {
  readonly schema: Schema;
  readonly inputsFor: BoundChain["inputsFor"];
  /** The conditions on inputs that were folded away, and what they were. */
  readonly assumed: readonly (readonly [Expr, boolean])[];
}

const kept = new WeakMap<Chain, Kept[]>();

export function planChain(
  schema: Schema,
  source: SourceText,
  chain: Chain,
  parameters: Parameters,
  now: number,
): Planned {
  const plans = skippedPasses.size === 0 ? kept.get(chain) ?? [] : undefined;
  for (const plan of plans ?? []) {
    const inputs = plan.schema === schema ? plan.inputsFor(parameters, now) : undefined;
    if (
      inputs && plan.assumed.every(([condition, was]) => conditionOn(inputs, condition) === was)
    ) {
      return { steps: plan.steps, notes: plan.notes, inputs };
    }
  }
  const bound = bindChain(schema, source, chain, parameters, now);
  const assumed: [Expr, boolean][] = [];
  const assume = (condition: Expr): boolean | undefined => {
    const value = conditionOn(bound.inputs, condition);
    if (value !== undefined) assumed.push([condition, value]);
    return value;
  };
  const steps = rewritten(bound.steps, { schema, assume });
  const notes = bound.notes.map((note) => noteIn(source, note));
  if (plans !== undefined) {
    const plan = { schema, steps, notes, assumed, inputsFor: bound.inputsFor.bind(bound) };
    kept.set(chain, [plan, ...plans.filter((own) => own.schema === schema)].slice(0, KEPT_PLANS));
  }
  return { steps, notes, inputs: bound.inputs };
}

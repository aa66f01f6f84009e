import type { Source, View } from "../columns/source.ts";
import type { Field } from "../columns/types.ts";
import type { Batch, Rows } from "../columns/vector.ts";
import { grabBriefly } from "../engine/statement/grab.ts";
import { planChain } from "../engine/statement/planner.ts";
import { currentMoment } from "../engine/statement/session.ts";
import type { Grab } from "../plan/tree.ts";
import type { Parameters } from "../ziql/bind/binder.ts";
import { type Chain, chainWrites, type Script } from "../ziql/syntax/tree.ts";
import { type Cell, objectMaker, type Row } from "./objects.ts";

/** After a run that was not brief, so many start the long way at once. */
const RUNS_TO_SKIP = 32;

export interface BriefResult {
  readonly fields: readonly Field[];
  readonly rows: Row[];
}

/**
 * A parsed script. If its plan is one GRAB, that is first run without a snapshot or a single wait,
 * which cost more than a small query does, and is run again the long way if it turns out large.
 */
export class ParsedQuery {
  readonly script: Script;
  readonly #grab: Chain | undefined;
  #skips = 0;
  #maker: { fields: readonly Field[]; make: (batch: Batch) => Cell[] } | undefined;

  constructor(script: Script) {
    this.script = script;
    const [first, second] = script.statements;
    const isGrab = first?.kind === "chain" && !first.explain && !chainWrites(first);
    this.#grab = isGrab && second === undefined ? first : undefined;
  }

  /** Whether this run should try `briefIn`. */
  mayBeBrief(): boolean {
    return this.#grab !== undefined && (this.#skips === 0 || --this.#skips === 0);
  }

  /** The result, or undefined if the script has to be run the long way. */
  briefIn(view: View, parameters: Parameters, now: number): BriefResult | undefined {
    const { source } = this.script;
    try {
      const { steps, inputs } = planChain(view.schema, source, this.#grab!, parameters, now);
      const result = steps.length === 1
        ? grabBriefly({ view, source, inputs, isBrief: true }, steps[0] as Grab)
        : undefined;
      if (result !== undefined) {
        const make = this.#makerFor(result);
        const { fields, batches } = result;
        return {
          fields,
          rows: (batches.length === 1 ? make(batches[0]!) : batches.flatMap(make)) as Row[],
        };
      }
      this.#skips = RUNS_TO_SKIP;
    } catch {
      // The long way meets the same error, and logs it.
    }
    return undefined;
  }

  #makerFor(result: Rows): (batch: Batch) => Cell[] {
    const { fields } = result;
    const known = this.#maker;
    const isKnown = known?.fields.length === fields.length &&
      known.fields.every(({ name, type }, i) =>
        name === fields[i]!.name && type === fields[i]!.type
      );
    return (isKnown ? known : this.#maker = { fields, make: objectMaker(result) }).make;
  }

  /** `briefIn` the latest state. */
  tryBriefly(source: Source, parameters: Parameters): Row[] | undefined {
    if (!this.mayBeBrief()) return undefined;
    try {
      return source.peek((view) => this.briefIn(view, parameters, currentMoment(source)))?.rows;
    } catch {
      return undefined;
    }
  }
}

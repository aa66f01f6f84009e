import { intVector } from "../../columns/numbers.ts";
import { ID_COLUMN, ID_MEMBER } from "../../columns/schema.ts";
import type { Batch, Rows, Vector } from "../../columns/vector.ts";
import { HELD_ENTITY, type Step } from "../../plan/tree.ts";
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import { counted } from "../../text/printable.ts";
import type { Context, HeldRows } from "../execution.ts";
import { grab, hold } from "./grab.ts";
import { Interpreter } from "../interpreter.ts";
import { distinctRows } from "../links.ts";
import type { Pace } from "../pace.ts";
import { finish } from "../task.ts";
import { write } from "../write/write.ts";

export interface ChainResult {
  /** The last step's result. It reads from the view as it is consumed. */
  readonly rows: Rows;
  /** How many entities the steps added, updated or deleted. */
  readonly touched: number;
}

/** Runs the steps of one statement, each seeing the ones before it. If any writes, the view is a transaction. */
export async function runChain(
  given: Context,
  steps: readonly Step[],
  pace: Pace,
  now: number,
): Promise<ChainResult> {
  const variables = new Map<string, HeldRows>();
  const context = { ...given, variables };
  let touched = 0;
  for (let i = 0;; i++) {
    const step = steps[i]!;
    const { variable } = step;
    const isLast = i === steps.length - 1;
    if (i > 0) await pace.step();
    if (step.kind === "grab" && isLast) return { rows: await grab(context, step, pace), touched };
    using execution = new Interpreter(context);
    if (step.kind === "grab") {
      if (variable !== undefined) {
        variables.set(variable, await finish(hold(execution, step), pace));
      }
      continue;
    }
    const rows = await finish(write(execution, step, now), pace);
    const { length } = rows;
    touched += length;
    if (variable !== undefined) {
      // Two tuples of an ADD may have met one entity.
      const held = intVector(distinctRows(rows, context.view.table(step.struct).rowCount));
      variables.set(variable, { length: held.length, columns: new Map([[HELD_ENTITY, held]]) });
    }
    if (!isLast) continue;
    const ids = context.view.table(step.struct).gather(ID_COLUMN, rows);
    const batches = length === 0 ? [] : [{ length, columns: [ids] }];
    return { rows: { fields: [ID_MEMBER], bare: true, batches }, touched };
  }
}

/** How many entities a column holds under link arrays. */
function nestedIn(vector: Vector): number {
  if (vector.kind === "struct") {
    return vector.children.reduce((sum, child) => sum + nestedIn(child), 0);
  }
  const isEntities = vector.kind === "list" && vector.child.kind === "struct";
  return isEntities ? vector.child.length + nestedIn(vector.child) : 0;
}

/** Reads a result whole, so that it outlives the view that it came from. */
export async function detached(rows: Rows): Promise<Rows> {
  if (Array.isArray(rows.batches)) return rows;
  const batches: Batch[] = [];
  let nested = 0;
  for await (const batch of rows.batches) {
    batches.push(batch);
    nested += batch.columns.reduce((sum, column) => sum + nestedIn(column), 0);
    if (nested <= LIMITS.heldEntities) continue;
    const limit = counted(LIMITS.heldEntities, "nested entity", "nested entities");
    throw new ZiqError("limit", `a result inside a transaction may hold at most ${limit}`, {
      hint: "run this GRAB on its own, where it is streamed",
    });
  }
  return { ...rows, batches };
}

import { ID_COLUMN, ID_MEMBER } from "../columns/schema.ts";
import type { Transaction, View } from "../columns/source.ts";
import type { Batch, Rows } from "../columns/vector.ts";
import type { SourceText } from "../text/place.ts";
import type { BoundStep } from "../ziql/bound.ts";
import { grab } from "./grab.ts";
import type { Pace } from "./pace.ts";
import { findRows } from "./sets.ts";
import { write } from "./write.ts";

export interface ChainRun {
  /** A transaction, if any step writes. */
  readonly view: View;
  readonly pace: Pace;
  readonly source: SourceText;
  readonly now: number;
}

export interface ChainResult {
  /** The last step's result. It reads from the view as it is consumed. */
  readonly rows: Rows;
  /** How many entities the steps added, updated or deleted. */
  readonly touched: number;
}

/** Runs the steps of one statement, each seeing the ones before it. */
export async function runChain(run: ChainRun, steps: readonly BoundStep[]): Promise<ChainResult> {
  const variables = new Map<string, Int32Array>();
  const execution = { ...run, view: run.view as Transaction, variables };
  let touched = 0;
  for (let i = 0;; i++) {
    const { query, variable } = steps[i]!;
    const isLast = i === steps.length - 1;
    if (i > 0) await run.pace.step();
    if (query.kind === "grab") {
      if (isLast) return { rows: await grab(execution, query.set, query.shape), touched };
      if (variable !== undefined) variables.set(variable, await findRows(execution, query.set));
      continue;
    }
    const rows = await write(execution, query);
    touched += rows.length;
    if (variable !== undefined) variables.set(variable, rows);
    if (!isLast) continue;
    const { name } = query.kind === "add" ? query.struct : query.set.start.struct;
    const batches = rows.length === 0
      ? []
      : [{ length: rows.length, columns: [run.view.table(name).gather(ID_COLUMN, rows)] }];
    return { rows: { fields: [ID_MEMBER], bare: true, batches }, touched };
  }
}

/** Reads a result whole, so that it outlives the view that it came from. */
export async function detached(rows: Rows): Promise<Rows> {
  if (Array.isArray(rows.batches)) return rows;
  const batches: Batch[] = [];
  for await (const batch of rows.batches) batches.push(batch);
  return { ...rows, batches };
}

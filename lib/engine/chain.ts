import { ID_COLUMN, ID_MEMBER } from "../columns/schema.ts";
import type { Transaction, View } from "../columns/source.ts";
import type { Batch, Rows, Vector } from "../columns/vector.ts";
import { ZiqError } from "../text/error.ts";
import { LIMITS } from "../text/limits.ts";
import type { SourceText } from "../text/place.ts";
import { counted } from "../text/printable.ts";
import type { BoundStep } from "../ziql/bind/bound.ts";
import { grab } from "./grab.ts";
import type { Pace } from "./pace.ts";
import { findRows } from "./sets.ts";
import { write } from "./write/write.ts";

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

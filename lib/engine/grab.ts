import type { Batch, Rows } from "../columns/vector.ts";
import type { EntitySet, Shape } from "../ziql/bind/bound.ts";
import type { Execution } from "./execution.ts";
import { Projector } from "./project.ts";
import { resultFields } from "./result_fields.ts";
import { rowsOf, windowed } from "./scan.ts";
import { findRows, scanChoice } from "./sets.ts";
import { type Summarized, Summarizer } from "./summary.ts";

const BATCH_ROWS = 65_536;

/** The columns of the returned struct that a shape reads. */
export function columnsRead({ outputs }: Shape): number[] {
  return outputs.flatMap(({ member }) =>
    member === undefined ? [] : [member.via[0]?.column ?? member.column]
  );
}

function isPlainScan({ origin, steps, start }: EntitySet): boolean {
  return origin === undefined && steps.length === 0 && start.order.length === 0;
}

function* slices(rows: Int32Array): Generator<Int32Array> {
  for (let from = 0; from < rows.length; from += BATCH_ROWS) {
    yield rows.subarray(from, from + BATCH_ROWS);
  }
}

async function* entitiesOf(
  execution: Execution,
  set: EntitySet,
  shape: Shape,
): AsyncGenerator<Int32Array> {
  const columns = columnsRead(shape);
  if (!isPlainScan(set)) return yield* slices(await findRows(execution, set, columns));
  for await (const piece of windowed(scanChoice(execution, set.start, columns), set.start)) {
    yield rowsOf(piece);
  }
}

async function summarize(execution: Execution, set: EntitySet, shape: Shape): Promise<Summarized> {
  const summarizer = new Summarizer(execution.view, shape);
  if (isPlainScan(set)) {
    for await (const piece of scanChoice(execution, set.start, columnsRead(shape))) {
      summarizer.addPiece(piece);
    }
  } else {
    for await (const rows of entitiesOf(execution, set, shape)) {
      summarizer.addRows(rows);
      await execution.pace.step();
    }
  }
  return summarizer.finish();
}

/** Runs a GRAB. Rows are found and read as its batches are asked for, so the view must stay open. */
export async function grab(execution: Execution, set: EntitySet, shape: Shape): Promise<Rows> {
  const projector = await Projector.of(execution, shape);
  const groups = shape.groups && await summarize(execution, set, shape);
  const fields = resultFields(execution.view, shape.outputs, groups);

  async function* paced(part: Summarized): AsyncGenerator<Batch> {
    for (const batch of projector.batches(part, fields)) {
      yield batch;
      await execution.pace.step();
    }
  }

  async function* batches(): AsyncGenerator<Batch> {
    for await (const rows of entitiesOf(execution, set, shape)) yield* paced({ rows, values: [] });
  }

  return { fields, batches: groups ? paced(groups) : batches() };
}

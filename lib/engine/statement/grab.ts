// The rows of a GRAB, as a result or for a variable.
import { Loan } from "../../columns/memory/loan.ts";
import { rowsFrom } from "../../columns/selection.ts";
import { lasting } from "../../columns/copy/take.ts";
import { type Field, targetOf } from "../../columns/types.ts";
import { type Batch, isWide, type Rows, type Vector } from "../../columns/vector.ts";
import type { Expr, Grab } from "../../plan/tree.ts";
import { LIMITS } from "../../text/limits.ts";
import type { Context, Execution, HeldRows } from "../execution.ts";
import { Frame } from "../frame.ts";
import { Interpreter } from "../interpreter.ts";
import type { Pace } from "../pace.ts";
import { drain } from "../parallel/drain.ts";
import { Pile } from "../pile.ts";
import { Slicer } from "../slicer.ts";
import { advance, briefly, type Task } from "../task.ts";
import { asShown, DIGITS, shownType } from "./wide_ints.ts";

/** Whole stored columns are lent as they are, so that streaming a struct leaves the cache alone. */
function wholeColumns(
  execution: Execution,
  outputs: readonly Expr[],
  frame: Frame,
): Batch | undefined {
  const { scan } = frame.base;
  if (scan === undefined || !frame.isWhole) return undefined;
  const members = outputs.flatMap((own) =>
    targetOf(own.type) ? [] : frame.scannedMember(own) ?? []
  );
  if (members.length < outputs.length) return undefined;
  const [rows, loan] = [rowsFrom(scan.segment.start, frame.length), new Loan()];
  const columns = members.map(({ struct, column }) =>
    execution.table(struct).gather(column, rows, loan)
  );
  return { length: frame.length, columns, loan };
}

function batchesOf(execution: Execution, { plan, outputs }: Grab): Task<unknown> {
  const slicer = new Slicer(execution, LIMITS.nestedEntities);

  function* compute(slice: Frame): Task<Batch> {
    const vectors = yield* execution.evaluateAll(outputs, slice);
    const { arena, context } = execution;
    // A brief result is read while the view is open, so only the arena's memory would not last.
    const lasts = context.isBrief && arena.mark() === 0;
    return {
      length: slice.length,
      columns: lasts ? vectors : vectors.map((vector) => lasting(vector, arena)),
    };
  }

  function* give(batch: Batch): Task {
    yield batch;
  }

  return execution.run(plan, Frame.root(), (frame) => {
    const whole = wholeColumns(execution, outputs, frame);
    return whole === undefined ? slicer.each(frame, compute, give) : give(whole);
  });
}

/** `first` shows whether a sum of the query's own, or one that a variable holds, is past 64 bits. */
function fieldsOf(
  execution: Execution,
  { names, outputs }: Grab,
  first: Batch | undefined,
): Field[] {
  return outputs.map((output, i) => ({
    name: names[i]!,
    type: first && output.type.kind === "int" && isWide(first.columns[i]!)
      ? DIGITS
      : shownType(execution, output),
  }));
}

function shown(batch: Batch, fields: readonly Field[]): Batch {
  const columns = batch.columns.map((vector, i) =>
    asShown(vector, fields[i]!.type, fields[i]!.name)
  );
  return { ...batch, columns };
}

/** Rows are found and read as the batches are asked for, so the view must stay open. */
export async function grab(context: Context, step: Grab, pace: Pace): Promise<Rows> {
  const execution = new Interpreter(context);
  const task = batchesOf(execution, step);
  const maySum = step.outputs.some(({ kind, type }) => type.kind === "int" && kind !== "member");
  const first = maySum ? await advance(task, pace) : undefined;
  const fields = fieldsOf(execution, step, first?.done === false ? first.value : undefined);

  async function* batches(): AsyncGenerator<Batch> {
    using _running = execution;
    for (
      let next = first ?? await advance(task, pace);
      !next.done;
      next = await advance(task, pace)
    ) {
      yield shown(next.value, fields);
      await pace.step();
    }
  }
  return { fields, batches: batches() };
}

/** The whole result at once, or undefined if it would take more than a moment. */
export function grabBriefly(
  context: Context,
  step: Grab,
): (Rows & { batches: Batch[] }) | undefined {
  using execution = new Interpreter(context);
  const batches = briefly(batchesOf(execution, step) as Task);
  if (batches === undefined) return undefined;
  const fields = fieldsOf(execution, step, batches[0]);
  return { fields, batches: batches.map((batch) => shown(batch, fields)) };
}

/** The values of some expressions for every row of a step's plan. */
export function* collect(
  execution: Execution,
  { plan }: Pick<Grab, "plan">,
  exprs: readonly Expr[],
): Task<[number, Vector[]]> {
  const piles = exprs.map(({ type }) => new Pile(type, execution.arena));
  const slicer = new Slicer(execution, LIMITS.nestedEntities);
  let length = 0;
  yield* drain(
    execution,
    plan,
    Frame.root(),
    exprs,
    (frame) =>
      slicer.each(frame, (slice) => execution.evaluateAll(exprs, slice), (vectors, slice) => {
        vectors.forEach((vector, i) => piles[i]!.add(vector));
        length += slice.length;
      }),
  );
  return [length, piles.map(({ vector }) => vector)];
}

export function* hold(execution: Execution, step: Grab): Task<HeldRows> {
  const [length, vectors] = yield* collect(execution, step, step.outputs);
  return { length, columns: new Map(step.held!.map((id, i) => [id, vectors[i]!])) };
}

import { SUMMARIES } from "../../plan/functions/mod.ts";
import type { Summarize } from "../../plan/tree.ts";
import type { Execution, Sink } from "../execution.ts";
import { Frame } from "../frame.ts";
import { shareOut } from "../parallel/crew.ts";
import { drainPortions, drainRest } from "../parallel/drain.ts";
import { portionsOf, type Result, within } from "../parallel/portions.ts";
import type { Task } from "../task.ts";
import { emitFrame } from "./emit.ts";
import { Groups } from "./groups.ts";

/** With fewer rows than this to a group, merging each portion's groups costs more than it saves. */
const LEAST_ROWS_PER_GROUP = 32;

function addingTo(execution: Execution, groups: Groups): Sink {
  return (frame) => emitFrame(execution, frame, (batch) => groups.add(batch));
}

/** The groups of the portion at hand. */
export function* partialGroups(execution: Execution, plan: Summarize): Task<Result> {
  const groups = new Groups(execution, plan, Frame.root());
  yield* execution.run(plan.input, Frame.root(), addingTo(execution, groups));
  return yield* groups.partial();
}

function* gather(
  execution: Execution,
  plan: Summarize,
  outer: Frame,
  groups: Groups,
): Task<unknown> {
  const { input, keys, via, summaries } = plan;
  const add = addingTo(execution, groups);
  const exprs = [...via ? [via] : keys, ...summaries.flatMap(({ args }) => args)];
  const portions = yield* portionsOf(execution, input, outer, exprs);
  if (portions === undefined) return yield* execution.run(input, outer, add);
  if (summaries.some(({ name, distinct }) => distinct || !SUMMARIES.get(name)!.merges)) {
    return yield* drainPortions(execution, input, portions, exprs, add);
  }
  const { scan, spans, size } = portions;
  const started = performance.now();
  let rows = 0;
  const first = execution.run(input, outer, (frame) => (rows += frame.length, add(frame)));
  yield* within(execution, scan, spans[0]!, first, spans.length);
  const firstMs = performance.now() - started;
  if (groups.count > 1 && groups.count * LEAST_ROWS_PER_GROUP > Math.min(rows, size)) {
    return yield* drainRest(execution, input, portions, [rows, firstMs], exprs, add);
  }
  yield* shareOut(
    execution,
    { work: { groups: plan }, scan, spans: spans.slice(1) },
    firstMs,
    () => partialGroups(execution, plan),
    (partial) => groups.merge(partial),
  );
}

export function* summarize(execution: Execution, plan: Summarize, outer: Frame, sink: Sink): Task {
  const groups = new Groups(execution, plan, outer);
  yield* gather(execution, plan, outer, groups);
  if (groups.count > 0) yield* emitFrame(execution, yield* groups.finish(), sink);
}

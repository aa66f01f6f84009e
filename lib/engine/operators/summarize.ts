import { intVector } from "../../columns/numbers.ts";
import { zeros } from "../../columns/selection.ts";
import { SUMMARIES } from "../../plan/functions/mod.ts";
import type { Summarize } from "../../plan/tree.ts";
import type { Execution, Sink } from "../execution.ts";
import { Frame } from "../frame.ts";
import { mayShare, shareOut } from "../parallel/crew.ts";
import { drainPortions, drainRest, runFirst, runRestAlone } from "../parallel/drain.ts";
import { coarser, portionsOf, type Result } from "../parallel/portions.ts";
import { summarizeExternally } from "../spill/external_groups.ts";
import { GroupWeight, TooManyGroups } from "../spill/group_weight.ts";
import type { Task } from "../task.ts";
import { tuning } from "../tuning.ts";
import { emitFrame } from "./emit.ts";
import { Groups } from "./groups.ts";
import { knownCount } from "./scan/scan.ts";

/** With fewer rows than this to a group, merging each portion's groups costs more than it saves. */
const LEAST_ROWS_PER_GROUP = 32;
/** If the first portion has fewer rows than this to a group, there is no telling how many will come. */
const LEAST_REPEATS = 3;
/** A summary's loops are fused, and make few vectors, so it gains more from long batches than it loses. */
const BATCHES_AT_ONCE = 4;

function addingTo(execution: Execution, groups: Groups, onAdded?: (batch: Frame) => void): Sink {
  function* add(batch: Frame): Task {
    yield* groups.add(batch);
    onAdded?.(batch);
  }
  return (frame) => emitFrame(execution, frame, add, tuning.batchRows * BATCHES_AT_ONCE);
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
  weight: GroupWeight,
): Task<unknown> {
  const { input, keys, via, summaries } = plan;
  /** Merging portions rounds a sum of floats in its own way, which temporary files would not keep. */
  let groupsToKeep = 0;
  const weigh = (batch?: Frame): void => {
    weight.note(groups.count, batch);
    if (groups.count > groupsToKeep) weight.check();
  };
  const add = addingTo(execution, groups, weigh);
  const exprs = [...via ? [via] : keys, ...summaries.flatMap(({ args }) => args)];
  const portions = yield* portionsOf(execution, input, outer, exprs);
  if (portions === undefined) return yield* execution.run(input, outer, add);
  if (summaries.some(({ name, distinct }) => distinct || !SUMMARIES.get(name)!.merges)) {
    return yield* drainPortions(execution, input, portions, exprs, add);
  }
  const { scan, spans, size } = portions;
  const sumsFloats = summaries.some(({ name, slot }) =>
    name === "SUM" && slot.type.kind === "float"
  );
  if (sumsFloats) groupsToKeep = Math.max(1, size / LEAST_REPEATS);
  const [rows, firstMs] = yield* runFirst(execution, input, portions, add);
  // The more groups there are, the fewer and larger the portions that repay their merging.
  const needed = Math.max(
    1,
    Math.ceil(groups.count * LEAST_ROWS_PER_GROUP / Math.max(1, Math.min(rows, size))),
  );
  const rest = coarser(spans.slice(1), groups.count > 1 ? needed : 1);
  if (rest.length < 2 || (groups.count > 1 && groups.count * LEAST_REPEATS > rows)) {
    return yield* drainRest(execution, input, portions, [rows, firstMs], exprs, add);
  }
  if (!sumsFloats && !mayShare(execution, firstMs * spans.length)) {
    return yield* runRestAlone(execution, input, portions, add);
  }
  if (sumsFloats) groupsToKeep = Infinity;
  yield* shareOut(
    execution,
    { work: { groups: plan }, scan, spans: rest },
    firstMs * (spans.length - 1) / rest.length,
    () => partialGroups(execution, plan),
    function* (partial): Task {
      yield* groups.merge(partial);
      weigh();
    },
  );
}

/** Returns false, having given nothing, if the groups are more than the statement may hold. */
function* summarizeInMemory(
  execution: Execution,
  plan: Summarize,
  outer: Frame,
  sink: Sink,
): Task<boolean> {
  using weight = new GroupWeight(execution.context.memory, plan);
  const groups = new Groups(execution, plan, outer);
  const mark = execution.arena.mark();
  try {
    yield* gather(execution, plan, outer, groups, weight);
  } catch (error) {
    if (!(error instanceof TooManyGroups && error.weight === weight)) throw error;
    execution.arena.release(mark);
    return false;
  }
  if (groups.count > 0) yield* emitFrame(execution, yield* groups.finish(), sink);
  return true;
}

/** The one group of a summary that only counts a scan's rows, where their number is known. */
function* counted(execution: Execution, plan: Summarize, outer: Frame): Task<Frame | undefined> {
  const { input, keys, summaries } = plan;
  const onlyCounts = summaries.every(({ name, args }) => name === "COUNT" && args.length === 0);
  if (!onlyCounts || keys.length > 0 || input.kind !== "scan" || outer.length !== 1) return;
  const count = yield* knownCount(execution, input);
  if (count === undefined) return;
  const columns = new Map(summaries.map(({ slot }) => [slot.id, intVector(Int32Array.of(count))]));
  return Frame.under(outer, zeros(1), columns);
}

export function* summarize(execution: Execution, plan: Summarize, outer: Frame, sink: Sink): Task {
  const group = yield* counted(execution, plan, outer);
  if (group !== undefined) return void (yield* emitFrame(execution, group, sink));
  if (yield* summarizeInMemory(execution, plan, outer, sink)) return;
  yield* summarizeExternally(execution, plan, outer, sink);
}

// Groups that are too many to hold. The rows are sorted by a hash of their keys, which brings each
// group together and keeps the order within it, so even a sum of floats comes out the same. They are
// summarized a batch at a time, and the groups are sorted back by where each first appeared.
import { firstWhere } from "../../columns/compare.ts";
import { intVector } from "../../columns/numbers.ts";
import type { IntVector } from "../../columns/vector.ts";
import { INT } from "../../plan/build.ts";
import { isFixed } from "../../plan/facts.ts";
import type { Expr, Slot, Summarize } from "../../plan/tree.ts";
import { slotsOf } from "../../plan/walk.ts";
import type { Execution, Sink } from "../execution.ts";
import type { Frame } from "../frame.ts";
import { emitFrame } from "../operators/emit.ts";
import { Groups } from "../operators/groups.ts";
import type { Task } from "../task.ts";
import { keyHashes } from "./key_hashes.ts";
import { SortedFrames } from "./sorted_frames.ts";

// No plan has a slot with a negative id.
const HASH: Slot = { kind: "slot", id: -1, name: "hash", type: INT };
const PLACE: Slot = { kind: "slot", id: -2, name: "place", type: INT };

function* addHashed(
  execution: Execution,
  { input, keys }: Summarize,
  outer: Frame,
  rows: SortedFrames,
): Task {
  const { arena } = execution;
  let place = 0;

  function* add(frame: Frame): Task {
    const values = yield* execution.evaluateAll(keys, frame);
    const places = arena.doubles(frame.length);
    for (let i = 0; i < places.length; i++) places[i] = place++;
    const hashes = intVector(keyHashes(values, frame.length));
    const marked = frame.extended(HASH.id, hashes, arena)
      .extended(PLACE.id, intVector(places), arena);
    marked.computed = frame.computed;
    yield* rows.add(marked);
  }

  yield* execution.run(input, outer, (frame) => emitFrame(execution, frame, add));
}

/** Runs a plan with keys through temporary files. */
export function* summarizeExternally(
  execution: Execution,
  plan: Summarize,
  outer: Frame,
  sink: Sink,
): Task {
  const memory = execution.context.memory!;
  // The groups that did not fit are garbage by now.
  memory.discard(memory.limitBytes);
  const slots = [...slotsOf(plan.input), PLACE];
  const read = [...plan.keys, ...plan.summaries.flatMap(({ args }) => args)];
  const sortedBy = (key: Slot, carried: readonly Expr[]): SortedFrames =>
    new SortedFrames(execution, outer, { keys: [key], descending: [false] }, carried);
  using results = sortedBy(PLACE, slotsOf(plan));
  {
    using rows = sortedBy(HASH, [...slots, ...read.filter((expr) => !isFixed(expr))]);
    yield* addHashed(execution, plan, outer, rows);
    let groups: Groups | undefined;
    const add = (frame: Frame): Task<unknown> =>
      (groups ??= new Groups(execution, { ...plan, via: undefined }, outer, slots)).add(frame);
    yield* rows.emit(function* (frame): Task {
      // The last group may go on in the next batch.
      const hashes = (frame.column(HASH.id, execution.arena) as IntVector).values;
      const owners = frame.owners(execution.arena);
      const last = firstWhere(
        frame.length,
        (i) => owners[i] === owners.at(-1) && hashes[i] === hashes.at(-1),
      );
      if (last > 0) {
        yield* add(frame.slice(0, last));
        yield* results.add(yield* groups!.finish());
        groups = undefined;
      }
      yield* add(frame.slice(last, frame.length));
    });
    if (groups !== undefined) yield* results.add(yield* groups.finish());
  }
  yield* results.emit(sink);
}

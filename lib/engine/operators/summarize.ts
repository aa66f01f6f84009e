import type { Arena } from "../../columns/arena.ts";
import { KeyTable } from "../../columns/keys/key_table.ts";
import { intVector } from "../../columns/numbers.ts";
import { withRoom } from "../../columns/room.ts";
import { everyRow } from "../../columns/selection.ts";
import { takeNumbers, takeSelected } from "../../columns/take.ts";
import type { Vector } from "../../columns/vector.ts";
import { INT } from "../../plan/build.ts";
import { presentRows } from "../../plan/functions/apply.ts";
import { SUMMARIES } from "../../plan/functions/mod.ts";
import type { Accumulator } from "../../plan/summaries/accumulator.ts";
import type { Summarize, Summary } from "../../plan/tree.ts";
import { slotsOf } from "../../plan/walk.ts";
import type { Execution, Sink } from "../execution.ts";
import { Frame } from "../frame.ts";
import type { Task } from "../task.ts";
import { emitFrame } from "./emit.ts";
import { Grouper } from "./grouper.ts";
import { KeptRows } from "./kept_rows.ts";

/** Adds `step` to the size of each row's group, making room for `count` groups. */
function counted(sizes: Int32Array, groups: Int32Array, count: number, step: 1 | -1): Int32Array {
  sizes = withRoom(sizes, count);
  if (count === 1) sizes[0]! += groups.length * step;
  else for (let i = 0; i < groups.length; i++) sizes[groups[i]!]! += step;
  return sizes;
}

/** One summary of all groups. It keeps nulls, and for DISTINCT repeats, from its accumulator. */
class Summarizing {
  readonly #accumulator: Accumulator;
  readonly #seen: KeyTable | undefined;
  /** For each group, how many of its rows were left out. Most summaries leave out none. */
  #leftOut: Int32Array | undefined;

  constructor({ name, args, distinct }: Summary) {
    this.#accumulator = SUMMARIES.get(name)!.start!(args[0]?.type ?? INT);
    this.#seen = distinct ? new KeyTable(2) : undefined;
  }

  add(args: readonly Vector[], all: Int32Array, count: number, arena: Arena): void {
    let groups = all;
    const keep = (rows: Int32Array | undefined): void => {
      if (rows === undefined || rows.length === groups.length) return;
      args = args.map((arg) => takeSelected(arg, rows, arena));
      groups = takeNumbers(groups, rows, arena);
    };
    keep(presentRows(args, arena));
    keep(this.#seen?.add([intVector(groups), args[0]!], arena).fresh);
    if (groups !== all) {
      this.#leftOut = counted(
        counted(this.#leftOut ?? new Int32Array(0), all, count, 1),
        groups,
        count,
        -1,
      );
    }
    if (groups.length > 0) this.#accumulator.add({ args, groups, count, arena });
  }

  *finish(sizes: Int32Array): Task<Vector> {
    const leftOut = this.#leftOut;
    const result = this.#accumulator.finish(
      leftOut ? sizes.map((size, i) => size - (leftOut[i] ?? 0)) : sizes,
    );
    return "kind" in result ? result : yield* result;
  }
}

export function* summarize(execution: Execution, plan: Summarize, outer: Frame, sink: Sink): Task {
  const { arena } = execution;
  const { keys, summaries } = plan;
  const grouper = new Grouper(execution, outer, keys, plan.via);
  const firsts = keys.length === 0
    ? undefined
    : new KeptRows(execution, outer, slotsOf(plan.input));
  const states = summaries.map((summary) => new Summarizing(summary));
  let sizes: Int32Array = new Int32Array(0);

  function* add(frame: Frame): Task {
    const { ids, fresh } = yield* grouper.number(frame);
    const { count } = grouper;
    if (fresh.length > 0) yield* firsts!.add(frame.picked(fresh, arena));
    sizes = counted(sizes, ids, count, 1);
    for (let i = 0; i < states.length; i++) {
      const { args } = summaries[i]!;
      if (args.length > 0) {
        states[i]!.add(yield* execution.evaluateAll(args, frame), ids, count, arena);
      }
      if (i > 0 && execution.isDue(frame.length)) yield;
    }
  }

  yield* execution.run(plan.input, outer, (frame) => emitFrame(execution, frame, add));
  const { count } = grouper;
  if (count === 0) return;
  sizes = withRoom(sizes, count).subarray(0, count);
  const columns = firsts?.columns() ?? new Map();
  for (let i = 0; i < states.length; i++) {
    columns.set(summaries[i]!.slot.id, yield* states[i]!.finish(sizes));
    if (execution.isDue(count)) yield;
  }
  yield* emitFrame(execution, Frame.under(outer, firsts?.owners ?? everyRow(count), columns), sink);
}

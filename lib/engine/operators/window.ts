import { KeyTable } from "../../columns/keys/key_table.ts";
import { intVector } from "../../columns/numbers.ts";
import type { Vector } from "../../columns/vector.ts";
import { WINDOWS } from "../../plan/functions/mod.ts";
import type { Window } from "../../plan/tree.ts";
import { slotsOf } from "../../plan/walk.ts";
import type { Execution, Sink } from "../execution.ts";
import type { Frame } from "../frame.ts";
import type { Task } from "../task.ts";
import { emit } from "./emit.ts";
import { Grouper } from "./grouper.ts";
import { KeptRows } from "./kept_rows.ts";

export function* window(
  execution: Execution,
  plan: Window,
  outer: Frame,
  sink: Sink,
): Task<unknown> {
  const { arena } = execution;
  const { args, slot } = plan;
  const definition = WINDOWS.get(plan.name)!;
  const state = definition.start(slot.type);
  const grouper = new Grouper(execution, outer, plan.by);
  const ties = plan.name === "RANK" ? new KeyTable(Math.max(1, args.length)) : undefined;
  const fail = execution.failAt(plan.span);

  function* add(frame: Frame): Task<Vector | undefined> {
    const { ids: partitions } = yield* grouper.number(frame);
    const values = yield* execution.evaluateAll(args, frame);
    // With no order, every row ties.
    const argument = ties === undefined
      ? values[0]
      : intVector(args.length === 0 ? partitions : ties.add(values, arena).ids);
    return state.add({ argument, partitions, count: grouper.count, arena, fail });
  }

  if (!definition.looksAhead) {
    return yield* execution.run(plan.input, outer, function* (frame): Task<boolean | void> {
      return yield* sink(frame.extended(slot.id, (yield* add(frame))!, arena));
    });
  }
  const kept = new KeptRows(execution, outer, slotsOf(plan.input));
  yield* execution.run(plan.input, outer, function* (frame): Task {
    yield* add(frame);
    yield* kept.add(frame);
  });
  const all = kept.frame();
  const frameOf = (from: number, to: number): Frame =>
    all.slice(from, to).extended(slot.id, state.values!(from, to), arena);
  return yield* emit(execution, all.length, frameOf, sink);
}

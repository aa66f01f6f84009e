// The operators that keep no rows.
import { everyRow } from "../../columns/selection.ts";
import { type LinkType, targetOf } from "../../columns/types.ts";
import type { Vector } from "../../columns/vector.ts";
import {
  type Expand,
  type Filter,
  type Held,
  HELD_ENTITY,
  type Limit,
  type Outer,
} from "../../plan/tree.ts";
import type { Execution, Sink } from "../execution.ts";
import { fixedCount } from "../expression/fixed.ts";
import { itemsOf } from "../expression/items.ts";
import { Frame, ownedBy } from "../frame.ts";
import { rowsOf, withoutDeleted } from "../links.ts";
import { Slicer } from "../slicer.ts";
import type { Task } from "../task.ts";
import { emitFrame, narrowing } from "./emit.ts";

export function outerRows(execution: Execution, _: Outer, outer: Frame, sink: Sink): Task<boolean> {
  return emitFrame(execution, new Frame({ owners: everyRow(outer.length), from: outer }), sink);
}

export function* variable(execution: Execution, plan: Held, outer: Frame, sink: Sink): Task {
  const { arena } = execution;
  const { length, columns: held } = execution.context.variables!.get(plan.name)!;
  const columns = new Map(plan.columns.map(({ slot, from }) => {
    // A link that was named may lead to an entity that a later step deleted.
    const target = from === HELD_ENTITY ? undefined : targetOf(slot.type);
    const vector = held.get(from)!;
    return [slot.id, target ? withoutDeleted(vector, execution.table(target)) : vector];
  }));
  let selection = everyRow(length);
  const entities = plan.columns.find(({ from }) => from === plan.living)?.slot;
  const table = entities && execution.table((entities.type as LinkType).target);
  if (table !== undefined && table.deletedCount > 0) {
    const rows = rowsOf(held.get(plan.living!)!);
    selection = selection.filter((at) => !table.isDeleted(rows[at]!));
  }
  for (let owner = 0; owner < outer.length; owner++) {
    const mark = arena.mark();
    const frame = Frame.under(outer, ownedBy(owner, length, arena), columns).narrowed(selection);
    if (yield* emitFrame(execution, frame, sink)) return;
    arena.release(mark);
  }
}

export function filter(
  execution: Execution,
  plan: Filter,
  outer: Frame,
  sink: Sink,
): Task<unknown> {
  const passing = narrowing((frame) => execution.select(plan.condition, frame), sink);
  return execution.run(plan.input, outer, passing);
}

export function expand(
  execution: Execution,
  plan: Expand,
  outer: Frame,
  sink: Sink,
): Task<unknown> {
  const { arena } = execution;
  const slicer = execution.stateOf(plan, () => new Slicer(execution));
  const use = (vector: Vector, slice: Frame): Task<boolean> => {
    const [items, origins] = itemsOf(vector, arena);
    return emitFrame(execution, slice.extended(plan.slot.id, items, arena, origins), sink);
  };
  const compute = (slice: Frame): Task<Vector> => execution.evaluate(plan.of, slice);
  return execution.run(plan.input, outer, (frame) => slicer.each(frame, compute, use));
}

export function* limit(execution: Execution, plan: Limit, outer: Frame, sink: Sink): Task {
  const { arena } = execution;
  const skip = yield* fixedCount(execution, plan.skip, 0);
  const end = skip + (yield* fixedCount(execution, plan.limit, Infinity));
  if (end === skip) return;
  let [owner, seen] = [0, 0];

  function kept(frame: Frame): Int32Array {
    const { selection, length } = frame;
    if (outer.length === 1) {
      seen += length;
      return selection.subarray(
        Math.max(0, skip - seen + length),
        Math.min(length, end - seen + length),
      );
    }
    const owners = frame.owners(arena);
    const out = arena.ints(length);
    let [count, current, place] = [0, owner, seen];
    for (let i = 0; i < length; i++) {
      place = owners[i] === current ? place + 1 : 1;
      current = owners[i]!;
      if (place > skip && place <= end) out[count++] = selection[i]!;
    }
    [owner, seen] = [current, place];
    return out.subarray(0, count);
  }

  yield* execution.run(plan.input, outer, function* (frame): Task<boolean> {
    const left = kept(frame);
    const stops = left.length > 0 &&
      (yield* sink(left.length === frame.length ? frame : frame.narrowed(left)));
    return stops || (seen >= end && owner === outer.length - 1);
  });
}

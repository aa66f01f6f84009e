import { doublesOf } from "../../columns/numbers.ts";
import { withRoom } from "../../columns/memory/room.ts";
import { isNull } from "../../columns/vector.ts";
import type { Leaders } from "../../plan/tree.ts";
import type { Execution, Sink } from "../execution.ts";
import { fixedCount } from "../expression/fixed.ts";
import type { Frame } from "../frame.ts";
import type { Task } from "../task.ts";
import { emitFrame, narrowing } from "./emit.ts";
import { Grouper } from "./grouper.ts";

/** Past this many rows a group, keeping each group's best costs more than sorting all. */
const MOST_LEADERS = 32;

/** `best` has each group's `count` greatest values so far, the least first. NaN passes, and is not kept. */
function selectLeading(
  values: Float64Array,
  sign: number,
  groups: Int32Array,
  best: Float64Array,
  count: number,
  out: Int32Array,
): number {
  let found = 0;
  for (let i = 0; i < groups.length; i++) {
    const value = values[i]! * sign;
    let at = groups[i]! * count;
    if (value < best[at]!) continue;
    out[found++] = i;
    if (value !== value) continue;
    for (const last = at + count - 1; at < last && best[at + 1]! < value; at++) {
      best[at] = best[at + 1]!;
    }
    best[at] = value;
  }
  return found;
}

export function* leaders(
  execution: Execution,
  plan: Leaders,
  outer: Frame,
  sink: Sink,
): Task<unknown> {
  const { arena } = execution;
  const count = Math.ceil(yield* fixedCount(execution, plan.count, Infinity));
  if (!(count >= 1 && count <= MOST_LEADERS)) return yield* execution.run(plan.input, outer, sink);
  const grouper = new Grouper(execution, outer, plan.by);
  let best: Float64Array = new Float64Array(0);
  const leading = narrowing(function* (frame): Task<Int32Array> {
    const { ids } = yield* grouper.number(frame);
    const vector = yield* execution.evaluate(plan.key, frame);
    const numbers = doublesOf(vector, arena);
    const values = vector.valid === null
      ? numbers
      : numbers.map((value, i) => isNull(vector, i) ? NaN : value);
    const { length } = best;
    best = withRoom(best, grouper.count * count).fill(-Infinity, length);
    const out = arena.ints(frame.length);
    const found = selectLeading(values, plan.descending ? 1 : -1, ids, best, count, out);
    return frame.positionsOf(out.subarray(0, found), arena);
  }, sink);
  return yield* execution.run(plan.input, outer, (frame) => emitFrame(execution, frame, leading));
}

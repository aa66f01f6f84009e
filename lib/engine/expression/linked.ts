// Whether links lead to an entity that passes a condition.
import { zeros } from "../../columns/selection.ts";
import { targetOf } from "../../columns/types.ts";
import type { Vector } from "../../columns/vector.ts";
import type { Linked } from "../../plan/tree.ts";
import type { Execution } from "../execution.ts";
import { Frame } from "../frame.ts";
import { Slicer } from "../slicer.ts";
import type { Task } from "../task.ts";
import { itemsOf } from "./items.ts";
import { backLinkSides } from "./members.ts";

/** Testing an entity through a link costs about as much as testing this many in a scan. */
const SCANNED_PER_FOLLOWED = 4;
/** What an array is taken to cost, in links. */
const LINKS_PER_ARRAY = 4;
/** Past this many links, an index on the far side is the quicker way. */
const FOLLOWED_BEFORE_INDEX = 64;

interface State {
  followed: number;
  readonly slicer: Slicer;
}

/** Whether all the entities that pass have been found, from the far side. */
export function isFound({ states }: Execution, { whole }: Linked): boolean {
  return whole !== undefined && states.has(whole.args[1]!);
}

/** The links to follow for a number of rows, on average. */
function expectedLinks(execution: Execution, { links }: Linked, rows: number): number {
  if (links.kind !== "member" || links.reverses === undefined) {
    return links.type.kind === "array" ? rows * LINKS_PER_ARRAY : rows;
  }
  const holders = execution.table(targetOf(links.type)!).rowCount;
  return rows * holders / Math.max(1, execution.table(links.struct).rowCount);
}

function prefersWhole(execution: Execution, linked: Linked, links: number): boolean {
  const followed = links * (execution.portion?.scale ?? 1);
  return isFound(execution, linked) ||
    (linked.indexed === true && followed > FOLLOWED_BEFORE_INDEX) ||
    followed * SCANNED_PER_FOLLOWED >= execution.table(targetOf(linked.links.type)!).rowCount;
}

/** The rows of a frame, ascending and perhaps repeated, with a link whose entity passes. */
function* rowsPassing(
  execution: Execution,
  linked: Linked,
  frame: Frame,
  links: Vector,
): Task<Int32Array> {
  const [entities, origins] = itemsOf(links, execution.arena);
  if (entities.length === 0) return zeros(0);
  const columns = new Map().set(linked.slot.id, entities);
  const reached = new Frame({ owners: zeros(entities.length), columns, from: frame, origins });
  const passed = yield* execution.select(linked.condition, reached);
  return origins === undefined ? passed : passed.map((row) => origins[row]!);
}

export function* selectLinked(
  execution: Execution,
  linked: Linked,
  frame: Frame,
): Task<Int32Array> {
  const state = execution.stateOf<State>(
    linked,
    () => ({ followed: 0, slicer: new Slicer(execution) }),
  );
  const { whole, links } = linked;
  if (whole !== undefined) {
    const before = state.followed;
    state.followed += expectedLinks(execution, linked, frame.length);
    let isCheaper = prefersWhole(execution, linked, state.followed);
    // A few entities may have far more back links than the average.
    if (!isCheaper && linked.indexed && links.kind === "member" && links.reverses !== undefined) {
      const [holders, live] = yield* backLinkSides(execution, links, frame);
      state.followed = Math.max(
        state.followed,
        before + holders.countLinking(links.reverses, live),
      );
      isCheaper = prefersWhole(execution, linked, state.followed);
    }
    if (isCheaper) return yield* execution.select(whole, frame);
  }
  const out = execution.arena.ints(frame.length);
  let count = 0;
  yield* state.slicer.each(
    frame,
    function* (slice): Task<Int32Array> {
      return yield* rowsPassing(execution, linked, slice, yield* execution.evaluate(links, slice));
    },
    (rows, { selection }) => {
      for (let i = 0; i < rows.length; i++) {
        if (i === 0 || rows[i] !== rows[i - 1]) out[count++] = selection[rows[i]!]!;
      }
    },
  );
  return out.subarray(0, count);
}

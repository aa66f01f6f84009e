import { HEAP } from "../../columns/memory/arena.ts";
import { GrowingArray } from "../../columns/copy/growing.ts";
import { KeyTable } from "../../columns/keys/key_table.ts";
import { dealt, offsetsOf, ownersOf } from "../../columns/lists.ts";
import { intVector } from "../../columns/numbers.ts";
import { permuted, shifted } from "../../columns/selection.ts";
import type { RowLists } from "../../columns/source.ts";
import { takeNumbers } from "../../columns/copy/take.ts";
import type { LinkType } from "../../columns/types.ts";
import type { Vector } from "../../columns/vector.ts";
import type { Distinct } from "../../plan/tree.ts";
import type { Execution, Sink } from "../execution.ts";
import { Frame } from "../frame.ts";
import { distinctInLists, rowsOf } from "../links.ts";
import { Slicer } from "../slicer.ts";
import type { Task } from "../task.ts";
import { tuning } from "../tuning.ts";
import { emitFrame } from "./emit.ts";
import { KeptRows, runByOwner } from "./kept_rows.ts";

function rowCountOf(execution: Execution, { slot }: Distinct): number {
  return execution.table((slot.type as LinkType).target).rowCount;
}

/** Each list's entities once, as rows of the outer rows from `firstOwner` on. It changes `lists`. */
function framed(
  execution: Execution,
  plan: Distinct,
  outer: Frame,
  lists: RowLists,
  firstOwner: number,
): Frame {
  const rows = distinctInLists(lists.offsets, lists.rows, rowCountOf(execution, plan));
  const owners = shifted(ownersOf(lists.offsets, HEAP), firstOwner);
  return Frame.under(outer, owners, new Map().set(plan.slot.id, intVector(rows)));
}

/** For each row of a frame, all that `next` leads to from the input's entities, a level at a time. */
function* reached(execution: Execution, plan: Distinct, outer: Frame): Task<RowLists> {
  const { arena } = execution;
  const seen = new KeyTable(2);
  const [owners, rows] = [new GrowingArray(new Int32Array(0)), new GrowingArray(new Int32Array(0))];

  function visit(from: Int32Array, links: Vector): void {
    const own = links.kind === "list"
      ? takeNumbers(from, ownersOf(links.offsets, arena), arena)
      : from;
    const entities = rowsOf(links.kind === "list" ? links.child : links, arena);
    const { fresh } = seen.add([intVector(own), intVector(entities)], arena);
    const found = fresh.filter((at) => entities[at]! >= 0);
    execution.spend(found.length);
    owners.append(takeNumbers(own, found, arena));
    rows.append(takeNumbers(entities, found, arena));
  }

  yield* execution.run(plan.input, outer, function* (frame): Task {
    visit(frame.owners(arena), yield* execution.evaluate(plan.slot, frame));
  });
  const slicer = new Slicer(execution);
  for (let done = 0; done < rows.length;) {
    const origins = owners.view().subarray(done);
    const columns = new Map().set(plan.slot.id, intVector(rows.view().subarray(done)));
    done = rows.length;
    yield* slicer.each(
      Frame.under(outer, origins, columns),
      (slice) => execution.evaluate(plan.next!, slice),
      (links, { length }, from) => visit(origins.subarray(from, from + length), links),
    );
  }
  const lists = yield* dealt(owners.view(), outer.length);
  return { offsets: lists.offsets, rows: permuted(rows.view(), lists.rows) };
}

export function distinct(
  execution: Execution,
  plan: Distinct,
  outer: Frame,
  sink: Sink,
): Task<unknown> {
  if (plan.next !== undefined) {
    return execution.stateOf(plan, () => new Slicer(execution)).each(
      outer,
      (slice) => reached(execution, plan, slice),
      (lists, _, from) => emitFrame(execution, framed(execution, plan, outer, lists, from), sink),
    );
  }
  const kept = new KeptRows(execution, outer, [plan.slot]);
  // One outer row may reach the same entities many times over, so its rows are thinned on the way.
  const most = rowCountOf(execution, plan) * 4 + tuning.batchRows * 4;

  function thinned(): Frame {
    const { owners } = kept;
    const first = owners[0]!;
    const offsets = offsetsOf(shifted(owners, -first), owners.at(-1)! - first + 1);
    const rows = rowsOf(kept.columns().get(plan.slot.id)!).slice();
    return framed(execution, plan, outer, { offsets, rows }, first);
  }

  return runByOwner(execution, plan.input, outer, kept, function* (frame): Task {
    yield* kept.add(frame);
    if (kept.length < most) return;
    const fewer = thinned();
    kept.clear();
    yield* kept.add(fewer);
  }, () => emitFrame(execution, thinned(), sink));
}

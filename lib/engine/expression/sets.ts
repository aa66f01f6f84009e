// A set runs its plan for a whole frame of rows at once.
import { GrowingVector } from "../../columns/copy/growing.ts";
import { KeyTable } from "../../columns/keys/key_table.ts";
import { listVector } from "../../columns/lists.ts";
import { take } from "../../columns/copy/take.ts";
import { type Vector, vectorBytes } from "../../columns/vector.ts";
import type { SetExpr } from "../../plan/tree.ts";
import type { Execution } from "../execution.ts";
import type { Frame } from "../frame.ts";
import { drain } from "../parallel/drain.ts";
import { Pile } from "../pile.ts";
import { keyBytes } from "../spill/group_weight.ts";
import type { Task } from "../task.ts";

function countOwners(owners: Int32Array, offsets: Uint32Array): void {
  if (owners[0] === owners.at(-1)) offsets[owners[0]! + 1]! += owners.length;
  else for (let i = 0; i < owners.length; i++) offsets[owners[i]! + 1]!++;
}

function* computeSet(execution: Execution, set: SetExpr, frame: Frame): Task<Vector> {
  const { arena } = execution;
  const values = new Pile(set.value.type, arena);
  const offsets = new Uint32Array(frame.length + 1);
  yield* drain(execution, set.plan, frame, [set.value], function* (rows): Task {
    if (set.many) execution.spend(rows.length);
    countOwners(rows.owners(arena), offsets);
    values.add(yield* execution.evaluate(set.value, rows));
  });
  if (!set.many && values.length === frame.length) return values.vector;
  for (let i = 0; i < frame.length; i++) offsets[i + 1]! += offsets[i]!;
  if (set.many) return listVector(offsets, values.vector);
  const places = arena.ints(frame.length);
  for (let i = 0; i < places.length; i++) {
    places[i] = offsets[i + 1]! > offsets[i]! ? offsets[i]! : -1;
  }
  return take(values.vector, places, arena, true);
}

/** A set that takes less work than this for each row is not worth remembering, unless most keys repeat. */
const SMALL_SET_WORK = 24;

interface Remembered {
  readonly keys: KeyTable;
  readonly results: GrowingVector;
  keyBytes: number;
  isBypassed: boolean;
}

function* rememberedSet(execution: Execution, set: SetExpr, frame: Frame): Task<Vector> {
  const { arena, work } = execution;
  const known = execution.stateOf<Remembered>(set, () => ({
    keys: new KeyTable(set.keys!.length),
    results: new GrowingVector(set.type),
    keyBytes: 0,
    isBypassed: false,
  }));
  const wasSmall = (rows: number): boolean => execution.work - work < rows * SMALL_SET_WORK;
  if (known.isBypassed) {
    const values = yield* computeSet(execution, set, frame);
    known.isBypassed = wasSmall(frame.length);
    return values;
  }
  const keys = yield* execution.evaluateAll(set.keys!, frame);
  const { ids, fresh } = known.keys.add(keys, arena);
  if (fresh.length > 0) {
    // If this is cut short, the keys that have no result must be forgotten.
    execution.states.delete(set);
    known.results.append(yield* computeSet(execution, set, frame.picked(fresh, arena)));
    known.keyBytes += fresh.length * keyBytes(keys);
    // Past its share of the statement's memory, it starts afresh.
    const mostBytes = execution.context.memory?.assuredBytes ?? Infinity;
    if (known.keyBytes + vectorBytes(known.results.view()) <= mostBytes) {
      execution.states.set(set, known);
    }
    known.isBypassed = fresh.length * 2 > frame.length && wasSmall(fresh.length);
  }
  return take(known.results.view(), ids, arena);
}

export function setValue(execution: Execution, set: SetExpr, frame: Frame): Task<Vector> {
  return (set.keys === undefined ? computeSet : rememberedSet)(execution, set, frame);
}

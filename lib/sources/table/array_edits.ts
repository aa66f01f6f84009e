// Edits to arrays as columns: a list of items for each row, and beside it an action for each item.
import type { ArrayEdit } from "../../columns/source.ts";
import { joinRuns, type Run } from "../../columns/copy/splice.ts";
import { keyOf } from "../../columns/keys/value_key.ts";
import type { Value } from "../../columns/types.ts";
import { type ListVector, valueAt } from "../../columns/vector.ts";

/** The positions in this list are stored, so it may only be added to. */
export const ACTIONS: readonly ArrayEdit[0][] = ["append", "remove", "pop", "shift"];
export const APPEND = 0;
const [REMOVE, POP, SHIFT] = [1, 2, 3];

/** Some items of a list's elements. Without `actions` each is appended. */
export interface EditRun extends Run {
  readonly actions?: Uint8Array;
}

/** The arrays of `base`, with the edits of some of them made in turn. */
export function withEdits(
  base: ListVector,
  edits: ReadonlyMap<number, readonly EditRun[]>,
): ListVector {
  const offsets = new Uint32Array(base.length + 1);
  const runs: Run[] = [];
  let done = 0;
  for (let row = 0; row < base.length; row++) {
    const [from, to] = [base.offsets[row]!, base.offsets[row + 1]!];
    const own = edits.get(row);
    let count = to - from;
    if (own !== undefined) {
      runs.push({ vector: base.child, from: done, to: from });
      done = to;
      count = 0;
      for (const run of survivors([{ vector: base.child, from, to }, ...own])) {
        runs.push(run);
        count += run.to - run.from;
      }
    }
    offsets[row + 1] = offsets[row]! + count;
  }
  runs.push({ vector: base.child, from: done, to: base.offsets[base.length]! });
  return { ...base, offsets, child: joinRuns(runs) };
}

/** The items that an array is left with, when it starts empty. */
function survivors(edits: readonly EditRun[]): readonly Run[] {
  /** For each value that is removed at some point, the slots that hold it so far. */
  const holders = new Map<Value, number[]>();
  let slots = 0;
  let onlyAppends = true;
  for (const { vector, from, to, actions } of edits) {
    slots += to - from;
    for (let item = from; actions !== undefined && item < to; item++) {
      if (actions[item] !== APPEND) onlyAppends = false;
      if (actions[item] === REMOVE) holders.set(keyOf(valueAt(vector, item)), []);
    }
  }
  if (onlyAppends) return edits;

  const alive = new Uint8Array(slots);
  const appended = new Int32Array(slots);
  let [slot, first, count] = [0, 0, 0];
  for (const { vector, from, to, actions } of edits) {
    for (let item = from; item < to; item++, slot++) {
      const action = actions?.[item] ?? APPEND;
      if (action === POP) {
        while (count > 0 && alive[appended[--count]!] === 0);
        alive[appended[count]!] = 0;
      } else if (action === SHIFT) {
        while (first < slot && alive[first] === 0) first++;
        alive[first] = 0;
      } else {
        const same = holders.size === 0 ? undefined : holders.get(keyOf(valueAt(vector, item)));
        if (action === REMOVE) { for (const held of same!.splice(0)) alive[held] = 0; }
        else {
          alive[appended[count++] = slot] = 1;
          same?.push(slot);
        }
      }
    }
  }
  return runsOf(edits, alive);
}

function runsOf(edits: readonly Run[], alive: Uint8Array): Run[] {
  const runs: Run[] = [];
  let slot = 0;
  for (const { vector, from, to } of edits) {
    for (let item = from; item < to; item++, slot++) {
      const start = item;
      while (item < to && alive[slot] === 1) item++, slot++;
      if (item > start) runs.push({ vector, from: start, to: item });
      if (item === to) break;
    }
  }
  return runs;
}

/** The edits of some rows, each row's joined into one list. */
export function joinEdits(rows: readonly (readonly EditRun[])[]): [ListVector, Uint8Array] {
  const runs = rows.flat();
  const child = joinRuns(runs);
  const offsets = new Uint32Array(rows.length + 1);
  const joined = new Uint8Array(child.length);
  let end = 0;
  rows.forEach((own, row) => {
    for (const { from, to, actions } of own) {
      joined.set(actions!.subarray(from, to), end);
      end += to - from;
    }
    offsets[row + 1] = end;
  });
  return [{ kind: "list", length: rows.length, valid: null, offsets, child }, joined];
}

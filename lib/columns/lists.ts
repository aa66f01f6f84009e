// Lists kept as one array of items, and the offsets where each list starts.
import type { Arena } from "./memory/arena.ts";
import type { ListVector, Vector } from "./vector.ts";

export function listVector(offsets: Uint32Array, child: Vector): ListVector {
  return { kind: "list", length: offsets.length - 1, valid: null, offsets, child };
}

/** The list that holds each item. */
export function ownersOf(offsets: Uint32Array, arena: Arena): Int32Array {
  const owners = arena.ints(offsets.at(-1)!);
  for (let list = 0, at = 0; at < owners.length; list++) {
    for (const end = offsets[list + 1]!; at < end;) owners[at++] = list;
  }
  return owners;
}

/** The offsets of `count` lists, given each item's list. */
export function offsetsOf(owners: Int32Array, count: number): Uint32Array {
  const offsets = new Uint32Array(count + 1);
  for (let i = 0; i < owners.length; i++) offsets[owners[i]! + 1]!++;
  for (let list = 0; list < count; list++) offsets[list + 1]! += offsets[list]!;
  return offsets;
}

/** Rows dealt between two chances to pause. */
const STEP_ROWS = 2 ** 18;

/** Deals the positions of `owners` into `count` lists, each ascending. It yields where it may pause. */
export function* dealt(
  owners: Int32Array,
  count: number,
): Generator<void, { offsets: Uint32Array; rows: Int32Array }> {
  const offsets = offsetsOf(owners, count);
  const next = offsets.slice();
  const rows = new Int32Array(owners.length);
  const deal = (from: number, to: number): void => {
    for (let i = from; i < to; i++) rows[next[owners[i]!]!++] = i;
  };
  for (let from = 0; from < rows.length; from += STEP_ROWS) {
    if (from > 0) yield;
    deal(from, Math.min(from + STEP_ROWS, rows.length));
  }
  return { offsets, rows };
}

/** Runs work that could pause, without pausing. */
export function atOnce<T>(work: Generator<void, T>): T {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

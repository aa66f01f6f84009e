// Lists kept as one array of items, and the offsets where each list starts.
import { specialized } from "./compiled/specialize.ts";
import type { Arena, NumberArray } from "./memory/arena.ts";
import type { ListVector, Vector } from "./vector.ts";

export function listVector(offsets: Uint32Array, child: Vector): ListVector {
  return { kind: "list", length: offsets.length - 1, valid: null, offsets, child };
}

/** The list that holds each item. */
export function ownersOf(offsets: Uint32Array, arena: Arena): Int32Array {
  const owners = arena.ints(offsets.at(-1)!);
  // Marking where lists start, and carrying that forward, has no branch that depends on their lengths.
  owners.fill(0);
  for (let list = 1; offsets[list]! < owners.length; list++) owners[offsets[list]!] = list;
  for (let at = 1, list = owners[0]!; at < owners.length; at++) {
    list += owners[at]! - list & -owners[at]! >> 31;
    owners[at] = list;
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

function deal(
  owners: Int32Array,
  from: number,
  to: number,
  next: Uint32Array,
  items: Float64Array | undefined,
  out: Float64Array,
): void {
  for (let i = from; i < to; i++) out[next[owners[i]!]!++] = items === undefined ? i : items[i]!;
}

/** Deals items, or else their positions, into `count` lists in `out`. Returns the lists' offsets. It yields where it may pause. */
export function* dealInto<T extends NumberArray>(
  out: T,
  owners: Int32Array,
  count: number,
  items?: T,
): Generator<void, Uint32Array> {
  const offsets = offsetsOf(owners, count);
  const next = offsets.slice();
  const loop = specialized(deal, out.length, out, items === undefined);
  for (let from = 0; from < out.length; from += STEP_ROWS) {
    if (from > 0) yield;
    loop(
      owners,
      from,
      Math.min(from + STEP_ROWS, out.length),
      next,
      items as Float64Array,
      out as Float64Array,
    );
  }
  return offsets;
}

/** The positions of `owners` as `count` lists, each ascending. */
export function* dealt(
  owners: Int32Array,
  count: number,
): Generator<void, { offsets: Uint32Array; rows: Int32Array }> {
  const rows = new Int32Array(owners.length);
  return { offsets: yield* dealInto(rows, owners, count), rows };
}

/** Runs work that could pause, without pausing. */
export function atOnce<T>(work: Generator<void, T>): T {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

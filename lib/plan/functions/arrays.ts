// Functions of arrays. LENGTH and SLICE take text too, and have their rows in text.ts.
import { doublesOf, intVector } from "../../columns/numbers.ts";
import { take } from "../../columns/copy/take.ts";
import type { ListVector } from "../../columns/vector.ts";
import type { FunctionDefinition, Kernel } from "./definition.ts";

export const arrayLength: Kernel = ([array], { length, arena }) => {
  const { offsets } = array as ListVector;
  const out = arena.ints(length);
  for (let row = 0; row < length; row++) out[row] = offsets[row + 1]! - offsets[row]!;
  return intVector(out);
};

/** A position in a range, counted from its end if negative, and kept inside it. */
function boundary(position: number, start: number, end: number): number {
  return position < 0 ? Math.max(end + position, start) : Math.min(start + position, end);
}

export const sliceArray: Kernel = ([array, from, to], { length, arena }) => {
  const { offsets, child } = array as ListVector;
  const froms = doublesOf(from!, arena);
  const tos = to && doublesOf(to, arena);
  const starts = arena.ints(length);
  const ends = arena.array<Uint32Array>(Uint32Array, length + 1);
  let count = ends[0] = 0;
  for (let row = 0; row < length; row++) {
    const start = offsets[row]!;
    const end = offsets[row + 1]!;
    const first = starts[row] = boundary(froms[row]!, start, end);
    count += Math.max((tos ? boundary(tos[row]!, start, end) : end) - first, 0);
    ends[row + 1] = count;
  }
  const elements = arena.ints(count);
  for (let row = 0, at = 0; row < length; row++) {
    for (let element = starts[row]!; at < ends[row + 1]!;) elements[at++] = element++;
  }
  return { kind: "list", length, valid: null, offsets: ends, child: take(child, elements, arena) };
};

const at: Kernel = ([array, index], { length, arena }) => {
  const { offsets, child } = array as ListVector;
  const indexes = doublesOf(index!, arena);
  const elements = arena.ints(length);
  for (let row = 0; row < length; row++) {
    const start = offsets[row]!;
    const end = offsets[row + 1]!;
    const element = (indexes[row]! < 0 ? end : start) + indexes[row]!;
    elements[row] = element >= start && element < end ? element : -1;
  }
  return take(child, elements, arena, true);
};

export const ARRAY_FUNCTIONS: readonly FunctionDefinition[] = [
  {
    name: "AT",
    usage: "AT(array, i)",
    help: "The element at i, from 0, or from the end if i is negative; null if there is none",
    signatures: ["[]T int -> T"],
    kernel: at,
  },
];

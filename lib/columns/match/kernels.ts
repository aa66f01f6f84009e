// The inner loops of filters. Each reads the positions in `selection`, writes those that pass to
// `out`, and returns how many did. They store first and count after, so that no branch depends on
// the data. `specialized` copies them, so each may use only its arguments.
import type { CodeArray, NumberVector } from "../vector.ts";

type Numbers = NumberVector["values"];

export function selectBetween(
  values: Numbers,
  low: number | bigint,
  high: number | bigint,
  selection: Int32Array,
  out: Int32Array,
): number {
  let count = 0;
  if (selection.length === values.length) {
    for (let row = 0; row < values.length; row++) {
      const value = values[row]!;
      out[count] = row;
      count += +(value >= low) & +(value <= high);
    }
    return count;
  }
  for (let i = 0; i < selection.length; i++) {
    const row = selection[i]!;
    const value = values[row]!;
    out[count] = row;
    count += +(value >= low) & +(value <= high);
  }
  return count;
}

/** `selectBetween` for when few rows pass: a branch that is seldom taken is then cheaper than the store. */
export const selectFewBetween: typeof selectBetween = (values, low, high, selection, out) => {
  let count = 0;
  for (let i = 0; i < selection.length; i++) {
    const value = values[selection[i]!]!;
    if (value >= low && value <= high) out[count++] = selection[i]!;
  }
  return count;
};

/** Keeps the links whose row has its bit set in `targets`, which is so for few of them. */
export function selectFewLinks(
  links: Int32Array,
  targets: Uint8Array,
  selection: Int32Array,
  out: Int32Array,
): number {
  let count = 0;
  if (selection.length === links.length) {
    for (let row = 0; row < links.length; row++) {
      const target = links[row]!;
      if ((targets[target >> 3]! & 1 << (target & 7)) !== 0) out[count++] = row;
    }
    return count;
  }
  for (let i = 0; i < selection.length; i++) {
    const target = links[selection[i]!]!;
    if ((targets[target >>> 3]! >> (target & 7) & 1) !== 0) out[count++] = selection[i]!;
  }
  return count;
}

/** `marks` holds 1 or 0 for every code: a dictionary's entry, or a link's row. */
export function selectMarked(
  codes: CodeArray | Int32Array,
  marks: Uint8Array,
  selection: Int32Array,
  out: Int32Array,
): number {
  let count = 0;
  if (selection.length === codes.length) {
    for (let row = 0; row < codes.length; row++) {
      out[count] = row;
      count += marks[codes[row]!]!;
    }
    return count;
  }
  for (let i = 0; i < selection.length; i++) {
    const row = selection[i]!;
    out[count] = row;
    count += marks[codes[row]!]!;
  }
  return count;
}

/** Keeps the positions whose bit is `wanted`. The bitmap must cover them all; `out` may be `selection`. */
export function selectByBit(
  bitmap: Uint8Array,
  wanted: 0 | 1,
  selection: Int32Array,
  out: Int32Array,
): number {
  let count = 0;
  for (let i = 0; i < selection.length; i++) {
    const row = selection[i]!;
    out[count] = row;
    count += (bitmap[row >>> 3]! >> (row & 7) & 1) ^ wanted ^ 1;
  }
  return count;
}

/** Keeps the lists with a marked element, or with `all`, those with elements that are all marked. */
export function selectLists(
  offsets: Uint32Array,
  marks: Uint8Array,
  all: boolean,
  selection: Int32Array,
  out: Int32Array,
): number {
  let count = 0;
  for (let i = 0; i < selection.length; i++) {
    const row = selection[i]!;
    const end = offsets[row + 1]!;
    let marked = 0;
    for (let at = offsets[row]!; at < end; at++) marked += marks[at]!;
    out[count] = row;
    count += +(marked > 0) & +(!all || marked === end - offsets[row]!);
  }
  return count;
}

/** The lists that hold any of some ascending elements, of which there are few. */
export function listsHolding(offsets: Uint32Array, elements: Int32Array, out: Int32Array): number {
  let count = 0;
  for (let i = 0, row = 0; i < elements.length; i++) {
    while (offsets[row + 1]! <= elements[i]!) row++;
    if (count === 0 || out[count - 1] !== row) out[count++] = row;
  }
  return count;
}

/** Keeps the positions whose mark is `wanted`. `marks` starts at `first`; `out` may be `selection`. */
export function selectByMark(
  marks: Uint8Array,
  first: number,
  wanted: 0 | 1,
  selection: Int32Array,
  out: Int32Array,
): number {
  let count = 0;
  for (let i = 0; i < selection.length; i++) {
    const row = selection[i]!;
    out[count] = row;
    count += marks[row - first]! ^ wanted ^ 1;
  }
  return count;
}

export function markAll(marks: Uint8Array, rows: Int32Array, distance: number): Uint8Array {
  for (let i = 0; i < rows.length; i++) marks[rows[i]! + distance] = 1;
  return marks;
}

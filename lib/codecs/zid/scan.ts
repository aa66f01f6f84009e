// Finds where rows start. A row is runs of fixed-width values, parted by values with a length.
import { doubled } from "../../columns/memory/room.ts";
import { ARRAY_PREFIX, TEXT_PREFIX, WIDTHS, type ZidColumn } from "./types.ts";

/** How to get from the start of a row to some point in it. */
export interface Route {
  /** Pairs: fixed bytes to pass, then the width of the length that says how many more to pass. */
  readonly hops: Int32Array;
  /** Fixed bytes after the last hop. */
  readonly rest: number;
}

/** The route past some columns. */
export function routePast(columns: readonly ZidColumn[]): Route {
  const hops: number[] = [];
  let rest = 0;
  for (const { kind, isArray } of columns) {
    if (isArray || kind === "str") {
      hops.push(rest, isArray ? ARRAY_PREFIX : TEXT_PREFIX);
      rest = 0;
    } else rest += WIDTHS[kind];
  }
  return { hops: Int32Array.from(hops), rest };
}

/** Where a route from `start` ends. Past `size`, it is only the least that the row would need. */
export function follow(view: DataView, size: number, { hops, rest }: Route, start: number): number {
  let at = start;
  for (let i = 0; i < hops.length; i += 2) {
    const prefix = hops[i + 1]!;
    const from = at + hops[i]!;
    at = from + prefix;
    if (at > size) return at;
    const high = prefix === ARRAY_PREFIX ? view.getUint32(from + 4, true) : 0;
    at += view.getUint32(from, true);
    if (high !== 0) return at + high * 2 ** 32;
  }
  return at + rest;
}

/** Follows a route from each of some positions in whole rows, a hop at a time, so that no row waits for another. */
export function advance(view: DataView, { hops, rest }: Route, positions: Uint32Array): void {
  for (let hop = 0; hop < hops.length; hop += 2) {
    const fixed = hops[hop]!;
    const past = fixed + hops[hop + 1]!;
    for (let i = 0; i < positions.length; i++) {
      positions[i]! += past + view.getInt32(positions[i]! + fixed, true);
    }
  }
  for (let i = 0; rest > 0 && i < positions.length; i++) positions[i]! += rest;
}

/** Where each whole row starts, and last where the whole rows end. */
export function findRows(view: DataView, route: Route): Uint32Array {
  const size = view.byteLength;
  let starts = new Uint32Array(64 + (size >>> 6));
  let count = 0;
  for (let at = 0; at <= size; at = follow(view, size, route, at)) {
    if (count === starts.length) starts = doubled(starts);
    starts[count++] = at;
  }
  return starts.subarray(0, count);
}

import type { Arena } from "../../columns/memory/arena.ts";
import { clearBit, newBitmap } from "../../columns/bitmap.ts";
import type { FusedLoop } from "../../columns/compiled/generate.ts";
import type { NumberVector, Vector } from "../../columns/vector.ts";

/** Some rows with no null among their arguments, and the group of each. */
export interface Grouped {
  readonly args: readonly Vector[];
  readonly groups: Int32Array;
  /** How many groups there are so far. */
  readonly count: number;
  readonly arena: Arena;
}

/** Numbers with no null and no bigint, as a fused loop reads them. */
export interface Operand {
  readonly vector: NumberVector;
  /** The loop's name for the place of a row in `vector`. */
  readonly row: string;
}

/** How many rows a loop has, and how many groups there are so far. */
export interface Sizes {
  readonly rows: number;
  readonly count: number;
}

/**
 * The state of one summary for all groups, in arrays. SUM, given the values `1 2 3 4` with the
 * groups `0 1 0 2`, finishes as `4 2 4`. It keeps nothing of a batch without copying it.
 */
export interface Accumulator {
  add(batch: Grouped): void;
  /** `add` as statements of a loop, in which `group` is the row's group. False if it cannot. */
  fuse?(loop: FusedLoop, operands: readonly Operand[], sizes: Sizes): boolean;
  /** What another accumulator must be given to take in this one, if `finish` would round it. */
  parts?(count: number): Vector[];
  /** `sizes` is how many rows each group was given. It yields where it may pause. */
  finish(sizes: Int32Array): Vector | Generator<void, Vector>;
}

/** The validity of a result that needs at least `least` rows in a group. */
export function validFrom(sizes: Int32Array, least: number): Uint8Array | null {
  let valid: Uint8Array | null = null;
  for (let group = 0; group < sizes.length; group++) {
    if (sizes[group]! < least) clearBit(valid ??= newBitmap(sizes.length).fill(0xff), group);
  }
  return valid;
}

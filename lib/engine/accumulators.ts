// COUNT, SUM, AVG, MIN and MAX, for many groups at once.
import { compareCells, compareValues } from "../columns/compare.ts";
import { withRoom } from "../columns/room.ts";
import { specialized } from "../columns/specialize.ts";
import type { Value } from "../columns/types.ts";
import { isNumberVector, type NumberVector, valueAt, type Vector } from "../columns/vector.ts";
import { toInteger } from "../text/integer.ts";
import type { Cells } from "./group.ts";

type Numbers = NumberVector["values"];

export interface Accumulator {
  /** Takes non-null cells, the group of each, and how many groups there are so far. */
  add(cells: Cells, groups: Int32Array, groupCount: number): void;
  /** `count` is how many cells the group was given, which is at least one. */
  result(group: number, count: number): Value;
}

/** Each group has a sum and, beside it, the rounding error of that sum. */
function addFloats(
  values: Float64Array,
  selection: Int32Array,
  groups: Int32Array,
  sums: Float64Array,
): void {
  const { length } = selection;
  for (let i = 0; i < length; i++) {
    const at = groups[i]! << 1;
    const value = values[selection[i]!]!;
    const before = sums[at]!;
    const sum = before + value;
    const absorbed = sum - before;
    sums[at] = sum;
    sums[at | 1]! += before - (sum - absorbed) + (value - absorbed);
  }
}

/** `addFloats` for one group, whose sum can stay in registers. */
function addFloatsToFirst(values: Float64Array, selection: Int32Array, sums: Float64Array): void {
  let before = sums[0]!;
  let error = sums[1]!;
  for (let i = 0; i < selection.length; i++) {
    const value = values[selection[i]!]!;
    const sum = before + value;
    const absorbed = sum - before;
    error += before - (sum - absorbed) + (value - absorbed);
    before = sum;
  }
  sums[0] = before;
  sums[1] = error;
}

function floatSum(average: boolean): Accumulator {
  let sums: Float64Array = new Float64Array(0);
  return {
    add({ vector, selection }, groups, groupCount): void {
      const values = (vector as NumberVector).values as Float64Array;
      sums = withRoom(sums, groupCount * 2);
      if (groupCount === 1) addFloatsToFirst(values, selection, sums);
      else addFloats(values, selection, groups, sums);
    },
    result(group, count): number {
      const sum = sums[group * 2]! + (sums[group * 2 + 1] || 0);
      return average ? sum / count : sum;
    },
  };
}

/** Each group has two sums, of the low 32 bits and of the rest, which doubles hold exactly. */
function addIntegers(
  values: Numbers,
  selection: Int32Array,
  groups: Int32Array,
  sums: Float64Array,
): void {
  const narrow = values.BYTES_PER_ELEMENT <= 4;
  for (let i = 0; i < selection.length; i++) {
    const at = groups[i]! * 2;
    const value = values[selection[i]!]!;
    if (typeof value === "bigint") {
      sums[at]! += Number(BigInt.asUintN(32, value));
      sums[at + 1]! += Number(value >> 32n);
    } else if (narrow) sums[at]! += value;
    else {
      sums[at]! += value >>> 0;
      sums[at + 1]! += Math.floor(value / 2 ** 32);
    }
  }
}

/** This many 32-bit values cannot take a double past 2^53. */
const EXACT_ADDITIONS = 2 ** 20;

function integerSum(average: boolean): Accumulator {
  let sums: Float64Array = new Float64Array(0);
  const settled: bigint[] = [];
  let additions = 0;
  const total = (group: number): bigint =>
    (settled[group] ?? 0n) + BigInt(sums[group * 2]!) + (BigInt(sums[group * 2 + 1]!) << 32n);
  return {
    add({ vector, selection }, groups, groupCount): void {
      sums = withRoom(sums, groupCount * 2);
      if ((additions += selection.length) > EXACT_ADDITIONS) {
        for (let group = 0; group < groupCount; group++) {
          if (Math.max(Math.abs(sums[group * 2]!), Math.abs(sums[group * 2 + 1]!)) < 2 ** 51) {
            continue;
          }
          settled[group] = total(group);
          sums.fill(0, group * 2, group * 2 + 2);
        }
        additions = selection.length;
      }
      const { values } = vector as NumberVector;
      specialized(addIntegers, selection.length, values)(values, selection, groups, sums);
    },
    result: (group, count) => average ? Number(total(group)) / count : toInteger(total(group)),
  };
}

/** Finds each group's best position, plus one, listing the groups that it meets. NaN is the greatest. */
function findBestNumbers(
  values: Numbers,
  greatest: boolean,
  selection: Int32Array,
  groups: Int32Array,
  best: Int32Array,
  met: number[],
): void {
  for (let i = 0; i < selection.length; i++) {
    const group = groups[i]!;
    const row = selection[i]!;
    const value = values[row]!;
    if (best[group] === 0) met.push(group);
    else {
      const held = values[best[group]! - 1]!;
      if (!(greatest ? value > held || value !== value : value < held || held !== held)) continue;
    }
    best[group] = row + 1;
  }
}

function findBestCells(
  vector: Vector,
  sign: number,
  selection: Int32Array,
  groups: Int32Array,
  best: Int32Array,
  met: number[],
): void {
  for (let i = 0; i < selection.length; i++) {
    const group = groups[i]!;
    if (best[group] === 0) met.push(group);
    else if (compareCells(vector, selection[i]!, vector, best[group]! - 1) * sign <= 0) continue;
    best[group] = selection[i]! + 1;
  }
}

function extreme(sign: 1 | -1): Accumulator {
  const results: Value[] = [];
  let best = new Int32Array(0);
  return {
    add({ vector, selection }, groups, groupCount): void {
      if (best.length < groupCount) best = new Int32Array(groupCount * 2);
      const met: number[] = [];
      if (isNumberVector(vector)) {
        const find = specialized(findBestNumbers, selection.length, vector.values);
        find(vector.values, sign > 0, selection, groups, best, met);
      } else findBestCells(vector, sign, selection, groups, best, met);
      for (const group of met) {
        const value = valueAt(vector, best[group]! - 1);
        const held = results[group];
        if (held === undefined || compareValues(value, held) * sign > 0) results[group] = value;
        best[group] = 0;
      }
    },
    result: (group) => results[group]!,
  };
}

export function accumulatorFor(
  summary: "SUM" | "AVG" | "MIN" | "MAX",
  isFloat: boolean,
): Accumulator {
  if (summary === "MIN" || summary === "MAX") return extreme(summary === "MAX" ? 1 : -1);
  return (isFloat ? floatSum : integerSum)(summary === "AVG");
}

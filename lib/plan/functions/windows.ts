// Functions that look along a result. Each takes its rows a batch at a time, in order.
import { clearBit, newBitmap } from "../../columns/bitmap.ts";
import { GrowingArray, GrowingVector } from "../../columns/copy/growing.ts";
import {
  doublesOf,
  exactNumbersOf,
  fitsInt,
  floatVector,
  intVector,
  isBig,
  vectorOfBigints,
} from "../../columns/numbers.ts";
import { withRoom } from "../../columns/memory/room.ts";
import { take } from "../../columns/copy/take.ts";
import type { ValueType } from "../../columns/types.ts";
import { isNull, type Vector } from "../../columns/vector.ts";
import { overflow, settleInts, spellInt } from "./arithmetic.ts";
import type { Call, Typed } from "./definition.ts";

/** Some rows, the partition of each, and how many partitions there are so far. */
export interface WindowBatch extends Pick<Call, "arena" | "fail"> {
  /** For RANK: a number that is the same for rows that tie. */
  readonly argument: Vector | undefined;
  readonly partitions: Int32Array;
  readonly count: number;
}

export interface WindowState {
  /** The values for a batch. If the function `looksAhead`, this gives nothing. */
  add(batch: WindowBatch): Vector | undefined;
  /** If the function `looksAhead`: once every row is added, the values for some of them. */
  values?(from: number, to: number): Vector;
}

export interface WindowDefinition extends Typed {
  readonly looksAhead?: boolean;
  start(type: ValueType): WindowState;
}

/** With an argument, a row that ties with the one before it has the same number. */
function numbering(): WindowState {
  let sizes: Int32Array = new Int32Array(0);
  let lastTies: Int32Array = new Int32Array(0);
  let lastNumbers: Int32Array = new Int32Array(0);
  return {
    add({ argument, partitions, count, arena }): Vector {
      const seen = sizes = withRoom(sizes, count);
      const out = arena.ints(partitions.length);
      for (let i = 0; i < out.length; i++) out[i] = ++seen[partitions[i]!]!;
      if (argument?.kind !== "int") return intVector(out);
      const ties = lastTies = withRoom(lastTies, count);
      const numbers = lastNumbers = withRoom(lastNumbers, count);
      for (let i = 0; i < out.length; i++) {
        const partition = partitions[i]!;
        if (out[i]! > 1 && ties[partition] === argument.values[i]) out[i] = numbers[partition]!;
        ties[partition] = argument.values[i] as number;
        numbers[partition] = out[i]!;
      }
      return intVector(out);
    },
  };
}

function neighbour(ahead: boolean, type: ValueType): WindowState {
  const values = new GrowingVector(type);
  const neighbours = new GrowingArray(new Int32Array(0));
  /** Each partition's latest row, plus one. */
  let latest: Int32Array = new Int32Array(0);
  const between = (from: number, to: number): Vector =>
    take(values.view(), neighbours.view().subarray(from, to), undefined, true);
  return {
    add({ argument, partitions, count }): Vector | undefined {
      const first = values.length;
      values.append(argument!);
      neighbours.extend(partitions.length).fill(-1);
      const [rows, last] = [neighbours.view(), latest = withRoom(latest, count)];
      for (let i = 0; i < partitions.length; i++) {
        const before = last[partitions[i]!]! - 1;
        if (!ahead) rows[first + i] = before;
        else if (before >= 0) rows[before] = first + i;
        last[partitions[i]!] = first + i + 1;
      }
      return ahead ? undefined : between(first, values.length);
    },
    values: between,
  };
}

function runningSum(type: ValueType): WindowState {
  /** For each partition: its sum, the rounding error of that, and whether it has a value. */
  let state: Float64Array = new Float64Array(0);
  let exact: bigint[] | undefined;

  function addExactly(batch: WindowBatch, before: Float64Array, valid: Uint8Array | null): Vector {
    const { argument, partitions } = batch;
    const values = exactNumbersOf(argument!);
    if (exact === undefined) {
      // The sums were exact until this batch, so go back to each one's first row in it.
      const starts = Array.from({ length: batch.count }, (_, partition) => state[partition * 3]!);
      for (let i = before.length - 1; i >= 0; i--) starts[partitions[i]!] = before[i]!;
      exact = starts.map(BigInt);
    }
    const sums = Array.from(partitions, (partition, i) => {
      const sum = exact![partition] = (exact![partition] ?? 0n) + BigInt(values[i]!);
      return fitsInt(sum, type)
        ? sum
        : overflow(batch, `the running sum ${spellInt(sum, type)}`, type);
    });
    return vectorOfBigints(sums, valid);
  }

  return {
    add(batch): Vector {
      const { argument, partitions, count, arena } = batch;
      const sums = state = withRoom(state, count * 3);
      const values = doublesOf(argument!, arena);
      const out = arena.doubles(partitions.length);
      const before = arena.doubles(partitions.length);
      let valid: Uint8Array | null = null;
      for (let i = 0; i < out.length; i++) {
        const at = partitions[i]! * 3;
        const sum = (before[i] = sums[at]!) + values[i]!;
        const absorbed = sum - sums[at]!;
        sums[at + 1]! += sums[at]! - (sum - absorbed) + (values[i]! - absorbed);
        sums[at] = sum;
        out[i] = sum + (sums[at + 1] || 0);
        if (!isNull(argument!, i)) sums[at + 2] = 1;
        else if (sums[at + 2] === 0) clearBit(valid ??= newBitmap(out.length).fill(0xff), i);
      }
      if (type.kind === "float") return floatVector(out, valid);
      const isSafe = exact === undefined && !isBig(argument!) && settleInts(out);
      return isSafe ? intVector(out, valid) : addExactly(batch, before, valid);
    },
  };
}

export const WINDOW_FUNCTIONS: readonly WindowDefinition[] = [
  {
    name: "ROW_NUMBER",
    usage: "ROW_NUMBER(BY keys)",
    help: "1, 2, 3, ... in the query's order",
    signatures: [" -> int"],
    start: numbering,
  },
  {
    name: "RANK",
    usage: "RANK(BY keys)",
    help: "ROW_NUMBER, but rows that tie in the order share the first one's",
    signatures: [" -> int"],
    start: numbering,
  },
  {
    name: "PREVIOUS",
    usage: "PREVIOUS(e BY keys)",
    help: "The value in the row before; null in the first",
    signatures: ["T -> T"],
    start: (type) => neighbour(false, type),
  },
  {
    name: "NEXT",
    usage: "NEXT(e BY keys)",
    help: "The value in the row after; null in the last",
    signatures: ["T -> T"],
    looksAhead: true,
    start: (type) => neighbour(true, type),
  },
  {
    name: "RUNNING_SUM",
    usage: "RUNNING_SUM(e BY keys)",
    help: "The sum of this row and those before it",
    signatures: ["int -> int", "float -> float"],
    start: runningSum,
  },
];

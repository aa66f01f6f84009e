import {
  doublesOf,
  exactNumbersOf,
  floatVector,
  intVector,
  isBig,
  vectorOfBigints,
} from "../../columns/numbers.ts";
import { withRoom } from "../../columns/memory/room.ts";
import type { FusedLoop } from "../../columns/compiled/generate.ts";
import { specialized } from "../../columns/compiled/specialize.ts";
import type { IntVector, Vector } from "../../columns/vector.ts";
import {
  type Accumulator,
  type Grouped,
  type Operand,
  type Sizes,
  validFrom,
} from "./accumulator.ts";

/** Each group has a sum and, beside it, the rounding error of that sum. */
function addFloats(values: Float64Array, groups: Int32Array, sums: Float64Array): void {
  for (let i = 0; i < values.length; i++) {
    const at = groups[i]! << 1;
    const value = values[i]!;
    const before = sums[at]!;
    const sum = before + value;
    const absorbed = sum - before;
    sums[at] = sum;
    sums[at | 1]! += before - (sum - absorbed) + (value - absorbed);
  }
}

/** `addFloats` for one group, whose sum can stay in registers. */
function addFloatsToFirst(values: Float64Array, sums: Float64Array): void {
  let before = sums[0]!;
  let error = sums[1]!;
  for (let i = 0; i < values.length; i++) {
    const value = values[i]!;
    const sum = before + value;
    const absorbed = sum - before;
    error += before - (sum - absorbed) + (value - absorbed);
    before = sum;
  }
  sums[0] = before;
  sums[1] = error;
}

export class FloatSum implements Accumulator {
  #sums: Float64Array = new Float64Array(0);

  add({ args, groups, count, arena }: Grouped): void {
    const values = doublesOf(args[0]!, arena);
    this.#sums = withRoom(this.#sums, count * 2);
    if (count === 1) addFloatsToFirst(values, this.#sums);
    else addFloats(values, groups, this.#sums);
  }

  fuse(loop: FusedLoop, operands: readonly Operand[], { count }: Sizes): boolean {
    const { vector, row } = operands[0]!;
    const sums = loop.given(this.#sums = withRoom(this.#sums, count * 2));
    loop.add(`{
      const value = ${loop.given(vector.values)}[${row}], before = ${sums}[group << 1];
      const sum = before + value, absorbed = sum - before;
      ${sums}[group << 1] = sum;
      ${sums}[group << 1 | 1] += before - (sum - absorbed) + (value - absorbed);
    }`);
    return true;
  }

  parts(count: number): Vector[] {
    const sums = withRoom(this.#sums, count * 2);
    const room = new Float64Array(count);
    return [room.map((_, i) => sums[i * 2]!), room.map((_, i) => sums[i * 2 + 1] || 0)].map((own) =>
      floatVector(own)
    );
  }

  finish(sizes: Int32Array): Vector {
    const sums = withRoom(this.#sums, sizes.length * 2);
    const totals = new Float64Array(sizes.length);
    for (let i = 0; i < totals.length; i++) totals[i] = sums[i * 2]! + (sums[i * 2 + 1] || 0);
    return floatVector(totals, validFrom(sizes, 1));
  }
}

function addWhole(values: Float64Array, groups: Int32Array, sums: Float64Array): void {
  for (let i = 0; i < values.length; i++) sums[groups[i]!]! += values[i]!;
}

function largest(values: Float64Array): number {
  let most = 0;
  for (let i = 0; i < values.length; i++) {
    const size = Math.abs(values[i]!);
    if (size > most) most = size;
  }
  return most;
}

const LIMB = 2 ** 32;
const EXACT = 2 ** 52;

/** Exact at any size. A sum is `limbs[0] + limbs[1] * 2^32 + limbs[2] * 2^64`, and seldom needs more than the first. */
export class IntSum implements Accumulator {
  #limbs: Float64Array[] = [new Float64Array(0)];
  /** No limb is larger than this. */
  #bound = 0;
  /** Each group's sum of the vectors that were too wide for the limbs. */
  readonly #wide: bigint[] = [];

  add({ args, groups, count }: Grouped): void {
    const vector = args[0] as IntVector;
    if (vector.wide !== undefined) return this.#addWide(vector.wide, groups, count);
    const values = vector.values as Float64Array;
    const width = values.BYTES_PER_ELEMENT;
    const most = isBig(vector) ? Infinity : width < 8 ? 256 ** width : largest(values);
    const isSmall = most * values.length <= EXACT / 2;
    const growth = (isSmall ? most : LIMB) * values.length;
    this.#limbs = this.#limbs.map((limb) => withRoom(limb, count));
    if (!isSmall || this.#bound + growth > EXACT) this.#makeRoom(growth);
    this.#bound += growth;
    const [low, middle, high] = this.#limbs as [Float64Array, Float64Array, Float64Array];
    if (isSmall) return specialized(addWhole, values.length, values)(values, groups, low);
    const exact = exactNumbersOf(vector);
    for (let i = 0; i < groups.length; i++) {
      const value = exact[i]!;
      const group = groups[i]!;
      if (typeof value === "number") {
        low[group]! += value >>> 0;
        middle[group]! += Math.floor(value / LIMB);
      } else {
        low[group]! += Number(BigInt.asUintN(32, value));
        middle[group]! += Number(BigInt.asUintN(32, value >> 32n));
        high[group]! += Number(value >> 64n);
      }
    }
  }

  #addWide(values: readonly bigint[], groups: Int32Array, count: number): void {
    const sums = this.#wide;
    while (sums.length < count) sums.push(0n);
    for (let i = 0; i < groups.length; i++) sums[groups[i]!]! += values[i]!;
  }

  fuse(loop: FusedLoop, operands: readonly Operand[], { rows, count }: Sizes): boolean {
    const { vector: { values }, row } = operands[0]!;
    const growth = 256 ** values.BYTES_PER_ELEMENT * rows;
    if (this.#bound + growth > EXACT) return false;
    this.#bound += growth;
    this.#limbs = this.#limbs.map((limb) => withRoom(limb, count));
    loop.add(`${loop.given(this.#limbs[0]!)}[group] += ${loop.given(values)}[${row}];`);
    return true;
  }

  #makeRoom(growth: number): void {
    const limbs = this.#limbs;
    while (limbs.length < 3) limbs.push(new Float64Array(limbs[0]!.length));
    if (this.#bound + growth <= EXACT) return;
    for (const [from, to] of [[limbs[0]!, limbs[1]!], [limbs[1]!, limbs[2]!]] as const) {
      for (let group = 0; group < from.length; group++) {
        const carry = Math.trunc(from[group]! / LIMB);
        from[group]! -= carry * LIMB;
        to[group]! += carry;
      }
    }
    this.#bound = LIMB;
  }

  finish(sizes: Int32Array): Vector {
    const narrow = this.#ofLimbs(sizes);
    if (this.#wide.length === 0) return narrow;
    const add = (sum: number | bigint, i: number): bigint => BigInt(sum) + (this.#wide[i] ?? 0n);
    return vectorOfBigints(Array.from(exactNumbersOf(narrow), add), narrow.valid);
  }

  #ofLimbs(sizes: Int32Array): Vector {
    const valid = validFrom(sizes, 1);
    const [low, middle, high] = this.#limbs.map((limb) =>
      withRoom(limb, sizes.length).subarray(0, sizes.length)
    ) as [Float64Array, Float64Array?, Float64Array?];
    if (middle === undefined || high === undefined) return intVector(low, valid);
    if (largest(high) === 0 && largest(middle) * LIMB <= EXACT - 1) {
      return intVector(low.map((sum, i) => sum + middle[i]! * LIMB), valid);
    }
    const exact = (sum: number, i: number): bigint =>
      BigInt(sum) + (BigInt(middle[i]!) << 32n) + (BigInt(high[i]!) << 64n);
    return vectorOfBigints(Array.from(low, exact), valid);
  }
}

// Variance and correlation. Values are taken from their group's first one, so that a small spread
// around a large mean loses no digits.
import { clearBit, newBitmap } from "../../columns/bitmap.ts";
import type { FusedLoop } from "../../columns/compiled/generate.ts";
import { doublesOf, exactNumbersOf, floatVector, isBig } from "../../columns/numbers.ts";
import { withRoom } from "../../columns/memory/room.ts";
import type { Vector } from "../../columns/vector.ts";
import type { Accumulator, Grouped, Operand, Sizes } from "./accumulator.ts";

/** For each group: whether it has a value, the first x and y, and the sums of x, y, xx, yy and xy. */
const WIDTH = 8;

function addPairs(
  xs: Float64Array,
  ys: Float64Array,
  groups: Int32Array,
  state: Float64Array,
): void {
  for (let i = 0; i < groups.length; i++) {
    const at = groups[i]! * WIDTH;
    if (state[at] === 0) {
      state[at] = 1;
      state[at + 1] = xs[i]!;
      state[at + 2] = ys[i]!;
    }
    const x = xs[i]! - state[at + 1]!;
    const y = ys[i]! - state[at + 2]!;
    state[at + 3]! += x;
    state[at + 4]! += y;
    state[at + 5]! += x * x;
    state[at + 6]! += y * y;
    state[at + 7]! += x * y;
  }
}

/** From the sums of squares and products around the means, and the number of values. */
type Statistic = (xx: number, yy: number, xy: number, size: number) => number | null;

export const variance: Statistic = (xx, _yy, _xy, size) => xx / (size - 1);
export const deviation: Statistic = (xx, _yy, _xy, size) => Math.sqrt(xx / (size - 1));
export const correlation: Statistic = (xx, yy, xy) => {
  if (xx === 0 || yy === 0) return null;
  // One root gives exactly 1 for a straight line, but its product may leave the range of floats.
  const product = xx * yy;
  const isInRange = product > 1e-300 && product < Infinity;
  const spread = isInRange ? Math.sqrt(product) : Math.sqrt(xx) * Math.sqrt(yy);
  return Math.max(-1, Math.min(1, xy / spread));
};

export class Spread implements Accumulator {
  readonly #statistic: Statistic;
  #state: Float64Array = new Float64Array(0);
  /** By argument, once it has had a big int: what is taken from each group's values. */
  readonly #origins: (Map<number, bigint> | undefined)[] = [];

  constructor(statistic: Statistic) {
    this.#statistic = statistic;
  }

  add({ args, groups, count, arena }: Grouped): void {
    this.#state = withRoom(this.#state, count * WIDTH);
    const [xs, ys = xs] = args.map((vector, i) =>
      isBig(vector) || this.#origins[i]
        ? this.#fromOrigins(vector, groups, i)
        : doublesOf(vector, arena)
    );
    addPairs(xs!, ys!, groups, this.#state);
  }

  /** Ints less their group's origin, since a double may not tell them apart. */
  #fromOrigins(vector: Vector, groups: Int32Array, argument: number): Float64Array {
    const [values, origins] = [exactNumbersOf(vector), this.#origins[argument] ??= new Map()];
    return Float64Array.from(groups, (group, i) => {
      const value = BigInt(values[i]!);
      if (!origins.has(group)) origins.set(group, this.#state[group * WIDTH] === 0 ? value : 0n);
      return Number(value - origins.get(group)!);
    });
  }

  fuse(loop: FusedLoop, operands: readonly Operand[], { count }: Sizes): boolean {
    if (this.#origins.length > 0) return false;
    const [x, y = x] = operands.map(({ vector, row }) =>
      loop.computed(`${loop.given(vector.values)}[${row}]`)
    );
    const state = loop.given(this.#state = withRoom(this.#state, count * WIDTH));
    const cell = (index: number): string => `${state}[group * ${WIDTH} + ${index}]`;
    loop.add(`if (${cell(0)} === 0) { ${cell(0)} = 1; ${cell(1)} = ${x}; ${cell(2)} = ${y}; }`);
    const [dx, dy] = [loop.computed(`${x} - ${cell(1)}`), loop.computed(`${y} - ${cell(2)}`)];
    [dx, dy, `${dx} * ${dx}`, `${dy} * ${dy}`, `${dx} * ${dy}`].forEach((term, i) =>
      loop.add(`${cell(i + 3)} += ${term};`)
    );
    return true;
  }

  finish(sizes: Int32Array): Vector {
    const state = this.#state;
    const results = new Float64Array(sizes.length);
    let valid: Uint8Array | null = null;
    sizes.forEach((size, group) => {
      const at = group * WIDTH;
      const x = state[at + 3]!;
      const y = state[at + 4]!;
      const result = size < 2 ? null : this.#statistic(
        Math.max(0, state[at + 5]! - x * x / size),
        Math.max(0, state[at + 6]! - y * y / size),
        state[at + 7]! - x * y / size,
        size,
      );
      if (result === null) clearBit(valid ??= newBitmap(sizes.length).fill(0xff), group);
      else results[group] = result;
    });
    return floatVector(results, valid);
  }
}

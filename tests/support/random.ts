import process from "node:process";

/** ZIQ_SEED and ZIQ_ROUNDS turn the quick seeded tests into a long campaign. */
export const SEED = Number(process.env.ZIQ_SEED ?? 1);

/** How many rounds a seeded test runs: `quick`, times ZIQ_ROUNDS. */
export function rounds(quick: number) {
  return Math.ceil(quick * Number(process.env.ZIQ_ROUNDS ?? 1));
}

/** A small seeded generator. */
export class Random {
  #state: number;

  constructor(seed: number) {
    this.#state = Math.imul(seed, 0x2545f491) | 0;
  }

  /** From 0 up to 1. */
  next() {
    let x = this.#state = this.#state + 0x9e3779b9 | 0;
    x = Math.imul(x ^ x >>> 16, 0x85ebca6b);
    x = Math.imul(x ^ x >>> 13, 0xc2b2ae35);
    return ((x ^ x >>> 16) >>> 0) / 2 ** 32;
  }

  /** From `low` to `high`, both included. */
  int(low: number, high: number) {
    return low + Math.floor(this.next() * (high - low + 1));
  }

  chance(probability: number) {
    return this.next() < probability;
  }

  pick<T>(items: readonly T[]) {
    return items[this.int(0, items.length - 1)];
  }

  list<T>(low: number, high: number, make: (index: number) => T) {
    return Array.from({ length: this.int(low, high) }, (_, index) => make(index));
  }
}

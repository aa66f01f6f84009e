// Meets in the middle: likely endings of a type are hashed backwards from the stored hash, likely
// beginnings forwards, and a pair that reaches one node in one state spells the type.
import { Fnv } from "../../codecs/s2s/fnv.ts";
import { chainsOf, UNITS_PER_BIT } from "./chain.ts";
import type { Lattice, Word } from "./lattice.ts";
import { Side } from "./walk.ts";

const FIRST_BUDGET = 10 * UNITS_PER_BIT;
/** Endings take memory and beginnings do not, so there are twice as many beginnings. */
const FORWARD_EXTRA = UNITS_PER_BIT;
const MOST_SLOT_BITS = 24;
const FULLEST = 0.75;

/** A set of (node, state), exact but for one look-up in billions. */
class StateSet {
  readonly #slots: Int32Array;
  readonly #shift: number;
  readonly room: number;

  constructor(expected: number) {
    const bits = Math.min(MOST_SLOT_BITS, Math.max(12, Math.ceil(Math.log2(expected * 3))));
    this.#slots = new Int32Array(2 ** bits);
    this.#shift = 32 - bits;
    this.room = this.#slots.length * FULLEST;
  }

  /** Whether the state at `i` of a batch is in the set; with `add`, it is afterwards. */
  has(states: Int32Array, i: number, add: boolean): boolean {
    const slots = this.#slots;
    const mark = (states[i + 2]! ^ Math.imul(states[i]!, 0x85ebca6b)) || 1;
    let at = Math.imul(states[i + 1]!, 0x9e3779b1) >>> this.#shift;
    for (; slots[at] !== 0; at = at + 1 & slots.length - 1) if (slots[at] === mark) return true;
    if (add) slots[at] = mark;
    return false;
  }

  /** Reads each state's slot with no branch between, so that the processor fetches many at once. */
  fetch(states: Int32Array, length: number): number {
    let any = 0;
    for (let i = 0; i < length; i += 3) {
      any |= this.#slots[Math.imul(states[i + 1]!, 0x9e3779b1) >>> this.#shift]!;
    }
    return any;
  }
}

/** A search of one lattice, which can be widened again and again. */
export class Search {
  /** Steps taken in all. */
  work = 0;
  /** Types compared with the hash. Each has one chance in 2^64 of matching it by luck. */
  compared = 0;
  readonly #forward: Side;
  readonly #backward: Side;
  readonly #nodeCount: number;
  #budget = FIRST_BUDGET;
  #lastWork = 0;
  #lastStored = 2 ** 10;

  constructor(lattice: Lattice, hash: Uint8Array) {
    const [forward, backward] = chainsOf(lattice);
    this.#forward = new Side(forward, true, new Fnv());
    this.#backward = new Side(backward, false, Fnv.of(hash));
    this.#nodeCount = forward.length;
  }

  /** Searches ever wider, up to `mostWork` steps and `mostCompared` types in all. */
  run(mostWork: number, mostCompared: number, onProgress?: () => void): Word[] | undefined {
    for (let rounds = 0; rounds < 24; rounds++) {
      // Each round repeats the one before, so the last takes all that it safely can.
      const affordable = Math.log2(
        0.85 * (mostWork - this.work) / Math.max(this.#lastWork, 2 ** 9),
      );
      if (!(affordable > 0.7) || this.compared >= mostCompared) break;
      const bits = affordable < 4 ? affordable : Math.min(3, affordable - 2.5);
      this.#budget += Math.floor(bits * UNITS_PER_BIT);
      const words = this.#round(
        this.#lastStored * 2 ** bits,
        mostWork - this.work,
        mostCompared,
        onProgress,
      );
      if (words !== undefined) return words;
    }
  }

  #round(
    expected: number,
    most: number,
    mostCompared: number,
    onProgress?: () => void,
  ): Word[] | undefined {
    const [forward, backward, budget] = [this.#forward, this.#backward, this.#budget];
    forward.aimAt(backward, budget);
    backward.aimAt(forward, budget + FORWARD_EXTRA);
    const endings = new StateSet(expected);
    const endingsAt = new Float64Array(this.#nodeCount);
    backward.visit(budget, Math.min(most / 2, endings.room), (states, length) => {
      endings.fetch(states, length);
      for (let i = 0; i < length; i += 3) {
        if (!endings.has(states, i, true)) endingsAt[states[i]!]!++;
      }
      return false;
    });
    const stored = backward.taken;
    let found: Word[] | undefined;
    forward.visit(budget + FORWARD_EXTRA, most - stored, (states, length) => {
      onProgress?.();
      endings.fetch(states, length);
      for (let i = 0; i < length && found === undefined && this.compared < mostCompared; i += 3) {
        const node = states[i]!;
        this.compared += endingsAt[node]!;
        if (!endings.has(states, i, false)) continue;
        const ending = backward.find(budget, stored, node, states[i + 1]!, states[i + 2]!);
        const beginning = ending &&
          forward.find(budget + FORWARD_EXTRA, most, node, states[i + 1]!, states[i + 2]!);
        found = beginning && [...beginning, ...ending].flatMap((step) => step.words);
      }
      return found !== undefined || this.compared >= mostCompared;
    });
    this.#lastStored = Math.max(stored, 2 ** 10);
    this.#lastWork = stored + forward.taken;
    this.work += this.#lastWork;
    return found;
  }
}

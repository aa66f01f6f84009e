// What can be seen in a sample before any type is tried. It lets the lattice compare readings that
// have taken different bytes, and drop those that stop in the middle of a string.
import { LENGTH_BYTES } from "../../codecs/s2s/measure.ts";
import { tryDecodeUtf8 } from "../../text/utf8.ts";
import type { Judge } from "./shapes.ts";

const SHORTEST_SURE_TEXT = 3;
const SCATTER_WEIGHT = 2;
const BITS_IN_CLASS = [0, 0, 3, 6.6, 7.2] as const;
const CLASSES = BITS_IN_CLASS.length;

function classOf(byte: number): number {
  return byte === 0 ? 0 : byte === 0xff ? 1 : byte < 9 ? 2 : byte >= 32 && byte < 127 ? 3 : 4;
}

function isSureText(bytes: Uint8Array, start: number, length: number): boolean {
  if (length < SHORTEST_SURE_TEXT) return false;
  const text = bytes.subarray(start, start + length);
  // A small integer before an f64 such as 0.7 looks like the string "ffffff".
  if (length <= 8 && new Set(text).size <= 2) return false;
  return text.every((byte) => byte >= 32 || (byte >= 9 && byte <= 13)) &&
    tryDecodeUtf8(text) !== undefined;
}

export class Terrain {
  /** The bits that all bytes before each position take, by a model that knows no fields. */
  readonly #bitsBefore: Float64Array;
  /** 1 at each position strictly inside what is plainly a string with its length. */
  readonly #inText: Uint8Array;
  readonly #limits: readonly number[];

  constructor(judge: Judge, limits: readonly number[]) {
    const { bytes } = judge.sample;
    this.#limits = limits;
    this.#inText = new Uint8Array(bytes.length + 1);
    let at = 0;
    for (const limit of limits) {
      while (at < limit) {
        const length = judge.length(at, limit, 1);
        if (!isSureText(bytes, at + LENGTH_BYTES, length)) at++;
        else this.#inText.fill(1, at + 1, at += LENGTH_BYTES + length);
      }
    }
    const pairOf = (at: number): number =>
      classOf(bytes[at - 1] ?? 1) * CLASSES + classOf(bytes[at]!);
    const pairs = new Float64Array(CLASSES * CLASSES);
    const firsts = new Float64Array(CLASSES);
    for (let at = 0; at < bytes.length; at++) {
      pairs[pairOf(at)]!++;
      firsts[pairOf(at) / CLASSES | 0]!++;
    }
    const bits = pairs.map((count, pair) =>
      Math.log2(firsts[pair / CLASSES | 0]! / count) + BITS_IN_CLASS[pair % CLASSES]!
    );
    this.#bitsBefore = new Float64Array(bytes.length + 1);
    for (let at = 0; at < bytes.length; at++) {
      this.#bitsBefore[at + 1] = this.#bitsBefore[at]! + bits[pairOf(at)]!;
    }
  }

  bitsBefore(positions: readonly number[]): number {
    let bits = 0;
    for (const at of positions) bits += this.#bitsBefore[at]!;
    return bits;
  }

  /** How widely the records differ in what is left of them after some positions. */
  scatter(positions: readonly number[]): number {
    let [sum, squares] = [0, 0];
    for (let row = 0; row < positions.length; row++) {
      const left = this.#limits[row]! - positions[row]!;
      sum += left;
      squares += left * left;
    }
    const variance = Math.max(0, squares / positions.length - (sum / positions.length) ** 2);
    return SCATTER_WEIGHT * positions.length * Math.log2(1 + variance);
  }

  /** Whether more than a share of some positions, and more than two, are inside strings. */
  splitsText(positions: readonly number[], share: number): boolean {
    let inside = 0;
    for (const at of positions) inside += this.#inText[at]!;
    return inside > Math.max(2, positions.length * share);
  }
}

// What can be seen in a sample before any type is tried. It lets the lattice compare readings that
// have taken different bytes, and drop those that stop in the middle of a string.
import { LENGTH_BYTES } from "../../../codecs/s2s/measure.ts";
import { tryDecodeUtf8 } from "../../../text/utf8.ts";
import type { Judge } from "./shapes.ts";

const SHORTEST_SURE_TEXT = 3;
const BITS_IN_CLASS = [0, 0, 3, 6.6, 7.2] as const;
const CLASSES = BITS_IN_CLASS.length;

function classOf(byte: number): number {
  return byte === 0 ? 0 : byte === 0xff ? 1 : byte < 9 ? 2 : byte >= 32 && byte < 127 ? 3 : 4;
}

function isSureText(bytes: Uint8Array, start: number, length: number): boolean {
  const text = bytes.subarray(start, start + length);
  return length >= SHORTEST_SURE_TEXT && text.every((byte) => byte >= 9) &&
    tryDecodeUtf8(text) !== undefined;
}

export class Terrain {
  /** The bits that all bytes before each position take, by a model that knows no fields. */
  readonly #bitsBefore: Float64Array;
  /** 1 at each position strictly inside what is plainly a string with its length. */
  readonly #inText: Uint8Array;

  constructor(judge: Judge, limits: readonly number[]) {
    const { bytes } = judge.sample;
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

  /** Whether too many positions are inside strings for that to be chance. */
  splitsText(positions: readonly number[]): boolean {
    let inside = 0;
    for (const at of positions) inside += this.#inText[at]!;
    return inside > 1 + positions.length / 10;
  }
}

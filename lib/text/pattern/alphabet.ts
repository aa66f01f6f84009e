// Code points that a program cannot tell apart are one letter, which keeps an automaton's table small.
import { LF } from "../ascii.ts";
import type { CharacterSet } from "./characters.ts";
import type { Program } from "./program.ts";
import type { Assertion } from "./tree.ts";

/** What an assertion needs to know of the character on one side of it. */
export type Side = "edge" | "newline" | "word" | "other";

/** The letter that follows the last character. */
export const END = 0;
const PAGE_BITS = 8;

export function holdsBetween(assertion: Assertion, before: Side, after: Side): boolean {
  switch (assertion) {
    case "start":
      return before === "edge";
    case "end":
      return after === "edge";
    case "lineStart":
      return before === "edge" || before === "newline";
    case "lineEnd":
      return after === "edge" || after === "newline";
    default:
      return ((before === "word") !== (after === "word")) === (assertion === "boundary");
  }
}

export class Alphabet {
  readonly ascii: Uint8Array;
  readonly sides: Side[] = ["edge"];
  readonly #sets: readonly CharacterSet[];
  readonly #looksAround: boolean;
  /** For each letter, a bit for each set that holds it. */
  readonly #memberships: Uint8Array[];
  readonly #letters = new Map<string, number>();
  /** The letters of the code points past ASCII that were met so far; END for the others. */
  readonly #pages: (Int32Array | undefined)[] = [];

  constructor({ sets, steps }: Program) {
    this.#sets = sets;
    this.#looksAround = steps.some((step) =>
      step.kind === "assert" && step.assertion !== "start" && step.assertion !== "end"
    );
    this.#memberships = [new Uint8Array((sets.length + 7) >> 3)];
    this.ascii = Uint8Array.from({ length: 0x80 }, (_, code) => this.#classify(code));
  }

  isIn(letter: number, set: number): boolean {
    return (this.#memberships[letter]![set >> 3]! & 1 << (set & 7)) !== 0;
  }

  /** The letter of the character of `width` bytes at `at`, which may be a new one. */
  wide(bytes: Uint8Array, at: number, width: number): number {
    let code = bytes[at]! & 0x7f >> width;
    for (let i = 1; i < width; i++) code = code << 6 | bytes[at + i]! & 0x3f;
    const page = this.#pages[code >> PAGE_BITS] ??= new Int32Array(1 << PAGE_BITS);
    return page[code & (1 << PAGE_BITS) - 1] ||= this.#classify(code);
  }

  #classify(code: number): number {
    const membership = new Uint8Array((this.#sets.length + 7) >> 3);
    this.#sets.forEach((set, i) => membership[i >> 3]! |= Number(set.has(code)) << (i & 7));
    const side = this.#sideOf(code);
    const key = side + String.fromCharCode(...membership);
    if (!this.#letters.has(key)) {
      this.#letters.set(key, this.sides.push(side) - 1);
      this.#memberships.push(membership);
    }
    return this.#letters.get(key)!;
  }

  #sideOf(code: number): Side {
    if (!this.#looksAround) return "other";
    return code === LF ? "newline" : /\w/.test(String.fromCodePoint(code)) ? "word" : "other";
  }
}

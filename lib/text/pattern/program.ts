// A pattern as steps that many threads walk side by side (Thompson's construction).
import { ANY, type CharacterSet } from "./characters.ts";
import type { Assertion, Pattern, Repeat } from "./tree.ts";

/** The ends of the capture, as bits. */
export const OPENS = 1;
export const CLOSES = 2;

export type Step =
  | { readonly kind: "match" }
  | { readonly kind: "read"; readonly set: number; readonly next: number }
  | { readonly kind: "assert"; readonly assertion: Assertion; readonly next: number }
  | { readonly kind: "mark"; readonly mark: number; readonly next: number }
  /** A match through `next` wins over one through `other`. */
  | { readonly kind: "fork"; readonly next: number; readonly other: number };

function mayBeEmpty(pattern: Pattern): boolean {
  switch (pattern.kind) {
    case "sequence":
      return pattern.items.every(mayBeEmpty);
    case "choice":
      return pattern.items.some(mayBeEmpty);
    case "repeat":
      return pattern.min === 0 || mayBeEmpty(pattern.body);
    case "capture":
      return mayBeEmpty(pattern.body);
    default:
      return pattern.kind === "assertion";
  }
}

function isAnchored(pattern: Pattern): boolean {
  switch (pattern.kind) {
    case "sequence":
      return pattern.items.some(isAnchored);
    case "choice":
      return pattern.items.every(isAnchored);
    case "capture":
      return isAnchored(pattern.body);
    default:
      return pattern.kind === "assertion" && pattern.assertion === "start";
  }
}

export function anyText(lazy: boolean): Pattern {
  return { kind: "repeat", body: { kind: "character", set: ANY }, min: 0, max: Infinity, lazy };
}

/** The steps that find a pattern anywhere in a text. */
export class Program {
  readonly steps: Step[] = [{ kind: "match" }];
  readonly sets: CharacterSet[] = [];
  readonly start: number;
  readonly #setNumbers = new Map<string, number>();

  constructor(pattern: Pattern) {
    const first = this.#compile(pattern, 0);
    this.start = isAnchored(pattern) ? first : this.#compile(anyText(true), first);
  }

  #add(step: Step): number {
    return this.steps.push(step) - 1;
  }

  /** Adds the steps that match `pattern` and go on to `next`, and returns the first. */
  #compile(pattern: Pattern, next: number): number {
    switch (pattern.kind) {
      case "character": {
        const { key } = pattern.set;
        if (!this.#setNumbers.has(key)) this.#setNumbers.set(key, this.sets.push(pattern.set) - 1);
        return this.#add({ kind: "read", set: this.#setNumbers.get(key)!, next });
      }
      case "assertion":
        return this.#add({ kind: "assert", assertion: pattern.assertion, next });
      case "sequence":
        return pattern.items.reduceRight((after, item) => this.#compile(item, after), next);
      case "choice":
        return pattern.items.map((item) => this.#compile(item, next))
          .reduceRight((other, first) => this.#add({ kind: "fork", next: first, other }));
      case "capture": {
        const body = this.#compile(pattern.body, this.#add({ kind: "mark", mark: CLOSES, next }));
        return this.#add({ kind: "mark", mark: OPENS, next: body });
      }
      case "repeat":
        return this.#repeat(pattern, next);
    }
  }

  #repeat({ body, min, max, lazy }: Repeat, exit: number): number {
    const fork = (again: number): Step =>
      lazy
        ? { kind: "fork", next: exit, other: again }
        : { kind: "fork", next: again, other: exit };
    let first = exit;
    let required = min;
    if (max === Infinity) {
      const loop = this.#add(fork(exit));
      first = this.#compile(body, loop);
      this.steps[loop] = fork(first);
      // An empty round must not come back to the fork it left, or it would lose its rank.
      if (required-- === 0) first = mayBeEmpty(body) ? this.#add(fork(first)) : loop;
    } else for (let i = min; i < max; i++) first = this.#add(fork(this.#compile(body, first)));
    for (let i = 0; i < required; i++) first = this.#compile(body, first);
    return first;
  }
}

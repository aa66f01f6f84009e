// What a regular expression and a LIKE pattern are both read into.
import { ZiqError } from "../error.ts";
import { LIMITS } from "../limits.ts";
import type { CharacterSet } from "./characters.ts";

export type Assertion = "start" | "end" | "lineStart" | "lineEnd" | "boundary" | "noBoundary";

export interface Repeat {
  readonly kind: "repeat";
  readonly body: Pattern;
  readonly min: number;
  readonly max: number;
  readonly lazy: boolean;
}

export type Pattern =
  | { readonly kind: "character"; readonly set: CharacterSet }
  | { readonly kind: "assertion"; readonly assertion: Assertion }
  | { readonly kind: "sequence" | "choice"; readonly items: readonly Pattern[] }
  /** The part whose place is reported. */
  | { readonly kind: "capture"; readonly body: Pattern }
  | Repeat;

/** How many steps a pattern has once its counted repeats are written out, or a few more. */
export function sizeOf(pattern: Pattern): number {
  switch (pattern.kind) {
    case "sequence":
    case "choice": {
      const forks = pattern.kind === "choice" ? pattern.items.length : 0;
      return Math.max(1, pattern.items.reduce((sum, item) => sum + sizeOf(item), forks));
    }
    case "capture":
      return sizeOf(pattern.body) + 2;
    case "repeat": {
      const copies = Math.max(1, pattern.max === Infinity ? pattern.min : pattern.max);
      return copies * sizeOf(pattern.body) + Math.max(1, copies - pattern.min);
    }
    default:
      return 1;
  }
}

/** `at` counts characters from 0. It is in the reason, since the caller places the whole pattern. */
export function patternError(
  code: "syntax" | "limit",
  cause: string,
  at: number,
  hint?: string,
): ZiqError {
  return new ZiqError(code, `${cause}, at character ${at + 1} of the pattern`, { hint });
}

/** A pattern's code points, if they are within the limit. */
export function charactersOf(source: string): string[] {
  const most = LIMITS.patternCharacters;
  const characters = [...source.slice(0, 2 * most + 1).toWellFormed()];
  if (characters.length <= most) return characters;
  throw patternError("limit", `the limit of ${most} characters is passed`, most);
}

/** A compiled pattern. */
export interface Matcher {
  /** A text that every match holds, which can be looked for in many texts at once. */
  readonly required?: string;
  /** Whether the valid UTF-8 in a range matches. */
  test(bytes: Uint8Array, start: number, end: number): boolean;
}

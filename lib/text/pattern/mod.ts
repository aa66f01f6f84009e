// Patterns that are matched against UTF-8 in time linear in the text. Compile one once, for many
// rows. A bad pattern throws a ZiqError whose reason has the position; characters.ts says how
// letter case is ignored.
import { Automaton } from "./automaton.ts";
import { likeMatcher, parseLike } from "./like.ts";
import { Program } from "./program.ts";
import { parseRegex } from "./regex_parser.ts";
import { charactersOf, type Matcher } from "./tree.ts";

export type { Matcher };

export interface RegexMatcher extends Matcher {
  /**
   * Puts into `span` where the first group lies in `bytes`, or the match if there is no group.
   * False if nothing matches or the group takes no part. The leftmost match wins, and of those
   * the one that the pattern prefers.
   */
  extract(bytes: Uint8Array, start: number, end: number, span: Int32Array): boolean;
}

/** A regular expression in RE2's syntax, which may match anywhere in a text. */
export function regexPattern(source: string): RegexMatcher {
  const program = new Program(parseRegex(source));
  let tester: Automaton | undefined;
  let locator: Automaton | undefined;
  return {
    test: (bytes, start, end) => (tester ??= new Automaton(program, false)).test(bytes, start, end),
    extract: (bytes, start, end, span) =>
      (locator ??= new Automaton(program, true)).extract(bytes, start, end, span),
  };
}

/** `%` is any text, `_` is one code point, and a backslash makes the next character plain. */
export function likePattern(source: string, ignoreCase: boolean): Matcher {
  return likeMatcher(parseLike(source), ignoreCase);
}

export function containsIgnoringCase(text: string): Matcher {
  return likeMatcher([[], charactersOf(text), []], true);
}

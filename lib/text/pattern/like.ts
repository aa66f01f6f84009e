// LIKE patterns. One of plain texts between `%` is a few scans, and any other is an automaton.
import { encodeUtf8 } from "../utf8.ts";
import { Automaton } from "./automaton.ts";
import { ANY, type CharacterSet, classSet, single } from "./characters.ts";
import { Needle } from "./needle.ts";
import { anyText, Program } from "./program.ts";
import { charactersOf, type Matcher, type Pattern, patternError } from "./tree.ts";

/** The characters between two `%`, with undefined for `_`. */
export type Run = (string | undefined)[];

export function parseLike(source: string): Run[] {
  const characters = charactersOf(source);
  const runs: Run[] = [[]];
  for (let at = 0; at < characters.length; at++) {
    const character = characters[at]!;
    const run = runs.at(-1)!;
    if (character === "%") {
      if (run.length > 0 || runs.length === 1) runs.push([]);
    } else if (character !== "\\") run.push(character === "_" ? undefined : character);
    else if (++at < characters.length) run.push(characters[at]);
    else {throw patternError(
        "syntax",
        "nothing follows this \\",
        at - 1,
        "write \\\\ for a backslash",
      );}
  }
  return runs;
}

export function likeMatcher(runs: readonly Run[], ignoreCase: boolean): Matcher {
  if (!ignoreCase && !runs.some((run) => run.includes(undefined))) return new Scans(runs);
  const items = runs.flatMap((run, i): Pattern[] => [
    ...i > 0 && run.length > 0 && runs[i - 1]!.length > 0 ? [anyText(true)] : [],
    ...run.map((character): Pattern => ({ kind: "character", set: setOf(character, ignoreCase) })),
  ]);
  // A `%` at either end is no anchor there, so a search can stop at the first match.
  if (runs.length === 1 || runs[0]!.length > 0) {
    items.unshift({ kind: "assertion", assertion: "start" });
  }
  if (runs.length === 1 || runs.at(-1)!.length > 0) {
    items.push({ kind: "assertion", assertion: "end" });
  }
  return new Automaton(new Program({ kind: "sequence", items }), false);
}

/** Beyond Unicode's simple folding, İ is an i here, as its lower case is: `istanbul` finds İstanbul. */
function setOf(character: string | undefined, ignoreCase: boolean): CharacterSet {
  if (character === undefined) return ANY;
  if (ignoreCase && "iIİ".includes(character)) return classSet("iİ", true);
  return single(character.codePointAt(0)!, ignoreCase);
}

class Scans implements Matcher {
  readonly required: string | undefined;
  readonly #prefix: Needle;
  readonly #middle: readonly Needle[];
  /** Undefined if there is no `%`. */
  readonly #suffix: Needle | undefined;

  constructor(runs: readonly Run[]) {
    const needles = runs.map((run) => new Needle(encodeUtf8(run.join(""))));
    this.#prefix = needles.shift()!;
    this.#suffix = needles.pop();
    this.#middle = needles;
    this.required =
      runs.slice(1, -1).map((run) => run.join("")).sort((a, b) => b.length - a.length)[0];
  }

  test(bytes: Uint8Array, start: number, end: number): boolean {
    const suffix = this.#suffix;
    let at = start + this.#prefix.length;
    if (suffix === undefined) return at === end && this.#prefix.isAt(bytes, start);
    const last = end - suffix.length;
    if (at > last || !this.#prefix.isAt(bytes, start) || !suffix.isAt(bytes, last)) return false;
    for (let i = 0; i < this.#middle.length && at >= 0; i++) {
      at = this.#middle[i]!.endIn(bytes, at, last);
    }
    return at >= 0;
  }
}

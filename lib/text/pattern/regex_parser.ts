// RE2's syntax.
import { LF } from "../ascii.ts";
import { LIMITS } from "../limits.ts";
import { ANY, complement, single } from "./characters.ts";
import { RegexCursor } from "./regex_cursor.ts";
import { type Assertion, type Pattern, sizeOf } from "./tree.ts";

const REPEAT = /(?:([*+?])|\{(\d+)(?:(,)(\d*))?\})(\??)/y;
const ESCAPED_ASSERTIONS: Readonly<Record<string, Assertion>> = {
  A: "start",
  z: "end",
  b: "boundary",
  B: "noBoundary",
};

/** The capture in the result is the first group, or else the whole. */
export function parseRegex(source: string): Pattern {
  return new RegexParser(source).whole();
}

class RegexParser extends RegexCursor {
  /** The letters of the flags that are on. */
  #flags = "";
  #groups = 0;
  #depth = 0;

  whole(): Pattern {
    const body = this.#choice();
    if (!this.done) this.fail("this ) closes nothing", this.at, "write \\) for a parenthesis");
    this.#checkSize(body, 0);
    return this.#groups === 0 ? { kind: "capture", body } : body;
  }

  #checkSize(pattern: Pattern, at: number): void {
    const most = LIMITS.patternSteps;
    if (sizeOf(pattern) <= most) return;
    this.fail(`the limit of ${most} steps is passed`, at, "use smaller counts in { }", "limit");
  }

  #choice(): Pattern {
    const items = [this.#sequence()];
    while (this.takes("|")) items.push(this.#sequence());
    return items.length === 1 ? items[0]! : { kind: "choice", items };
  }

  #sequence(): Pattern {
    const items: Pattern[] = [];
    let repeatable = false;
    while (!this.done && !this.sees("|") && !this.sees(")")) {
      const start = this.at;
      const repeat = this.match(REPEAT);
      if (repeat === null) {
        const atoms = this.takes("\\Q") ? this.#quoted() : this.#atom();
        items.push(...atoms);
        repeatable = atoms.length > 0;
      } else if (repeatable) {
        items.push(this.#repeated(items.pop()!, repeat, start));
        repeatable = false;
      } else {
        const mark = repeat[0][0];
        this.fail(`this ${mark} has nothing to repeat`, start, `write \\${mark} for the character`);
      }
    }
    return items.length === 1 ? items[0]! : { kind: "sequence", items };
  }

  #repeated(body: Pattern, [, mark, low, comma, high, lazy]: string[], start: number): Pattern {
    const min = mark ? Number(mark === "+") : Number(low);
    const max = mark === "?" ? 1 : high ? Number(high) : mark || comma ? Infinity : min;
    if (max < min) this.fail("this count runs backwards", start);
    const pattern: Pattern = {
      kind: "repeat",
      body,
      min,
      max,
      lazy: (lazy === "?") !== this.#flags.includes("U"),
    };
    if (!mark) this.#checkSize(pattern, start);
    return pattern;
  }

  #quoted(): Pattern[] {
    const items: Pattern[] = [];
    while (!this.done && !this.takes("\\E")) {
      items.push({ kind: "character", set: single(this.codePoint(), this.#flags.includes("i")) });
    }
    return items;
  }

  /** One item, or none for a change of flags. */
  #atom(): Pattern[] {
    if (this.sees("(")) return this.#group();
    const assertion = this.#assertion();
    if (assertion !== undefined) return [{ kind: "assertion", assertion }];
    const ignoreCase = this.#flags.includes("i");
    const set = this.takes(".")
      ? this.#flags.includes("s") ? ANY : complement(single(LF, false))
      : this.bracketClass(ignoreCase) ?? this.namedClass(ignoreCase) ??
        single(this.character(), ignoreCase);
    return [{ kind: "character", set }];
  }

  #assertion(): Assertion | undefined {
    if (this.takes("^")) return this.#flags.includes("m") ? "lineStart" : "start";
    if (this.takes("$")) return this.#flags.includes("m") ? "lineEnd" : "end";
    return ESCAPED_ASSERTIONS[this.match(/\\([AzbB])/y)?.[1] ?? ""];
  }

  #group(): Pattern[] {
    const start = this.at++;
    const outer = this.#flags;
    if (this.match(/\?<?[=!]/y)) {
      this.fail("lookahead and lookbehind are not supported", start, "test two patterns instead");
    }
    if (this.sees("?P=")) this.fail("back references are not supported", start);
    const captures = !this.sees("?") || this.match(/\?P?<[\p{L}\p{N}_]+>/uy) !== null;
    if (!captures) {
      const [, on, off = "", end] = this.match(/\?(?!\))([imsU]*)(?:-([imsU]+))?([:)])/y) ??
        this.fail(
          "this kind of group is not supported",
          start,
          "there are (?:x), (?<name>x) and the flags (?imsU)",
        );
      this.#flags = [...new Set(outer + on)].filter((flag) => !off.includes(flag)).join("");
      if (end === ")") return [];
    }
    if (++this.#depth > LIMITS.queryNesting) {
      this.fail(`groups nest past the limit of ${LIMITS.queryNesting}`, start, undefined, "limit");
    }
    const isFirst = captures && this.#groups++ === 0;
    const body = this.#choice();
    if (!this.takes(")")) this.fail("this ( is never closed", start, "write \\( for a parenthesis");
    this.#depth--;
    this.#flags = outer;
    return [isFirst ? { kind: "capture", body } : body];
  }
}

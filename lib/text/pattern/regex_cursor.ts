// The parts of a regular expression that stand for one character: escapes and classes.
import {
  type CharacterSet,
  classSet,
  complement,
  POSIX_CLASSES,
  rangeText,
  SHORT_CLASSES,
  unicodeClass,
  union,
} from "./characters.ts";
import { charactersOf, patternError } from "./tree.ts";

const CONTROLS: Readonly<Record<string, number>> = { a: 7, t: 9, n: 10, v: 11, f: 12, r: 13 };
const LAST_CODE_POINT = 0x10ffff;

export class RegexCursor {
  readonly source: string;
  /** In UTF-16 units. */
  at = 0;

  constructor(source: string) {
    this.source = charactersOf(source).join("");
  }

  get done(): boolean {
    return this.at >= this.source.length;
  }

  fail(cause: string, at: number, hint?: string, code: "syntax" | "limit" = "syntax"): never {
    throw patternError(code, cause, [...this.source.slice(0, at)].length, hint);
  }

  sees(text: string): boolean {
    return this.source.startsWith(text, this.at);
  }

  takes(text: string): boolean {
    if (!this.sees(text)) return false;
    this.at += text.length;
    return true;
  }

  /** Steps over what a sticky RegExp matches here. */
  match(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.at;
    const found = token.exec(this.source);
    if (found !== null) this.at = token.lastIndex;
    return found;
  }

  codePoint(): number {
    const code = this.source.codePointAt(this.at)!;
    this.at += code > 0xffff ? 2 : 1;
    return code;
  }

  /** One character, as itself or escaped. */
  character(): number {
    const start = this.at;
    if (!this.takes("\\")) return this.codePoint();
    if (this.done) this.fail("nothing follows this \\", start, "write \\\\ for a backslash");
    const number = this.match(/x([\da-fA-F]{2})|x\{([\da-fA-F]+)\}|(0[0-7]{0,2}|[1-7][0-7]{1,2})/y);
    if (number !== null) {
      const code = number[3] ? parseInt(number[3], 8) : parseInt(number[1] ?? number[2]!, 16);
      return code <= LAST_CODE_POINT ? code : this.fail("there is no such code point", start);
    }
    const code = this.codePoint();
    const letter = String.fromCodePoint(code);
    if (code < 0x80 && !/[\da-z]/i.test(letter)) return code;
    if (/[1-9gk]/.test(letter)) this.fail("back references are not supported", start);
    const hint = /[ux]/.test(letter)
      ? "write a code point as \\x41 or \\x{1F600}"
      : letter === "Z"
      ? "\\z is the end of the text"
      : undefined;
    return CONTROLS[letter] ?? this.fail(`\\${letter} is not an escape here`, start, hint);
  }

  /** `\d`, `\p{Greek}` and the like, if one is next. */
  namedClass(ignoreCase: boolean): CharacterSet | undefined {
    const start = this.at;
    const found = this.match(/\\(?:([dswDSW])|([pP])(?:\{(\^?)([^}]*)\}|(\w?)))/y);
    if (found === null) return undefined;
    const letter = found[1] ?? found[2]!;
    const members = SHORT_CLASSES.get(letter.toLowerCase()) ??
      unicodeClass(found[4] ?? found[5]!) ??
      this.fail("this is no Unicode class", start, "write one like \\pL, \\p{Lu} or \\p{Greek}");
    const set = classSet(members, ignoreCase);
    return (letter < "a") !== (found[3] === "^") ? complement(set) : set;
  }

  #posixClass(ignoreCase: boolean): CharacterSet | undefined {
    const start = this.at;
    const found = this.match(/\[:(\^?)(\w+):\]/y);
    if (found === null) return undefined;
    const members = POSIX_CLASSES.get(found[2]!) ?? this.fail("there is no such class", start);
    const set = classSet(members, ignoreCase);
    return found[1] ? complement(set) : set;
  }

  /** A class in brackets, if one is next. A `]` that comes first is a member. */
  bracketClass(ignoreCase: boolean): CharacterSet | undefined {
    const start = this.at;
    if (!this.takes("[")) return undefined;
    const negated = this.takes("^");
    const sets: CharacterSet[] = [];
    let ranges = "";
    do {
      if (this.done) this.fail("this [ is never closed", start, "write \\[ for a bracket");
      const named = this.#posixClass(ignoreCase) ?? this.namedClass(ignoreCase);
      if (named === undefined) ranges += this.#range();
      else sets.push(named);
    } while (!this.takes("]"));
    const set = union([classSet(ranges, ignoreCase), ...sets]);
    return negated ? complement(set) : set;
  }

  #range(): string {
    const start = this.at;
    const low = this.character();
    const high = this.match(/-(?=[^\]])/y) ? this.character() : low;
    return high >= low ? rangeText(low, high) : this.fail("this range runs backwards", start);
  }
}

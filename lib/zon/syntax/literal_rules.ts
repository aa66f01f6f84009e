// The rules that a file can break while its layout is still clear: literals and repeated names.
import { quoted } from "../../text/printable.ts";
import { nearest } from "../../text/suggest.ts";
import { TextMap } from "../../text/text_map.ts";
import { compareBytes } from "../../text/utf8.ts";
import { LiteralFault } from "../../zig/fault.ts";
import { classifyNumber, integerValue } from "../../zig/numbers.ts";
import { quoteName } from "../../zig/quote.ts";
import { decodeChar, decodeName, decodeString, hasEscape } from "../../zig/strings.ts";
import { Token, type Tokens } from "../../zig/tokenizer.ts";
import type { Findings } from "./findings.ts";

const WORDS = ["true", "false", "null", "inf", "nan"];
const AT = 64;

/** Up to this many names, comparing every pair beats decoding them into a map. */
const FEW_NAMES = 12;

export class LiteralRules {
  readonly #tokens: Tokens;
  readonly #findings: Findings;

  constructor(tokens: Tokens, findings: Findings) {
    this.#tokens = tokens;
    this.#findings = findings;
  }

  /** Checks a value of one token, which may follow a minus. */
  scalar(token: number, isNegated: boolean): void {
    const { source, kinds, starts, ends } = this.#tokens;
    const start = starts[token]!;
    const end = ends[token]!;
    if (kinds[token] === Token.Number) {
      const kind = classifyNumber(source, start, end);
      if (isNegated && kind === "int" && integerValue(source, start, end) === 0) {
        const hint = "write 0 for an integer, or -0.0 for a float";
        this.#findings.atToken(token, "the integer -0 is ambiguous", hint);
      } else this.#report(kind);
    } else if (isNegated) {
      if (this.#tokens.is(token, "inf")) return;
      this.#findings.atToken(token - 1, 'expected a number or inf after "-"');
    } else if (kinds[token] === Token.String) {
      if (hasEscape(source, start, end)) this.#report(decodeString(source, start, end));
    } else if (kinds[token] === Token.Char) this.#report(decodeChar(source, start, end));
    else this.#word(token);
  }

  name(token: number): void {
    const { source, starts, ends } = this.#tokens;
    if (source[starts[token]!] === AT) {
      this.#report(decodeName(source, starts[token]!, ends[token]!));
    }
  }

  /** Checks the name tokens of one struct, which are `names` from the index `from` on. */
  distinct(names: readonly number[], from: number): void {
    if (names.length - from <= FEW_NAMES && this.#plainlyDistinct(names, from)) return;
    const { source, starts, ends } = this.#tokens;
    const seen = new TextMap<string, number>();
    for (const token of names.slice(from)) {
      const name = decodeName(source, starts[token]!, ends[token]!);
      if (name instanceof LiteralFault) continue;
      const earlier = seen.get(name);
      seen.set(name, token);
      if (earlier === undefined) continue;
      this.#findings.add({
        ...this.#findings.tokenRange(earlier),
        message: `duplicate field .${quoteName(name.slice(0, 80))}`,
        note: { ...this.#findings.tokenRange(token), message: "it is given again here" },
      });
    }
  }

  #plainlyDistinct(names: readonly number[], from: number): boolean {
    const { source, starts, ends } = this.#tokens;
    for (let i = from; i < names.length; i++) {
      const start = starts[names[i]!]!;
      const end = ends[names[i]!]!;
      if (source[start] === AT) return false;
      for (let j = from; j < i; j++) {
        const other = names[j]!;
        if (compareBytes(source, start, end, source, starts[other]!, ends[other]!) === 0) {
          return false;
        }
      }
    }
    return true;
  }

  #word(token: number): void {
    for (const word of WORDS) if (this.#tokens.is(token, word)) return;
    if (this.#findings.overflowed) return;
    const text = this.#tokens.text(token);
    const word = nearest(text, WORDS);
    const shown = text.length > 40 || text[0] === "@" ? "name" : text;
    const hint = word === undefined
      ? `write .${shown} for an enum literal, or "${shown}" for a string`
      : `did you mean ${word}?`;
    // `ture` and `True` can mean only one thing, but `full` need not be null.
    const isGuess = [...text.toLowerCase()].sort().join() !== [...word ?? ""].sort().join();
    const fix = { ...this.#findings.rewrite(word ?? `.${text}`, token), isGuess };
    this.#findings.atToken(token, `${quoted(text)} is not a ZON value`, hint, fix);
  }

  #report(result: unknown): void {
    if (!(result instanceof LiteralFault)) return;
    const { offset, message, hint, pastLimit } = result;
    this.#findings.add({ start: offset, end: offset + 1, message, hint, pastLimit });
  }
}

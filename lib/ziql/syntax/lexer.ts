import { errorAt, NAME } from "../../plan/spelling.ts";
import type { Span } from "../../plan/tree.ts";
import type { SourceText } from "../../text/place.ts";
import { quoted } from "../../text/printable.ts";

export interface Token extends Span {
  /** A word may be a keyword; a name is one written in backticks, and never is. */
  readonly kind:
    | "word"
    | "name"
    | "text"
    | "number"
    | "moment"
    | "uuid"
    | "parameter"
    | "symbol"
    | "end";
  /** Without its quotes, escapes or `$`. */
  readonly text: string;
}

const CLOCK = String.raw`\d+:\d+(?::\d+(?:\.\d+)?)?`;
const WORD = new RegExp(NAME, "uy");
const ASCII_WORD = /\w+(?![\w\x80-\uffff])/y;
const UUID = /[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}(?![\w-])/iy;
const MOMENT = new RegExp(
  String.raw`\d+([-/])\d+\1\d+(?:[-T]${CLOCK}(?:Z|[-+]\d\d:\d\d)?)?|${CLOCK}`,
  "y",
);
const NUMBER = /-?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?/y;
const SYMBOL = /=>|[!<>+*-]=|[()[\]{}|,;.:=<>!*@+/%^-]/y;
const BLANK = /\s+|\/\/[^\r\n]*/y;
const AFTER_NUMBER = /[\w.:][\w./:-]*/y;
const AFTER_MOMENT = /[\w./:-]+/y;
const ESCAPES = new Map([["'", "'"], ['"', '"'], ["\\", "\\"], ["n", "\n"], ["t", "\t"], [
  "r",
  "\r",
]]);

/** Splits a query or a schema into tokens, one at a time. */
export class Lexer {
  readonly #text: string;
  readonly #source: SourceText;
  #at = 0;

  constructor(text: string, source: SourceText) {
    this.#text = text;
    this.#source = source;
  }

  next(): Token {
    const text = this.#text;
    let tokenEnd = this.#at;
    for (let end; (end = this.#endOf(BLANK)) !== undefined;) this.#at = end;
    // An error at the end then points just after the last token, not at a blank line.
    if (this.#at >= text.length) return { kind: "end", text: "", start: tokenEnd, end: tokenEnd };
    const first = text[this.#at]!;
    if (first === "'") return this.#quotedText();
    if (first === "`") return this.#quotedName();
    if (first === "$") return this.#parameter();
    const token = (text[this.#at + 8] === "-" ? this.#match("uuid", UUID) : undefined) ??
      this.#match("moment", MOMENT) ?? this.#match("number", NUMBER) ??
      this.#match("symbol", SYMBOL) ?? this.#word() ?? this.#unexpected();
    if (token.kind === "number" || token.kind === "moment") {
      const runOn = token.kind === "number" ? AFTER_NUMBER : AFTER_MOMENT;
      tokenEnd = text.startsWith("//", this.#at) ? this.#at : this.#endOf(runOn) ?? this.#at;
      if (tokenEnd > this.#at) {
        const reason = `${
          quoted(text.slice(token.start, tokenEnd))
        } is not a number, a date, a time or a UUID`;
        this.#fail(
          reason,
          token.start,
          tokenEnd,
          "text goes in 'single quotes', and such a name in `backticks`",
        );
      }
    }
    return token;
  }

  #endOf(pattern: RegExp): number | undefined {
    pattern.lastIndex = this.#at;
    return pattern.test(this.#text) ? pattern.lastIndex : undefined;
  }

  #match(kind: Token["kind"], pattern: RegExp): Token | undefined {
    const end = this.#endOf(pattern);
    return end === undefined ? undefined : this.#token(kind, this.#text.slice(this.#at, end), end);
  }

  #token(kind: Token["kind"], text: string, end: number): Token {
    const start = this.#at;
    this.#at = end;
    return { kind, text, start, end };
  }

  #word(): Token | undefined {
    return this.#match("word", ASCII_WORD) ?? this.#match("word", WORD);
  }

  #parameter(): Token {
    const start = this.#at++;
    const word = this.#word() ??
      this.#fail("expected a parameter's name after $", start, start + 1);
    return { kind: "parameter", text: word.text, start, end: word.end };
  }

  #quotedText(): Token {
    const text = this.#text;
    let value = "";
    let from = this.#at + 1;
    for (let at = from; at < text.length; at++) {
      const character = text[at];
      if (character === "'") return this.#token("text", value + text.slice(from, at), at + 1);
      if (character === "\r" && text[at + 1] === "\n") {
        // A line break in a text is the same however the script was saved.
        value += text.slice(from, at);
        from = at + 1;
      } else if (character === "\\" && at + 1 < text.length) {
        const escaped = ESCAPES.get(text[at + 1]!) ??
          this.#fail(`unknown escape \\${text[at + 1]}`, at, at + 2, "write \\\\ for a backslash");
        value += text.slice(from, at++) + escaped;
        from = at + 1;
      }
    }
    return this.#fail(
      "this text has no closing '",
      this.#at,
      this.#at + 1,
      "a quote inside text is written \\'",
    );
  }

  #quotedName(): Token {
    const text = this.#text;
    let close = text.indexOf("`", this.#at + 1);
    while (close >= 0 && text[close + 1] === "`") close = text.indexOf("`", close + 2);
    if (close < 0) this.#fail("this name has no closing `", this.#at, this.#at + 1);
    if (close === this.#at + 1) this.#fail("a name cannot be empty", this.#at, close + 1);
    return this.#token("name", text.slice(this.#at + 1, close).replaceAll("``", "`"), close + 1);
  }

  #unexpected(): never {
    const character = String.fromCodePoint(this.#text.codePointAt(this.#at)!);
    const hint = /["‘’“”]/.test(character)
      ? "text goes in plain 'single quotes', and a name in `backticks`"
      : character === "~"
      ? "did you mean MATCHES?"
      : character === "?"
      ? "a choice is written IF(c, a, b), and a parameter $name"
      : character === "&"
      ? "did you mean AND?"
      : character === "#"
      ? "a comment starts with //"
      : undefined;
    return this.#fail(
      `unexpected ${character === '"' ? "double quote" : `character ${quoted(character)}`}`,
      this.#at,
      this.#at + character.length,
      hint,
    );
  }

  #fail(reason: string, start: number, end: number, hint?: string): never {
    throw errorAt("syntax", this.#source, reason, { start, end }, hint);
  }
}

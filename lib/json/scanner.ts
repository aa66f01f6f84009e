import type { ByteBuffer } from "../text/byte_buffer.ts";
import { LIMITS } from "../text/limits.ts";
import { quoted } from "../text/printable.ts";
import { decodeUtf8 } from "../text/utf8.ts";
import * as ascii from "../text/ascii.ts";
import { syntaxFault } from "../codecs/read/fault.ts";
import { ESCAPED_STRING, LITERAL, NESTED, NULL, STRING } from "../codecs/read/grid.ts";

const { BACKSLASH, CLOSE_BRACE, CLOSE_BRACKET, COMMA, OPEN_BRACE, OPEN_BRACKET } = ascii;
const { CR, LF, QUOTE, SLASH, SPACE, STAR, TAB, ZERO } = ascii;

/** Python writes the last three. */
const WORDS = ["null", "true", "false", "NaN", "Infinity", "-Infinity"];
const LETTER_U = 0x75;
/** What the letter after a backslash stands for; 0 if nothing. */
const ESCAPES = new Uint8Array(256);
for (const pair of ['""', "\\\\", "//", "b\b", "f\f", "n\n", "r\r", "t\t"]) {
  ESCAPES[pair.charCodeAt(0)] = pair.charCodeAt(1);
}

/** The code unit of the `\uXXXX` at `at`, or -1. */
function unitAt(bytes: Uint8Array, at: number): number {
  if (bytes[at] !== BACKSLASH || bytes[at + 1] !== LETTER_U) return -1;
  let unit = 0;
  for (let i = at + 2; i < at + 6; i++) {
    const digit = parseInt(String.fromCharCode(bytes[i] ?? 0), 16);
    if (Number.isNaN(digit)) return -1;
    unit = unit << 4 | digit;
  }
  return unit;
}

/** Checks JSON and finds where its values lie, without building them. Comments and trailing commas pass. */
export class JsonScanner {
  readonly bytes: Uint8Array;
  at: number;
  line = 1;
  /** The value last read; a string's range leaves out its quotes. */
  mark = NULL;
  start = 0;
  end = 0;

  constructor(bytes: Uint8Array, at = 0) {
    this.bytes = bytes;
    this.at = at;
  }

  /** Skips space and comments, and returns the next byte, or -1 at the end. */
  peek(): number {
    const { bytes } = this;
    for (; this.at < bytes.length; this.at++) {
      const byte = bytes[this.at]!;
      if (byte > SLASH || byte === QUOTE) return byte;
      if (byte === LF || byte === CR) this.line += Number(ascii.endsLine(bytes, this.at));
      else if (byte !== SPACE && byte !== TAB && !(byte === SLASH && this.#comment())) return byte;
    }
    return -1;
  }

  /** Reads `byte` if it comes next. */
  take(byte: number): boolean {
    if (this.peek() !== byte) return false;
    this.at++;
    return true;
  }

  /** Reads the comma after an item, unless `closer` comes first. */
  endItem(closer: number): void {
    if (this.take(COMMA) || this.peek() === closer) return;
    throw this.unexpected(`"," or "${String.fromCharCode(closer)}"`);
  }

  /** Reads a key and its colon. */
  key(): void {
    if (this.peek() !== QUOTE) throw this.unexpected("a key in double quotes");
    this.#string();
    if (!this.take(ascii.COLON)) throw this.unexpected('":"');
  }

  value(depth = 0): void {
    const byte = this.peek();
    if (byte === QUOTE) return this.#string();
    const start = this.at;
    if (byte === OPEN_BRACKET || byte === OPEN_BRACE) {
      this.#container(byte === OPEN_BRACE ? CLOSE_BRACE : CLOSE_BRACKET, depth + 1);
      this.mark = NESTED;
    } else this.mark = this.#number() ? LITERAL : this.#word();
    this.start = start;
    this.end = this.at;
  }

  unexpected(expected: string): Error {
    const { bytes, at } = this;
    if (at >= bytes.length) {
      const last = bytes.findLastIndex((byte) => byte > SPACE) + 1;
      return syntaxFault(bytes, last, `expected ${expected}, but the text ends here`);
    }
    const found = /^(?:[-+.\w]+|[^])/u.exec(decodeUtf8(bytes, at, at + 40))![0];
    return syntaxFault(bytes, at, `expected ${expected}, found ${quoted(found)}`);
  }

  #container(closer: number, depth: number): void {
    if (depth > LIMITS.nesting) {
      const reason = `nesting is deeper than the limit of ${LIMITS.nesting} levels`;
      throw syntaxFault(this.bytes, this.at, reason, undefined, "limit");
    }
    for (this.at++; !this.take(closer); this.endItem(closer)) {
      if (closer === CLOSE_BRACE) this.key();
      this.value(depth);
    }
  }

  #string(): void {
    const { bytes } = this;
    let at = this.start = this.at + 1;
    this.mark = STRING;
    for (let byte; (byte = bytes[at] ?? LF) !== QUOTE; at++) {
      if (byte === BACKSLASH) {
        this.mark = ESCAPED_STRING;
        at += this.#escapeLength(at) - 1;
      } else if (byte === LF || byte === CR) {
        throw syntaxFault(bytes, this.at, "this string is not closed on its line");
      }
    }
    this.end = at;
    this.at = at + 1;
  }

  #escapeLength(at: number): number {
    const { bytes } = this;
    if (ESCAPES[bytes[at + 1] ?? 0] !== 0) return 2;
    const unit = unitAt(bytes, at);
    if (unit < 0) throw syntaxFault(bytes, at, "JSON has no such escape", "write a \\ as \\\\");
    if (unit < 0xd800 || unit > 0xdfff) return 6;
    if (unit < 0xdc00 && unitAt(bytes, at + 6) >> 10 === 0xdc00 >> 10) return 12;
    throw syntaxFault(bytes, at, "this escape is half of a character (a lone surrogate)");
  }

  #number(): boolean {
    const { bytes } = this;
    const digitsFrom = (at: number): number => {
      const start = at;
      while (bytes[at]! >= ZERO && bytes[at]! <= ZERO + 9) at++;
      return at > start ? at : -1;
    };
    const first = this.at + Number(bytes[this.at] === ascii.MINUS);
    let at = digitsFrom(first);
    if (at < 0 || (bytes[first] === ZERO && at > first + 1)) return false;
    if (bytes[at] === ascii.DOT && (at = digitsFrom(at + 1)) < 0) return false;
    if ((bytes[at]! | 0x20) === 0x65) {
      const signed = bytes[at + 1] === ascii.MINUS || bytes[at + 1] === 0x2b;
      if ((at = digitsFrom(at + 1 + Number(signed))) < 0) return false;
    }
    this.at = at;
    return true;
  }

  #word(): number {
    for (const word of WORDS) {
      let i = 0;
      while (i < word.length && this.bytes[this.at + i] === word.charCodeAt(i)) i++;
      if (i < word.length) continue;
      this.at += i;
      return word === "null" ? NULL : LITERAL;
    }
    throw this.unexpected("a JSON value");
  }

  /** Moves to the last byte of the comment that starts here, if one does. */
  #comment(): boolean {
    const end = commentEnd(this.bytes, this.at);
    if (end === this.at) return false;
    this.line += ascii.countLines(this.bytes, this.at, end);
    this.at = end - 1;
    return true;
  }
}

/** The end of the line that holds `at`, before its line break. */
export function lineEnd(bytes: Uint8Array, at: number): number {
  while (at < bytes.length && bytes[at] !== LF && bytes[at] !== CR) at++;
  return at;
}

/** Where the comment that starts with the slash at `at` ends; `at` if it starts none. */
export function commentEnd(bytes: Uint8Array, at: number): number {
  if (bytes[at + 1] === SLASH) return lineEnd(bytes, at);
  if (bytes[at + 1] !== STAR) return at;
  for (at += 3; at < bytes.length; at++) {
    if (bytes[at] === SLASH && bytes[at - 1] === STAR) return at + 1;
  }
  return bytes.length;
}

/** Appends the content of a string that a scanner has checked. */
export function appendUnescaped(
  target: ByteBuffer,
  bytes: Uint8Array,
  start: number,
  end: number,
): void {
  for (let at = start; at < end;) {
    if (bytes[at] !== BACKSLASH) target.byte(bytes[at++]!);
    else if (bytes[at + 1] !== LETTER_U) target.byte(ESCAPES[bytes[(at += 2) - 1]!]!);
    else {
      let text = "";
      for (let unit; at < end && (unit = unitAt(bytes, at)) >= 0; at += 6) {
        text += String.fromCharCode(unit);
      }
      target.text(text);
    }
  }
}

/** Appends a checked value without its spaces, comments and trailing commas. */
export function appendCompactJson(
  target: ByteBuffer,
  bytes: Uint8Array,
  start: number,
  end: number,
): void {
  const scanner = new JsonScanner(bytes.subarray(0, end), start);
  for (let byte; (byte = scanner.peek()) >= 0;) {
    if (byte === QUOTE) {
      scanner.value();
      target.append(bytes, scanner.start - 1, scanner.at);
      continue;
    }
    scanner.at++;
    const next = byte === COMMA ? scanner.peek() : -1;
    if (next !== CLOSE_BRACE && next !== CLOSE_BRACKET) target.byte(byte);
  }
}

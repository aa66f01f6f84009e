import type { ByteBuffer } from "../text/byte_buffer.ts";
import { syntaxFault } from "../text/byte_place.ts";
import { LIMITS } from "../text/limits.ts";
import { quoted } from "../text/printable.ts";
import { decodeUtf8 } from "../text/utf8.ts";
import * as ascii from "../text/ascii.ts";
import { isShortEscape, unitAt } from "./strings.ts";

const { BACKSLASH, CLOSE_BRACE, CLOSE_BRACKET, COMMA, OPEN_BRACE, OPEN_BRACKET } = ascii;
const { CR, LF, QUOTE, SLASH, SPACE, STAR, TAB, ZERO } = ascii;

// What a value is. The gaps leave room for the other kinds of cell that an import knows.
export const NULL = 1;
export const STRING = 4;
export const ESCAPED_STRING = 5;
/** A number or a bool. */
export const LITERAL = 7;
/** An array or an object. */
export const NESTED = 8;

/**
 * "strict" is what `JSON.parse` takes. "lenient" is what people save: comments, trailing commas,
 * control characters in strings and Python's words for floats pass, and a lone surrogate does not.
 */
export type Dialect = "strict" | "lenient";

const WORDS = ["null", "true", "false"];
const LENIENT_WORDS = [...WORDS, "NaN", "Infinity", "-Infinity"];
const A_VALUE = "a JSON value";
const A_KEY = "a key in double quotes";
/** By what stands where strict JSON wants a value or a key. */
const HINTS: Readonly<Record<string, string>> = {
  "/": "JSON has no comments",
  "'": "a JSON string takes double quotes",
  "]": "JSON has no trailing commas",
  "}": "JSON has no trailing commas",
  ".": "this may be ZON already",
};

/** Whether a byte would make the number or word before it into something else. */
function continuesWord(byte = 0): boolean {
  const isLetter = (byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a;
  return isLetter || (byte >= ZERO && byte <= ZERO + 9) || byte === ascii.DOT || byte === 0x5f;
}

/** Checks JSON and finds where its values lie, without building them. Its errors have no path. */
export class JsonScanner {
  readonly bytes: Uint8Array;
  at: number;
  line = 1;
  /** The value last read; a string's range leaves out its quotes. */
  mark = NULL;
  start = 0;
  end = 0;
  /** Whether any space or comment has been passed. */
  hasSkipped = false;
  readonly #strict: boolean;

  constructor(bytes: Uint8Array, at = 0, dialect: Dialect = "lenient") {
    this.#strict = dialect === "strict";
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
      this.hasSkipped = true;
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
    if (!this.take(COMMA)) {
      if (this.peek() !== closer) throw this.unexpected(`"," or "${String.fromCharCode(closer)}"`);
    } else if (this.#strict && this.peek() === closer) {
      throw this.unexpected(closer === CLOSE_BRACE ? A_KEY : A_VALUE);
    }
  }

  /** Reads a key and its colon. */
  key(): void {
    if (this.peek() !== QUOTE) throw this.unexpected(A_KEY);
    this.#string();
    if (!this.take(ascii.COLON)) throw this.unexpected('":"');
  }

  value(depth = 0): void {
    const byte = this.peek();
    if (byte === QUOTE) return this.#string();
    const start = this.at;
    if (byte === OPEN_BRACKET || byte === OPEN_BRACE) {
      this.#container(depth + 1);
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
    const hasHint = this.#strict && (expected === A_VALUE || expected === A_KEY);
    const hint = hasHint ? HINTS[found[0]!] : undefined;
    return syntaxFault(bytes, at, `expected ${expected}, found ${quoted(found)}`, hint);
  }

  /** In strict JSON, the content of the string or key last read, or else the value as written. */
  text(): string {
    const { bytes, start, end } = this;
    return this.mark === ESCAPED_STRING
      ? JSON.parse(decodeUtf8(bytes, start - 1, end + 1))
      : decodeUtf8(bytes, start, end);
  }

  /** Reads the bracket of an array or object that is `depth` levels down, and returns its closer. */
  open(depth: number): number {
    if (depth > LIMITS.nesting) {
      const reason = `nesting is deeper than the limit of ${LIMITS.nesting} levels`;
      throw syntaxFault(this.bytes, this.at, reason, undefined, "limit");
    }
    return this.bytes[this.at++] === OPEN_BRACE ? CLOSE_BRACE : CLOSE_BRACKET;
  }

  /** Checks that nothing is left. */
  finish(): void {
    if (this.peek() >= 0) throw this.unexpected("the end of the input");
  }

  #container(depth: number): void {
    for (const closer = this.open(depth); !this.take(closer); this.endItem(closer)) {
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
      } else if (byte < SPACE) {
        if (byte === LF || byte === CR) {
          throw syntaxFault(bytes, this.at, "this string is not closed on its line");
        }
        if (this.#strict) {
          throw syntaxFault(bytes, at, "a control character in a string needs an escape");
        }
      }
    }
    this.end = at;
    this.at = at + 1;
  }

  #escapeLength(at: number): number {
    const { bytes } = this;
    if (isShortEscape(bytes[at + 1] ?? 0)) return 2;
    const unit = unitAt(bytes, at);
    if (unit < 0) throw syntaxFault(bytes, at, "JSON has no such escape", "write a \\ as \\\\");
    if (this.#strict || unit < 0xd800 || unit > 0xdfff) return 6;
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
    if (this.#strict && continuesWord(bytes[at])) return false;
    this.at = at;
    return true;
  }

  #word(): number {
    for (const word of this.#strict ? WORDS : LENIENT_WORDS) {
      let i = 0;
      while (i < word.length && this.bytes[this.at + i] === word.charCodeAt(i)) i++;
      if (i < word.length || (this.#strict && continuesWord(this.bytes[this.at + i]))) continue;
      this.at += i;
      return word === "null" ? NULL : LITERAL;
    }
    throw this.unexpected(A_VALUE);
  }

  /** Moves to the last byte of the comment that starts here, if one does. */
  #comment(): boolean {
    const end = commentEnd(this.bytes, this.at);
    if (end === this.at || this.#strict) return false;
    this.line += ascii.countLines(this.bytes, this.at, end);
    this.at = end - 1;
    return true;
  }
}

/** Where the comment that starts with the slash at `at` ends; `at` if it starts none. */
export function commentEnd(bytes: Uint8Array, at: number): number {
  if (bytes[at + 1] === SLASH) return ascii.lineEnd(bytes, at);
  if (bytes[at + 1] !== STAR) return at;
  for (at += 3; at < bytes.length; at++) {
    if (bytes[at] === SLASH && bytes[at - 1] === STAR) return at + 1;
  }
  return bytes.length;
}

/** Whether a checked value has no space, comment or trailing comma. */
function isCompact(bytes: Uint8Array, at: number, end: number): boolean {
  for (; at < end; at++) {
    const byte = bytes[at]!;
    if (byte > SLASH) continue;
    if (byte === QUOTE) { while (bytes[++at] !== QUOTE) if (bytes[at] === BACKSLASH) at++; }
    else if (byte <= SPACE || byte === SLASH) return false;
    else if (byte === COMMA && (bytes[at + 1]! | 0x20) === CLOSE_BRACE) return false;
  }
  return true;
}

/** Appends a checked value without its spaces, comments and trailing commas. */
export function appendCompactJson(
  target: ByteBuffer,
  bytes: Uint8Array,
  start: number,
  end: number,
): void {
  if (isCompact(bytes, start, end)) return target.append(bytes, start, end);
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

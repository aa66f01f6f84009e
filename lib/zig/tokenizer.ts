import { decodeUtf8 } from "../text/utf8.ts";
import { isKeywordAt, spells } from "./keywords.ts";

/** What a token is. Keywords and operators are told apart by their text. */
export enum Token {
  End,
  /** Bytes that form no token; it runs to the end of its line. */
  Invalid,
  /** `name` or `@"name"`. */
  Identifier,
  Keyword,
  /** `@import`. */
  Builtin,
  Number,
  String,
  /** One `\\` line of a multiline string, without its line end. */
  StringLine,
  Char,
  /** `///` or `//!`. Plain comments are not tokens. */
  DocComment,
  Period,
  Comma,
  Equal,
  Minus,
  OpenBrace,
  CloseBrace,
  OpenParen,
  CloseParen,
  OpenBracket,
  CloseBracket,
  Colon,
  Semicolon,
  /** Any other punctuation, such as `?`, `*`, `..` or `<<=`. */
  Operator,
}

/** Bits that tell what lies between a token and the one before it. */
export enum Gap {
  Newline = 1,
  SecondNewline = 2,
  Comment = 4,
}

/** Below this many bytes, building an ASCII string by hand beats the decoder. */
const SHORT_TEXT = 13;

/** Decodes a range that is usually short and ASCII. */
export function decodeShort(source: Uint8Array, start: number, end: number): string {
  if (end - start >= SHORT_TEXT) return decodeUtf8(source, start, end);
  let text = "";
  for (let at = start; at < end; at++) {
    const byte = source[at]!;
    if (byte >= 0x80) return decodeUtf8(source, start, end);
    text += String.fromCharCode(byte);
  }
  return text;
}

/** The tokens of one source, as parallel arrays. The last one is always `Token.End`. */
export class Tokens {
  readonly source: Uint8Array;
  kinds: Uint8Array;
  gaps: Uint8Array;
  starts: Int32Array;
  ends: Int32Array;
  count = 0;

  constructor(source: Uint8Array) {
    // Room that is never used costs nothing, and growing copies everything.
    const capacity = (source.length >>> 1) + 16;
    this.source = source;
    this.kinds = new Uint8Array(capacity);
    this.gaps = new Uint8Array(capacity);
    this.starts = new Int32Array(capacity);
    this.ends = new Int32Array(capacity);
  }

  /** A token's kind; past the last one, `Token.End`. */
  kind(index: number): Token {
    return this.kinds[index] ?? Token.End;
  }

  /** A token as it is spelled. */
  text(index: number): string {
    return decodeShort(this.source, this.starts[index]!, this.ends[index]!);
  }

  /** Whether a token is spelled as `word`, which is ASCII. */
  is(index: number, word: string): boolean {
    const start = this.starts[index]!;
    return this.ends[index]! - start === word.length && spells(this.source, start, word);
  }

  push(kind: Token, gap: number, start: number, end: number): void {
    if (this.count === this.kinds.length) this.#grow(end);
    const index = this.count++;
    this.kinds[index] = kind;
    this.gaps[index] = gap;
    this.starts[index] = start;
    this.ends[index] = end;
  }

  #grow(bytesRead: number): void {
    const projected = Math.ceil(this.count / Math.max(1, bytesRead) * this.source.length * 1.1);
    const capacity = Math.min(Math.max(projected, this.count * 1.5), this.source.length + 2);
    const grown = <T extends Uint8Array | Int32Array>(old: T, larger: T): T => {
      larger.set(old);
      return larger;
    };
    this.kinds = grown(this.kinds, new Uint8Array(capacity));
    this.gaps = grown(this.gaps, new Uint8Array(capacity));
    this.starts = grown(this.starts, new Int32Array(capacity));
    this.ends = grown(this.ends, new Int32Array(capacity));
  }
}

const TAB = 9, LF = 10, CR = 13, SPACE = 32, BANG = 33, QUOTE = 34, APOSTROPHE = 39, STAR = 42;
const PLUS = 43, MINUS = 45, PERIOD = 46, SLASH = 47, EQUAL = 61, GREATER = 62, AT = 64;
const BACKSLASH = 92, DELETE = 127;

/** 1 for each byte that may continue a name or a number. */
const IS_WORD_BYTE: Uint8Array = new Uint8Array(256).fill(1, 48, 58).fill(1, 65, 91)
  .fill(1, 95, 96).fill(1, 97, 123);

/** The kind of each punctuation mark that never starts a longer token. */
const LONE_MARKS = new Uint8Array(256);
for (
  const [mark, kind] of Object.entries({
    ",": Token.Comma,
    "{": Token.OpenBrace,
    "}": Token.CloseBrace,
    "(": Token.OpenParen,
    ")": Token.CloseParen,
    "[": Token.OpenBracket,
    "]": Token.CloseBracket,
    ":": Token.Colon,
    ";": Token.Semicolon,
  })
) LONE_MARKS[mark.charCodeAt(0)] = kind;

/** Longest first, so that the first match is the token. */
const OPERATORS = ("<<|= <<| <<= >>= +%= +|= -%= -|= *%= *|= ... .. .* || |= == => != %= ^= ++ " +
  "+= +% +| -= -% -| -> *= *% *| /= &= <= << >= >> ! | % ^ + * / & ? < > ~").split(" ");

function isDigit(byte: number): boolean {
  return byte >= 48 && byte <= 57;
}

/** The byte at an offset, or 0 past the end: reading out of bounds would slow the hot loops. */
function peek(source: Uint8Array, at: number): number {
  return at < source.length ? source[at]! : 0;
}

function wordEnd(source: Uint8Array, at: number): number {
  while (at < source.length && IS_WORD_BYTE[source[at]!] === 1) at++;
  return at;
}

/** A number takes every word byte, one period and the signs of exponents; it is judged later. */
function numberEnd(source: Uint8Array, at: number): number {
  for (let mayTakePeriod = true;; mayTakePeriod = false, at++) {
    at = wordEnd(source, at);
    const next = peek(source, at);
    if (next === PERIOD) {
      if (!mayTakePeriod || IS_WORD_BYTE[peek(source, at + 1)] === 0) return at;
    } else if (next === PLUS || next === MINUS) {
      const letter = source[at - 1]! | 32;
      if (letter !== 101 && letter !== 112) return at;
    } else return at;
  }
}

/** The offset after the closing quote, or -1 if a control byte or the end comes first. */
function quotedEnd(source: Uint8Array, open: number): number {
  const quote = source[open]!;
  for (let at = open + 1; at < source.length; at++) {
    let byte = source[at]!;
    if (byte === quote) return at + 1;
    if (byte === BACKSLASH) byte = peek(source, ++at);
    if (byte < SPACE || byte === DELETE) break;
  }
  return -1;
}

/** Where a comment or a `\\` line ends, or -1 if it holds a control byte. */
function cleanLineEnd(source: Uint8Array, at: number): number {
  for (; at < source.length; at++) {
    const byte = source[at]!;
    if (byte >= SPACE && byte !== DELETE) continue;
    return byte === LF || (byte === CR && peek(source, at + 1) === LF) ? at : -1;
  }
  return at;
}

function isDocComment(source: Uint8Array, at: number): boolean {
  const third = peek(source, at + 2);
  return third === BANG || (third === SLASH && peek(source, at + 3) !== SLASH);
}

function operatorEnd(source: Uint8Array, at: number): number {
  const operator = OPERATORS.find((text) => spells(source, at, text));
  return operator === undefined ? -1 : at + operator.length;
}

/** Whether `=`, `.` or `-` is a token alone, given the byte after it. */
function standsAlone(byte: number, next: number): boolean {
  if (byte === PERIOD) return next !== PERIOD && next !== STAR;
  if (next === EQUAL || next === GREATER) return false;
  return byte === EQUAL || (next !== 37 && next !== 124);
}

/** The length of the byte order mark that a source starts with: 3 or 0. */
export function markLength(source: Uint8Array): number {
  return source[0] === 0xef && source[1] === 0xbb && source[2] === 0xbf ? 3 : 0;
}

/** Splits Zig or ZON source into tokens. It never fails: bad bytes become `Token.Invalid`. */
export function tokenize(source: Uint8Array): Tokens {
  const tokens = new Tokens(source);
  let gap = 0;
  for (let at = markLength(source); at < source.length;) {
    const byte = source[at]!;
    if (byte === SPACE || byte === TAB || byte === CR) {
      at++;
      continue;
    }
    if (byte === LF) {
      gap |= gap & Gap.Newline ? Gap.SecondNewline : Gap.Newline;
      at++;
      continue;
    }
    let kind: Token = LONE_MARKS[byte]!;
    let end = at + 1;
    if (kind !== Token.End) {
      // The table has settled it.
    } else if (isDigit(byte)) {
      kind = Token.Number;
      end = numberEnd(source, at);
    } else if (IS_WORD_BYTE[byte] === 1) {
      end = wordEnd(source, end);
      kind = isKeywordAt(source, at, end) ? Token.Keyword : Token.Identifier;
    } else if (byte === QUOTE || byte === APOSTROPHE) {
      kind = byte === QUOTE ? Token.String : Token.Char;
      end = quotedEnd(source, at);
    } else {
      const next = peek(source, end);
      if ((byte === PERIOD || byte === EQUAL || byte === MINUS) && standsAlone(byte, next)) {
        kind = byte === PERIOD ? Token.Period : byte === EQUAL ? Token.Equal : Token.Minus;
      } else if (byte === SLASH && next === SLASH) {
        kind = Token.DocComment;
        end = cleanLineEnd(source, at);
        if (end >= 0 && !isDocComment(source, at)) {
          gap |= Gap.Comment;
          at = end;
          continue;
        }
      } else if (byte === BACKSLASH && next === BACKSLASH) {
        kind = Token.StringLine;
        end = cleanLineEnd(source, at);
      } else if (byte === AT && next === QUOTE) {
        kind = Token.Identifier;
        end = quotedEnd(source, end);
      } else if (byte === AT && IS_WORD_BYTE[next] === 1 && !isDigit(next)) {
        kind = Token.Builtin;
        end = wordEnd(source, end);
      } else {
        kind = Token.Operator;
        end = operatorEnd(source, at);
      }
    }
    if (end < 0) {
      kind = Token.Invalid;
      end = source.indexOf(LF, at);
      if (end < 0) end = source.length;
    }
    tokens.push(kind, gap, at, end);
    gap = 0;
    at = end;
  }
  tokens.push(Token.End, gap, source.length, source.length);
  return tokens;
}

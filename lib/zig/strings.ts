import { ByteBuffer } from "../text/byte_buffer.ts";
import { decodeUtf8, tryDecodeUtf8 } from "../text/utf8.ts";
import { LiteralFault } from "./fault.ts";
import { decodeShort } from "./tokenizer.ts";

const BACKSLASH = 92;
const SIMPLE_ESCAPES = new Map(
  Object.entries({ n: "\n", r: "\r", t: "\t", "\\": "\\", "'": "'", '"': '"' })
    .map(([letter, value]) => [letter.charCodeAt(0), value.charCodeAt(0)]),
);

export interface Escape {
  readonly value: number;
  /** `\u{…}` gives a code point; the other escapes give one byte. */
  readonly isCodePoint: boolean;
  readonly end: number;
}

function hexDigit(byte = 0): number {
  if (byte >= 48 && byte <= 57) return byte - 48;
  return (byte | 32) >= 97 && (byte | 32) <= 102 ? (byte | 32) - 87 : -1;
}

/** Reads the escape whose backslash is at `at`, inside a token that ends in a quote. */
export function readEscape(source: Uint8Array, at: number): Escape | LiteralFault {
  const letter = source[at + 1]!;
  const simple = SIMPLE_ESCAPES.get(letter);
  if (simple !== undefined) return { value: simple, isCodePoint: false, end: at + 2 };
  if (letter === 120) {
    const [high, low] = [hexDigit(source[at + 2]), hexDigit(source[at + 3])];
    if (high >= 0 && low >= 0) return { value: high * 16 + low, isCodePoint: false, end: at + 4 };
    return new LiteralFault("\\x needs two hexadecimal digits", high < 0 ? at + 2 : at + 3);
  }
  if (letter === 117) return readUnicodeEscape(source, at + 2);
  const [character] = decodeUtf8(source, at + 1, at + 5);
  const hint =
    "the escapes are \\n \\r \\t \\\\ \\' \\\" \\xNN and \\u{N}; a backslash itself is \\\\";
  return new LiteralFault(`unknown escape \\${character}`, at + 1, hint);
}

function readUnicodeEscape(source: Uint8Array, open: number): Escape | LiteralFault {
  const hint = "write a code point as \\u{1f600}";
  if (source[open] !== 123) return new LiteralFault('expected "{" after \\u', open, hint);
  let value = 0;
  let at = open + 1;
  for (let digit; (digit = hexDigit(source[at])) >= 0; at++) {
    value = value * 16 + digit;
    if (value > 0x10ffff) return new LiteralFault("a code point is at most \\u{10ffff}", at);
  }
  if (source[at] !== 125) return new LiteralFault('expected a hexadecimal digit or "}"', at, hint);
  if (at === open + 1) return new LiteralFault("\\u{} needs a code point", at, hint);
  return { value, isCodePoint: true, end: at + 1 };
}

export function hasEscape(source: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (source[at] === BACKSLASH) return true;
  return false;
}

/** The bytes of a `Token.String`, whose range includes its quotes. It may be a view of `source`. */
export function decodeString(
  source: Uint8Array,
  start: number,
  end: number,
): Uint8Array | LiteralFault {
  if (!hasEscape(source, start, end)) return source.subarray(start + 1, end - 1);
  const bytes = new ByteBuffer(end - start);
  for (let at = start + 1; at < end - 1;) {
    if (source[at] !== BACKSLASH) {
      bytes.byte(source[at++]!);
      continue;
    }
    const escape = readEscape(source, at);
    if (escape instanceof LiteralFault) return escape;
    if (!escape.isCodePoint) bytes.byte(escape.value);
    else if (escape.value >= 0xd800 && escape.value <= 0xdfff) {
      const hint = "write the whole code point, such as \\u{1f600}";
      return new LiteralFault("a string cannot hold half of a UTF-16 pair", at + 2, hint);
    } else bytes.text(String.fromCodePoint(escape.value));
    at = escape.end;
  }
  return bytes.view();
}

/** The code point of a `Token.Char`, whose range includes its quotes. */
export function decodeChar(source: Uint8Array, start: number, end: number): number | LiteralFault {
  if (end - start < 3) return new LiteralFault("a character literal cannot be empty", start);
  const lead = source[start + 1]!;
  let value: number | undefined;
  let valueEnd: number;
  if (lead === BACKSLASH) {
    const escape = readEscape(source, start + 1);
    if (escape instanceof LiteralFault) return escape;
    [value, valueEnd] = [escape.value, escape.end];
  } else {
    const size = lead < 0x80 ? 1 : Math.clz32(~lead << 24);
    valueEnd = lead < 0x80 || (size >= 2 && size <= 4) ? start + 1 + size : end;
    value = tryDecodeUtf8(source, start + 1, Math.min(valueEnd, end - 1))?.codePointAt(0);
  }
  if (valueEnd < end - 1) {
    const hint = "a string takes double quotes";
    return new LiteralFault("a character literal holds one character", valueEnd, hint);
  }
  return value ?? new LiteralFault("this character is not UTF-8", start + 1);
}

/** Text for bytes that may not be UTF-8: each stray byte becomes a lone surrogate, DC80 to DCFF. */
function decodeKeepingStrays(bytes: Uint8Array): string {
  let text = tryDecodeUtf8(bytes);
  if (text !== undefined) return text;
  text = "";
  for (let at = 0; at < bytes.length;) {
    const size = sequenceLength(bytes, at, bytes.length);
    text += size > 0 ? decodeShort(bytes, at, at + size) : String.fromCharCode(0xdc00 + bytes[at]!);
    at += size || 1;
  }
  return text;
}

/** The length of the valid UTF-8 sequence at `at`, or 0 if there is none. */
export function sequenceLength(bytes: Uint8Array, at: number, end: number): number {
  const lead = bytes[at]!;
  if (lead < 0x80) return 1;
  const size = lead < 0xc2 || lead > 0xf4 ? 0 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  if (size === 0 || at + size > end) return 0;
  const low = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
  const high = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
  if (bytes[at + 1]! < low || bytes[at + 1]! > high) return 0;
  for (let i = 2; i < size; i++) if ((bytes[at + i]! & 0xc0) !== 0x80) return 0;
  return size;
}

/**
 * The name of a `Token.Identifier`, bare or quoted. A byte that is not UTF-8 becomes a lone
 * surrogate, which `quoteName` turns back into that byte.
 */
export function decodeName(source: Uint8Array, start: number, end: number): string | LiteralFault {
  if (source[start] !== 64) return decodeShort(source, start, end);
  const bytes = decodeString(source, start + 1, end);
  if (bytes instanceof LiteralFault) return bytes;
  if (bytes.length === 0) return new LiteralFault("a name cannot be empty", start);
  if (bytes.includes(0)) return new LiteralFault("a name cannot hold a zero byte", start);
  return decodeKeepingStrays(bytes);
}

import { ByteBuffer } from "../text/byte_buffer.ts";
import { decodeUtf8 } from "../text/utf8.ts";
import { KEYWORDS } from "./keywords.ts";
import { sequenceLength } from "./strings.ts";

const SHORT_ESCAPES: Readonly<Record<number, string>> = {
  9: "\\t",
  10: "\\n",
  13: "\\r",
  34: '\\"',
  92: "\\\\",
};

/** What cannot stand for itself between double quotes, or would act on a terminal. */
const NEEDS_ESCAPE = /["\\\p{Cc}\p{Cs}]/gu;

/** How a byte is spelled between double quotes. */
export function escapeByte(byte: number): string {
  const printable = byte >= 32 && byte < 127;
  return SHORT_ESCAPES[byte] ??
    (printable ? String.fromCharCode(byte) : `\\x${byte.toString(16).padStart(2, "0")}`);
}

function escapeCharacter(character: string): string {
  const code = character.charCodeAt(0);
  if (code < 0x80) return escapeByte(code);
  if (code < 0x100) return `\\u{${code.toString(16)}}`;
  // A lone surrogate is a stray byte from `decodeName`, or else has no UTF-8 form.
  return code >= 0xdc80 && code <= 0xdcff ? escapeByte(code & 0xff) : "\ufffd";
}

/** Appends bytes as a string literal. UTF-8 text stays readable; other bytes become `\xNN`. */
export function writeQuoted(
  out: ByteBuffer,
  bytes: Uint8Array,
  start = 0,
  end = bytes.length,
): void {
  out.byte(34);
  let plainFrom = start;
  for (let at = start; at < end;) {
    const byte = bytes[at]!;
    if (byte >= 32 && byte < 127 && byte !== 34 && byte !== 92) {
      at++;
      continue;
    }
    const size = sequenceLength(bytes, at, end);
    const isControl = size === 2 && byte === 0xc2 && bytes[at + 1]! < 0xa0;
    if (size < 2 || isControl) {
      out.append(bytes, plainFrom, at);
      out.text(isControl ? `\\u{${bytes[at + 1]!.toString(16)}}` : escapeByte(byte));
      plainFrom = at + (size || 1);
    }
    at += size || 1;
  }
  out.append(bytes, plainFrom, end);
  out.byte(34);
}

/** Text or bytes as a string literal, quotes included. */
export function quoteString(value: string | Uint8Array): string {
  if (typeof value === "string") return `"${value.replace(NEEDS_ESCAPE, escapeCharacter)}"`;
  const out = new ByteBuffer(value.length + 2);
  writeQuoted(out, value);
  return decodeUtf8(out.view());
}

/** A code point as a character literal, quotes included. */
export function quoteChar(codePoint: number): string {
  if (codePoint === 39) return "'\\''";
  if (codePoint === 34) return `'"'`;
  if (codePoint < 0x80) return `'${escapeByte(codePoint)}'`;
  const character = String.fromCodePoint(codePoint);
  return /[\p{C}\p{M}\p{Z}]/u.test(character)
    ? `'\\u{${codePoint.toString(16)}}'`
    : `'${character}'`;
}

/** Whether a name may follow a period without `@"…"`. */
export function isBareName(name: string): boolean {
  return /^[A-Za-z_][A-Za-z0-9_]*$/.test(name) && !KEYWORDS.has(name);
}

/** Whether Zig can spell a name at all: it cannot be empty or hold a zero byte. */
export function isValidName(name: string): boolean {
  return name !== "" && !name.includes("\0");
}

/** A field or enum name as it is written after the period: `name`, or `@"a name"`. */
export function quoteName(name: string): string {
  return isBareName(name) ? name : `@${quoteString(name)}`;
}

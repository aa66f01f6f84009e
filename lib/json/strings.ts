// The escapes of JSON strings, on UTF-8.
import { BACKSLASH, QUOTE } from "../text/ascii.ts";
import type { ByteBuffer } from "../text/byte_buffer.ts";
import { literal, type Output } from "../text/output.ts";

const LETTER_U = 0x75;
/** What the letter after a backslash stands for; 0 if nothing. */
const ESCAPES = new Uint8Array(256);
for (const pair of ['""', "\\\\", "//", "b\b", "f\f", "n\n", "r\r", "t\t"]) {
  ESCAPES[pair.charCodeAt(0)] = pair.charCodeAt(1);
}

/** The code unit of the `\uXXXX` at `at`, or -1. */
export function unitAt(bytes: Uint8Array, at: number): number {
  if (bytes[at] !== BACKSLASH || bytes[at + 1] !== LETTER_U) return -1;
  let unit = 0;
  for (let i = at + 2; i < at + 6; i++) {
    const digit = parseInt(String.fromCharCode(bytes[i] ?? 0), 16);
    if (Number.isNaN(digit)) return -1;
    unit = unit << 4 | digit;
  }
  return unit;
}

/** Whether a backslash and this byte are a whole escape. */
export function isShortEscape(byte: number): boolean {
  return ESCAPES[byte] !== 0;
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

const SPELLINGS = Array.from(
  { length: BACKSLASH + 1 },
  (_, code) => literal(JSON.stringify(String.fromCharCode(code)).slice(1, -1)),
);

/** Whether any of a word's four bytes is a control character, a quote or a backslash. */
function needsEscape(word: number): boolean {
  // Flipping bit 1 moves the quote to 0x20, just above the control characters.
  const low = (word ^ 0x02020202) - 0x21212121 | 0;
  const backslash = (word ^ 0x5c5c5c5c) - 0x01010101 | 0;
  return ((low | backslash) & ~word & 0x80808080) !== 0;
}

/** Writes a range of `bytes` in quotes; `words` views the same bytes. */
export function writeString(
  out: Output,
  bytes: Uint8Array,
  words: DataView,
  start: number,
  end: number,
): void {
  let view = out.room(end - start + 2);
  let at = out.length;
  view.setUint8(at++, QUOTE);
  let i = start;
  for (; i + 4 <= end; i += 4, at += 4) {
    const word = words.getInt32(i, true);
    if (needsEscape(word)) break;
    view.setInt32(at, word, true);
  }
  for (; i < end; i++) {
    const byte = bytes[i]!;
    if (byte >= 0x20 && byte !== QUOTE && byte !== BACKSLASH) view.setUint8(at++, byte);
    else {
      out.length = at;
      out.literal(SPELLINGS[byte]!);
      view = out.room(end - i);
      at = out.length;
    }
  }
  view.setUint8(at, QUOTE);
  out.length = at + 1;
}

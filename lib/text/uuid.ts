import { decodeUtf8, encodeUtf8 } from "./utf8.ts";

const PATTERN = /^[0-9a-f]{8}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{12}$/i;

export const UUID_BYTES = 16;

export function isUuid(text: string): boolean {
  return PATTERN.test(text);
}

const HEX_DIGITS = encodeUtf8("0123456789abcdef");
/** Where the digits of each byte go. */
const PLACES = Uint8Array.of(0, 2, 4, 6, 9, 11, 14, 16, 19, 21, 24, 26, 28, 30, 32, 34);
const spelling = encodeUtf8("-".repeat(36));

/** The 8-4-4-4-12 form of the sixteen bytes at `at`. */
export function formatUuid(bytes: Uint8Array, at = 0): string {
  for (let i = 0; i < UUID_BYTES; i++) {
    spelling[PLACES[i]!] = HEX_DIGITS[bytes[at + i]! >> 4]!;
    spelling[PLACES[i]! + 1] = HEX_DIGITS[bytes[at + i]! & 15]!;
  }
  return decodeUtf8(spelling);
}

/** Writes the bytes of a text that passed `isUuid`. */
export function writeUuid(text: string, target: Uint8Array, at = 0): void {
  for (let i = 0; i < 36; i += 2) {
    if (i === 8 || i === 13 || i === 18 || i === 23) i++;
    const high = text.charCodeAt(i);
    const low = text.charCodeAt(i + 1);
    target[at++] = ((high & 15) + (high >> 6) * 9) << 4 | (low & 15) + (low >> 6) * 9;
  }
}

/** A random (version 4) UUID. */
export function randomUuid(): string {
  return crypto.randomUUID();
}

const COUNTER_LIMIT = 2 ** 26;
let lastMillisecond = 0;
let counter = 0;

/**
 * Makes `count` version 7 UUIDs, each greater than any made before it in this thread: the time,
 * a 26-bit counter that starts at random each millisecond, and 48 random bits.
 */
export function newOrderedUuids(count: number): Uint8Array {
  const bytes = new Uint8Array(count * UUID_BYTES);
  for (let at = 0; at < bytes.length; at += 65_536) {
    crypto.getRandomValues(bytes.subarray(at, at + 65_536));
  }
  const view = new DataView(bytes.buffer);
  const now = Date.now();
  for (let at = 0; at < bytes.length; at += UUID_BYTES) {
    if (now > lastMillisecond || ++counter === COUNTER_LIMIT) {
      lastMillisecond = Math.max(now, lastMillisecond + 1);
      counter = view.getUint32(at) >>> 7;
    }
    view.setUint32(at, lastMillisecond / 65_536);
    view.setUint16(at + 4, lastMillisecond);
    view.setUint16(at + 6, 0x7000 | counter >>> 14);
    view.setUint16(at + 8, 0x8000 | counter & 0x3fff);
  }
  return bytes;
}

// Readers of the usual spellings, straight from bytes. Each gives up, with NaN or false, on anything
// unusual, which then takes the slower way through numbers.ts or moments.ts.
import { dayOf, MICROS_PER_DAY, MICROS_PER_SECOND } from "../../text/time.ts";
import { COLON, DOT, MINUS, SLASH, SPACE, ZERO } from "../../text/ascii.ts";
import type { ScalarKind } from "../types.ts";
import type { DateOrder } from "./style.ts";

const PLUS = 0x2b;
const LETTER_T = 0x54;
const LETTER_Z = 0x5a;

/** Any integer of this many digits is exact in a double. */
const EXACT_DIGITS = 15;
const MOST_DIGITS = 19;
/** The powers of ten that are exact in a double. */
const POWERS = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

function digits(bytes: Uint8Array, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++) {
    const digit = bytes[at]! - ZERO;
    if (digit < 0 || digit > 9) return NaN;
    value = value * 10 + digit;
  }
  return value;
}

export function scanInt(bytes: Uint8Array, start: number, end: number): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  if (first >= end || end - first > EXACT_DIGITS) return NaN;
  return first > start ? 0 - digits(bytes, first, end) : digits(bytes, first, end);
}

/** Digits with an optional fraction after the byte `point`, rounded as `Number` rounds them. */
export function scanFloat(bytes: Uint8Array, start: number, end: number, point: number): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  let high = 0;
  let low = 0;
  let lowDigits = 0;
  let pointAt = end;
  for (let at = first; at < end; at++) {
    const digit = bytes[at]! - ZERO;
    if (digit < 0 || digit > 9) {
      if (bytes[at] !== point || pointAt < end) return NaN;
      pointAt = at;
    } else if (high < POWERS[EXACT_DIGITS - 1]!) high = high * 10 + digit;
    else {
      low = low * 10 + digit;
      lowDigits++;
    }
  }
  const decimals = pointAt === end ? 0 : end - pointAt - 1;
  const usual = pointAt > first && pointAt !== end - 1 && pointAt - first <= EXACT_DIGITS;
  if (!usual || decimals >= POWERS.length || lowDigits > MOST_DIGITS - EXACT_DIGITS) return NaN;
  const value = lowDigits === 0
    ? high / POWERS[decimals]!
    : longQuotient(high, POWERS[lowDigits]!, low, POWERS[decimals]!);
  return first > start ? -value : value;
}

/** What rounding took from `a * b`, exactly, by splitting each factor into halves (Dekker). */
function productError(a: number, b: number): number {
  const splitter = 2 ** 27 + 1;
  const aHigh = splitter * a - (splitter * a - a);
  const bHigh = splitter * b - (splitter * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/** `(high * scale + low) / divisor` in twice the precision; NaN if it is too near a tie to call. */
function longQuotient(high: number, scale: number, low: number, divisor: number): number {
  const rough = high * scale / divisor;
  const rest = high * scale - rough * divisor - productError(rough, divisor) +
    (productError(high, scale) + low);
  const correction = rest / divisor;
  const value = rough + correction * (1 + 1e-9);
  return value === rough + correction * (1 - 1e-9) ? value : NaN;
}

const DATE_BYTES = "2024-01-31".length;
const MINUTE_BYTES = "12:45".length;
const OFFSET_BYTES = "+02:00".length;
const CLOCK_BYTES = "12:45:00".length;

/** ISO 8601, or `31/1/2024` if the order is known to be that or `1/31/2024`. */
export function scanDate(bytes: Uint8Array, start: number, end: number, order?: DateOrder): number {
  if (end - start === DATE_BYTES && bytes[start + 4] === MINUS && bytes[start + 7] === MINUS) {
    const year = digits(bytes, start, start + 4);
    return dayOf(year, digits(bytes, start + 5, start + 7), digits(bytes, start + 8, end)) ?? NaN;
  }
  if (order !== "dmy" && order !== "mdy") return NaN;
  const last = end - 5;
  const mark = bytes[last];
  const first = bytes[start + 1] === mark ? start + 1 : start + 2;
  const isMark = mark === SLASH || mark === DOT || mark === MINUS;
  if (!isMark || bytes[first] !== mark || last - first < 2 || last - first > 3) return NaN;
  const a = digits(bytes, start, first);
  const b = digits(bytes, first + 1, last);
  const year = digits(bytes, last + 1, end);
  return (order === "dmy" ? dayOf(year, b, a) : dayOf(year, a, b)) ?? NaN;
}

/** What is finer than a microsecond is dropped. */
export function scanTime(bytes: Uint8Array, start: number, end: number): number {
  const hasSeconds = end - start >= CLOCK_BYTES && bytes[start + MINUTE_BYTES] === COLON;
  if (bytes[start + 2] !== COLON || !(hasSeconds || end - start === MINUTE_BYTES)) return NaN;
  const hour = digits(bytes, start, start + 2);
  const minute = digits(bytes, start + 3, start + MINUTE_BYTES);
  const second = hasSeconds ? digits(bytes, start + 6, start + CLOCK_BYTES) : 0;
  if (hour > 23 || minute > 59 || second > 59) return NaN;
  const micros = ((hour * 60 + minute) * 60 + second) * MICROS_PER_SECOND;
  const decimals = end - start - CLOCK_BYTES - 1;
  if (decimals < 0) return micros;
  if (bytes[start + CLOCK_BYTES] !== DOT || decimals < 1 || decimals > 9) return NaN;
  const fraction = digits(bytes, end - decimals, end);
  if (decimals > 6) return micros + Math.floor(fraction / POWERS[decimals - 6]!);
  return micros + fraction * POWERS[6 - decimals]!;
}

/** Whether a time that was scanned lost digits other than zeros. */
export function isFinerThanMicros(bytes: Uint8Array, start: number, end: number): boolean {
  let at = end - 1;
  while (at > start && bytes[at] !== DOT) at--;
  if (bytes[at - 3] !== COLON) return false;
  for (let place = 1; ++at < end && bytes[at]! >= ZERO && bytes[at]! <= ZERO + 9; place++) {
    if (place > 6 && bytes[at] !== ZERO) return true;
  }
  return false;
}

export function scanDatetime(
  bytes: Uint8Array,
  start: number,
  end: number,
  order?: DateOrder,
): number {
  let between = start + "1/1/2024".length;
  while (between < start + DATE_BYTES && bytes[between] !== SPACE) between++;
  if (end <= between || (bytes[between] !== LETTER_T && bytes[between] !== SPACE)) return NaN;
  const sign = bytes[end - OFFSET_BYTES];
  const hasOffset = (sign === PLUS || sign === MINUS) && end - OFFSET_BYTES > between;
  const offset = hasOffset ? scanTime(bytes, end - MINUTE_BYTES, end) : 0;
  if (hasOffset) end -= OFFSET_BYTES;
  else if (bytes[end - 1] === LETTER_Z) end--;
  const micros = scanTime(bytes, between + 1, end) - (sign === MINUS ? -offset : offset);
  const value = scanDate(bytes, start, between, order) * MICROS_PER_DAY + micros;
  return Math.abs(value) < 2 ** 52 ? value : NaN;
}

const HEX = Int16Array.from({ length: 256 }, (_, byte) => {
  const digit = parseInt(String.fromCharCode(byte), 16);
  return Number.isNaN(digit) ? -1 : digit;
});

/** Where each pair of digits starts in a UUID's text. */
const UUID_PAIRS = Uint8Array.of(0, 2, 4, 6, 9, 11, 14, 16, 19, 21, 24, 26, 28, 30, 32, 34);

/** Writes a UUID's sixteen bytes at `at`. */
export function scanUuid(
  bytes: Uint8Array,
  start: number,
  end: number,
  target: Uint8Array,
  at: number,
): boolean {
  if (end - start !== 36 || bytes[start + 8] !== MINUS || bytes[start + 13] !== MINUS) return false;
  if (bytes[start + 18] !== MINUS || bytes[start + 23] !== MINUS) return false;
  let all = 0;
  for (let i = 0; i < 16; i++) {
    const pair = start + UUID_PAIRS[i]!;
    const byte = HEX[bytes[pair]!]! << 4 | HEX[bytes[pair + 1]!]!;
    all |= byte;
    target[at + i] = byte;
  }
  return all >= 0;
}

/** 1 for `true` and 0 for `false`. */
export function scanBool(bytes: Uint8Array, start: number, end: number): number {
  const word = end - start === 4 ? "true" : "false";
  if (end - start !== word.length) return NaN;
  for (let i = 0; i < word.length; i++) {
    if ((bytes[start + i]! | 0x20) !== word.charCodeAt(i)) return NaN;
  }
  return word === "true" ? 1 : 0;
}

/** The kinds whose values are held as numbers. */
export type NumberKind = Exclude<ScalarKind, "str" | "uuid">;

/** A switch, unlike a table of functions, lets the engine inline each scanner. */
export function scanAs(
  kind: NumberKind,
  bytes: Uint8Array,
  start: number,
  end: number,
  point: number,
  order: DateOrder | undefined,
): number {
  switch (kind) {
    case "int":
      return scanInt(bytes, start, end);
    case "float":
      return scanFloat(bytes, start, end, point);
    case "bool":
      return scanBool(bytes, start, end);
    case "date":
      return scanDate(bytes, start, end, order);
    case "time":
      return scanTime(bytes, start, end);
    case "datetime":
      return scanDatetime(bytes, start, end, order);
  }
}

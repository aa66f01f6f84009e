// A cell holds a double. Only its format says that this is a date, a duration or a code.
import { FIRST_DAY, formatDate, formatTime, LAST_DAY, MICROS_PER_DAY } from "../../text/time.ts";

export type NumberFormat =
  | { readonly kind: "date" | "clock" | "duration" }
  | Padded;

interface Padded {
  readonly kind: "padded";
  /** Each is a literal, but for "0" and "#", which stand for digits. */
  readonly pieces: readonly string[];
  /** The format of numbers above a limit, as in `[<=99999]00000;00000-0000`. */
  readonly above?: { readonly limit: number; readonly format: Padded };
}

/** The serial number of 1970-01-01. */
export const EPOCH_SERIAL = 25_569;
/** 1900-03-01. Before it, spreadsheets disagree about a leap day that never was. */
export const FIRST_SERIAL = 61;
const EPOCH_SERIAL_1904 = 24_107;
const MS_PER_DAY = MICROS_PER_DAY / 1000;
const MS_PER_HOUR = 3_600_000;
/** A number shown as a time of day is a length of time below this many days, and then a date. */
const LONGEST_DURATION = 1000;

/** The formats that have a number instead of a code, the Asian ones included. */
const BUILT_IN = [
  ["clock", [[18, 21], [32, 33], [45, 45], [47, 47], [75, 76], [78, 78], [80, 80]]],
  ["duration", [[46, 46], [79, 79]]],
  ["date", [[14, 22], [27, 36], [50, 58], [71, 81]]],
] as const;

export function builtInFormat(id: number): NumberFormat | undefined {
  const found = BUILT_IN.find(([, ranges]) => ranges.some(([from, to]) => id >= from && id <= to));
  return found && { kind: found[0] };
}

export function parseFormat(code: string): NumberFormat | undefined {
  const all: string[] = code.slice(0, 255).match(/"[^"]*"|\[[^\]]*\]|[\\_*].|General|./gis) ?? [];
  const tokens = all.includes(";") ? all.slice(0, all.indexOf(";")) : all;
  const has = (pattern: RegExp): boolean => tokens.some((token) => pattern.test(token));
  if (has(/^\[(?:h+|m+|s+)\]$/i)) return { kind: "duration" };
  // Days and hours with no month count time that has passed.
  const units = tokens.filter((token) => /^[ymdhs]$/i.test(token)).join("");
  if (/^d{1,2}h+m*s*$/i.test(units)) return { kind: "clock" };
  if (has(/^[yd]$/i)) return { kind: "date" };
  if (has(/^[hs]$/i)) return { kind: "clock" };
  if (has(/^m$/i)) return { kind: "date" };
  const digits = tokens.filter((token) => token === "0" || token === "#");
  if (digits[0] !== "0" || digits.length < 2 || has(/^[.,%?/eE@]$|^[^[]*\p{Sc}/u)) return undefined;
  const pieces = tokens.filter((token) => !/^[[_*]/.test(token));
  // What follows the last digit is a unit, which makes the number an amount.
  if (!/^[0#]$/.test(pieces.at(-1)!)) return undefined;
  const [, orEqual, bound] = /^\[<(=?)(\d+)\]$/.exec(tokens[0]!) ?? [];
  const format = bound ? parseFormat(all.slice(tokens.length + 1).join("")) : undefined;
  if (format?.kind !== "padded") return { kind: "padded", pieces };
  return { kind: "padded", pieces, above: { limit: Number(bound) - (orEqual ? 0 : 1), format } };
}

/** A whole number as a format such as `00000` or `000-00-0000` shows it. */
export function paddedText(digits: string, { pieces, above }: Padded): string {
  if (above && Number(digits) > above.limit) return paddedText(digits, above.format);
  const first = pieces.indexOf("0");
  let left = digits.length;
  return pieces.reduceRight((text, piece, at) => {
    if (piece !== "0" && piece !== "#") return piece.replace(/^\\|^"|"$/g, "") + text;
    if (left <= 0) return piece === "0" ? piece + text : text;
    return (at === first ? digits.slice(0, left) : digits[--left]) + text;
  }, "");
}

function durationText(days: number): string {
  const ms = Math.round(Math.abs(days) * MS_PER_DAY);
  const hours = String(Math.floor(ms / MS_PER_HOUR)).padStart(2, "0");
  return (days < 0 && ms > 0 ? "-" : "") + hours + formatTime(ms % MS_PER_HOUR * 1000).slice(2);
}

/** Days since an epoch as a date, a time or both in ISO 8601, or as hours, minutes and seconds. */
export function momentText(
  serial: number,
  kind: "date" | "clock" | "duration",
  countsFrom1904: boolean,
): string | undefined {
  if (!(Math.abs(serial) < LAST_DAY + EPOCH_SERIAL + 1)) return undefined;
  if (kind === "duration" || (kind === "clock" && serial < LONGEST_DURATION)) {
    return durationText(serial);
  }
  const ms = Math.round(serial * MS_PER_DAY);
  const whole = Math.floor(ms / MS_PER_DAY);
  const micros = (ms - whole * MS_PER_DAY) * 1000;
  if (whole === 0) return formatTime(micros);
  const leapDay = !countsFrom1904 && whole > 0 && whole < FIRST_SERIAL - 1 ? 1 : 0;
  const day = whole + leapDay - (countsFrom1904 ? EPOCH_SERIAL_1904 : EPOCH_SERIAL);
  if (day < FIRST_DAY || day > LAST_DAY) return undefined;
  return micros === 0 ? formatDate(day) : `${formatDate(day)}T${formatTime(micros)}Z`;
}

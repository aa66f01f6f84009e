// FORMAT's patterns, which have the codes of C's strftime.
import { TextBuilder } from "../../columns/builder.ts";
import type { ValueType } from "../../columns/types.ts";
import { SPACE, ZERO } from "../../text/ascii.ts";
import type { ByteBuffer } from "../../text/byte_buffer.ts";
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import { counted, printable } from "../../text/printable.ts";
import { civilOf, dayOf, MICROS_PER_SECOND } from "../../text/time.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import type { Kernel } from "./definition.ts";
import { remembered } from "./remembered.ts";
import { momentsOf, weekdayOf } from "./time_parts.ts";

/** A number of the day, which is also given as YYYYMMDD, or of the time of day. */
type Read = (days: number, civil: number, micros: number) => number;

interface Field {
  readonly read: Read;
  /** The digits that the number is padded to, or the words that it picks from. */
  readonly shown: number | readonly Uint8Array[];
  readonly pad?: number;
}

function words(text: string, letters?: number): Uint8Array[] {
  return text.split(" ").map((word) => encodeUtf8(word.slice(0, letters)));
}

const MONTHS =
  "January February March April May June July August September October November December";
const WEEKDAYS = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday";

const year: Read = (_, civil) => civil / 10_000 | 0;
const monthIndex: Read = (_, civil) => (civil / 100 | 0) % 100 - 1;
const weekdayIndex: Read = (days) => weekdayOf(days) - 1;
const hour: Read = (_days, _civil, micros) => micros / (3600 * MICROS_PER_SECOND) | 0;

function daysIntoYear(days: number): number {
  return days - dayOf(civilOf(days) / 10_000 | 0, 1, 1)!;
}

/** An ISO week belongs to the year of its Thursday. */
function thursdayOf(days: number): number {
  return days - weekdayOf(days) + 4;
}

const DATE_FIELDS: Readonly<Record<string, Field>> = {
  Y: { read: year, shown: 4 },
  y: { read: (days, civil) => year(days, civil, 0) % 100, shown: 2 },
  m: { read: (days, civil) => monthIndex(days, civil, 0) + 1, shown: 2 },
  B: { read: monthIndex, shown: words(MONTHS) },
  b: { read: monthIndex, shown: words(MONTHS, 3) },
  d: { read: (_, civil) => civil % 100, shown: 2 },
  e: { read: (_, civil) => civil % 100, shown: 2, pad: SPACE },
  j: { read: (days) => daysIntoYear(days) + 1, shown: 3 },
  A: { read: weekdayIndex, shown: words(WEEKDAYS) },
  a: { read: weekdayIndex, shown: words(WEEKDAYS, 3) },
  u: { read: weekdayOf, shown: 1 },
  w: { read: (days) => weekdayOf(days) % 7, shown: 1 },
  G: { read: (days) => civilOf(thursdayOf(days)) / 10_000 | 0, shown: 4 },
  V: { read: (days) => (daysIntoYear(thursdayOf(days)) / 7 | 0) + 1, shown: 2 },
  U: { read: (days) => (daysIntoYear(days) + 7 - weekdayOf(days) % 7) / 7 | 0, shown: 2 },
  W: { read: (days) => (daysIntoYear(days) + 8 - weekdayOf(days)) / 7 | 0, shown: 2 },
};

const CLOCK_FIELDS: Readonly<Record<string, Field>> = {
  H: { read: hour, shown: 2 },
  I: { read: (_days, _civil, micros) => (hour(0, 0, micros) + 11) % 12 + 1, shown: 2 },
  p: { read: (_days, _civil, micros) => hour(0, 0, micros) / 12 | 0, shown: words("AM PM") },
  M: { read: (_days, _civil, micros) => (micros / (60 * MICROS_PER_SECOND) | 0) % 60, shown: 2 },
  S: { read: (_days, _civil, micros) => (micros / MICROS_PER_SECOND | 0) % 60, shown: 2 },
  f: { read: (_days, _civil, micros) => micros % MICROS_PER_SECOND, shown: 6 },
};

const SHORTHANDS: Readonly<Record<string, string>> = {
  F: "%Y-%m-%d",
  T: "%H:%M:%S",
  R: "%H:%M",
  Z: "UTC",
  z: "+0000",
};

function literal(text: string): Field {
  return { read: () => 0, shown: [encodeUtf8(text)] };
}

function fieldsOf(pattern: string, hasDate: boolean): Field[] {
  return [...pattern.matchAll(/%(-?)(.?)|[^%]+/gsu)].flatMap(([written, unpadded, code]) => {
    if (code === undefined || code === "%") return literal(code ?? written);
    if (code in SHORTHANDS) return fieldsOf(SHORTHANDS[code]!, hasDate);
    if (code in DATE_FIELDS && !hasDate) {
      throw new ZiqError("invalid", `a time has no date for ${written} to show`);
    }
    const field = DATE_FIELDS[code] ?? CLOCK_FIELDS[code];
    if (field === undefined) {
      const codes = Object.keys({ ...DATE_FIELDS, ...CLOCK_FIELDS, ...SHORTHANDS, "%": "" });
      throw new ZiqError("invalid", `FORMAT has no code ${printable(written)}`, {
        hint: `it has %${codes.join(" %")}`,
      });
    }
    return unpadded && typeof field.shown === "number" ? { ...field, shown: 1 } : field;
  });
}

const parsed = remembered((pattern) => fieldsOf(pattern, true));

export function checkFormat(pattern: string, [type]: readonly ValueType[]): void {
  if (pattern.length > LIMITS.patternCharacters) {
    const limit = counted(LIMITS.patternCharacters, "character");
    throw new ZiqError("limit", `this format is longer than the limit of ${limit}`);
  }
  if (type!.kind === "time") fieldsOf(pattern, false);
  else parsed(pattern);
}

function writePadded(buffer: ByteBuffer, value: number, width: number, pad: number): void {
  let digits = 1;
  for (let bound = 10; bound <= value; bound *= 10) digits++;
  width = Math.max(width, digits);
  const bytes = buffer.reserve(width);
  const last = buffer.length + width - 1;
  for (let at = last; at >= buffer.length; at--, value = value / 10 | 0) {
    bytes[at] = value === 0 && at < last ? pad : ZERO + value % 10;
  }
  buffer.length += width;
}

export const format: Kernel = (args, call) => {
  const fields = parsed(call.setting);
  const { days, micros } = momentsOf(args, 0, call);
  const builder = new TextBuilder(call.length);
  for (let row = 0; row < call.length; row++) {
    const civil = civilOf(days[row]!);
    for (const { read, shown, pad = ZERO } of fields) {
      const value = read(days[row]!, civil, micros[row]!);
      if (typeof shown === "number") writePadded(builder.buffer, value, shown, pad);
      else builder.buffer.append(shown[value]!);
    }
    builder.endRow();
  }
  return builder.finish();
};

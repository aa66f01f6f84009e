// Dates are days since 1970, times are microseconds since midnight, and datetimes are
// microseconds since 1970. All are UTC in the proleptic Gregorian calendar.
import { type Integer, toInteger } from "./integer.ts";

export const MICROS_PER_SECOND = 1_000_000;
export const MICROS_PER_DAY = 86_400 * MICROS_PER_SECOND;
/** 0001-01-01 and 9999-12-31. */
export const FIRST_DAY = -719_162;
export const LAST_DAY = 2_932_896;

const DAYS_PER_400_YEARS = 146_097;
/** From 0000-03-01 to 1970-01-01. Years start in March here, which puts the leap day last. */
const EPOCH_SHIFT = 719_468;

/** The day of a calendar date, or undefined if there is no such date in the years 1 to 9999. */
export function dayOf(year: number, month: number, day: number): number | undefined {
  const leap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const monthDays = month === 2 ? (leap ? 29 : 28) : 30 + ((month + (month >> 3)) & 1);
  if (!(year >= 1 && year <= 9999 && month >= 1 && month <= 12 && day >= 1 && day <= monthDays)) {
    return undefined;
  }
  const years = month <= 2 ? year - 1 : year;
  const leapDays = (years >> 2) - (years / 100 | 0) + (years / 400 | 0);
  const dayOfYear = ((153 * ((month + 9) % 12) + 2) / 5 | 0) + day - 1;
  return years * 365 + leapDays + dayOfYear - EPOCH_SHIFT;
}

/** The calendar date of a day, as the number YYYYMMDD. */
export function civilOf(days: number): number {
  const era = Math.floor((days + EPOCH_SHIFT) / DAYS_PER_400_YEARS);
  const day = days + EPOCH_SHIFT - era * DAYS_PER_400_YEARS;
  const year = (day - (day / 1460 | 0) + (day / 36_524 | 0) - (day / 146_096 | 0)) / 365 | 0;
  const dayOfYear = day - (year * 365 + (year >> 2) - (year / 100 | 0));
  const shiftedMonth = (5 * dayOfYear + 2) / 153 | 0;
  const month = (shiftedMonth + 2) % 12 + 1;
  const dayOfMonth = dayOfYear - ((153 * shiftedMonth + 2) / 5 | 0) + 1;
  return (era * 400 + year + (month <= 2 ? 1 : 0)) * 10_000 + month * 100 + dayOfMonth;
}

export function joinDatetime(days: number, micros: number): Integer {
  return Math.abs(days) < 100_000
    ? days * MICROS_PER_DAY + micros
    : toInteger(BigInt(days) * BigInt(MICROS_PER_DAY) + BigInt(micros));
}

export function splitDatetime(value: Integer): [days: number, micros: number] {
  const rest = typeof value === "number"
    ? value % MICROS_PER_DAY
    : Number(value % BigInt(MICROS_PER_DAY));
  const micros = (rest + MICROS_PER_DAY) % MICROS_PER_DAY;
  return [Math.round((Number(value) - micros) / MICROS_PER_DAY) + 0, micros];
}

function padded(value: number, width: number): string {
  return String(Math.floor(value)).padStart(width, "0");
}

/** `2000-01-31`. */
export function formatDate(days: number): string {
  const civil = civilOf(days);
  return `${padded(civil / 10_000, 4)}-${padded(civil / 100 % 100, 2)}-${padded(civil % 100, 2)}`;
}

/** `12:04:54.874`, the fraction without trailing zeros and left out when zero. */
export function formatTime(micros: number): string {
  const seconds = Math.floor(micros / MICROS_PER_SECOND);
  const fraction = micros % MICROS_PER_SECOND;
  const clock = [seconds / 3600, seconds / 60 % 60, seconds % 60].map((part) => padded(part, 2));
  return clock.join(":") + (fraction === 0 ? "" : `.${padded(fraction, 6).replace(/0+$/, "")}`);
}

/** `2000-01-31T12:45:00Z`. */
export function formatDatetime(value: Integer): string {
  const [days, micros] = splitDatetime(value);
  return `${formatDate(days)}T${formatTime(micros)}Z`;
}

/** A date, a time or a datetime, whichever a text spelled. */
export interface Moment {
  readonly kind: "date" | "time" | "datetime";
  readonly value: Integer;
}

const DATE = /^(\d{4})([-/])(\d\d?)\2(\d\d?)(?:[-T _t](.+))?$/;
const TIME = /^(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:[Zz]|([-+])(\d\d)(?::?(\d\d))?)?$/;

/**
 * Reads ISO 8601 with an optional offset, or the same with slashes (`2024/01/31-12:45`).
 * On failure it returns the reason, which reads after the text and "is".
 */
export function parseMoment(text: string): Moment | string {
  const date = DATE.exec(text);
  const clock = date === null ? text : date[5];
  const time = clock === undefined ? undefined : TIME.exec(clock);
  if (time === null) {
    return /^\d\d?[-/.]\d\d?[-/.]\d{2,4}\b/.test(text)
      ? "ambiguous: write the year first, then the month and the day"
      : "not a date or time like 2024/01/31, 12:45 or 2024/01/31-12:45";
  }
  const days = date === null ? 0 : dayOf(Number(date[1]), Number(date[3]), Number(date[4]));
  if (days === undefined) return "not a day in the calendar";
  if (time === undefined) return { kind: "date", value: days };
  const part = (group: number): number => Number(time[group] ?? 0);
  if (part(1) > 23 || part(2) > 59 || part(3) > 59 || part(6) > 23 || part(7) > 59) {
    return "not a time on the clock";
  }
  const fraction = (time[4] ?? "").padEnd(6, "0");
  if (/[1-9]/.test(fraction.slice(6))) return "finer than a microsecond";
  const offset = (time[5] === "-" ? -1 : 1) * (part(6) * 60 + part(7));
  const seconds = (part(1) * 60 + part(2) - offset) * 60 + part(3);
  const [carry, micros] = splitDatetime(seconds * MICROS_PER_SECOND + Number(fraction.slice(0, 6)));
  if (date === null) return { kind: "time", value: micros };
  if (days + carry < FIRST_DAY || days + carry > LAST_DAY) return "outside the years 1 to 9999";
  return { kind: "datetime", value: joinDatetime(days + carry, micros) };
}

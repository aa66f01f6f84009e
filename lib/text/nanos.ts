// Nanoseconds since 1970, which timestamps of every unit and datetimes can all be put in.
import { type Integer, toInteger } from "./integer.ts";
import { FIRST_DAY, LAST_DAY, MICROS_PER_DAY, parseMoment, splitDatetime } from "./time.ts";

export const NANOS_PER_MICRO = 1000n;
/** The digits of a fraction of a second that come after the microseconds. */
const FINE_DIGITS = /(?<=:\d\d[.,]\d{6})\d+/;

export function floorDivide(value: bigint, by: bigint): bigint {
  return value / by - BigInt(value % by < 0n);
}

/** Nanoseconds since 1970 of a date, or else why it is none. */
export function nanosAt(text: string): bigint | string {
  const fine = (FINE_DIGITS.exec(text)?.[0] ?? "").padEnd(3, "0");
  if (/[1-9]/.test(fine.slice(3))) return "finer than a nanosecond";
  const moment = parseMoment(text.replace(FINE_DIGITS, ""));
  if (typeof moment === "string") return moment;
  if (moment.kind === "time") return "a time of day with no date";
  const micros = BigInt(moment.value) * BigInt(moment.kind === "date" ? MICROS_PER_DAY : 1);
  return micros * NANOS_PER_MICRO + BigInt(fine.slice(0, 3));
}

/** The datetime that a nanosecond is in; null outside the years 1 to 9999. */
export function datetimeAt(nanos: bigint): Integer | null {
  const micros = toInteger(floorDivide(nanos, NANOS_PER_MICRO));
  const [days] = splitDatetime(micros);
  return days >= FIRST_DAY && days <= LAST_DAY ? micros : null;
}

/** A number that compares with counts of ticks as the moment does: between two, it ends in a half. */
export function ticksAt(nanos: bigint, nanosPerTick: number): Integer {
  const tick = BigInt(nanosPerTick);
  const ticks = floorDivide(nanos, tick);
  return nanos % tick === 0n ? toInteger(ticks) : Number(ticks) + 0.5;
}

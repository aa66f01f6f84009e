// Dates, times and datetimes in the one form that the time kernels compute in, and the units.
import { doublesOf, intVector } from "../../columns/numbers.ts";
import type { IntVector, Vector } from "../../columns/vector.ts";
import { ZiqError } from "../../text/error.ts";
import { quoted } from "../../text/printable.ts";
import { nearest } from "../../text/suggest.ts";
import {
  civilOf,
  dayOf,
  MICROS_PER_DAY,
  MICROS_PER_SECOND,
  splitDatetime,
} from "../../text/time.ts";
import type { Call } from "./definition.ts";

/** A datetime far from 1970 is more than a double holds, but each of its parts is not. */
export interface Moments {
  readonly days: Float64Array;
  /** Since midnight. */
  readonly micros: Float64Array;
}

/** The parts of an argument, which the kernel may change. */
export function momentsOf(args: readonly Vector[], index: number, call: Call): Moments {
  const vector = args[index] as IntVector;
  const days = call.arena.doubles(call.length);
  const micros = call.arena.doubles(call.length);
  if (call.argumentTypes[index]!.kind === "date") {
    days.set(doublesOf(vector, call.arena));
    micros.fill(0);
  } else if (vector.values instanceof BigInt64Array) {
    vector.values.forEach((value, row) => [days[row], micros[row]] = splitDatetime(value));
  } else {
    const values = doublesOf(vector, call.arena);
    for (let row = 0; row < days.length; row++) {
      const day = days[row] = Math.floor(values[row]! / MICROS_PER_DAY);
      micros[row] = values[row]! - day * MICROS_PER_DAY;
    }
  }
  return { days, micros };
}

/** `days * perDay + rest`, exactly. */
export function countsOf(
  days: Float64Array,
  perDay: number,
  rest: Float64Array,
  call: Call,
): Vector {
  const out = call.arena.doubles(call.length);
  for (let row = 0; row < out.length; row++) {
    const count = out[row] = days[row]! * perDay + rest[row]! + 0;
    if (Math.abs(count) <= Number.MAX_SAFE_INTEGER) continue;
    const scale = BigInt(perDay);
    return intVector(BigInt64Array.from(days, (day, i) => BigInt(day) * scale + BigInt(rest[i]!)));
  }
  return intVector(out);
}

/** Parts as the call's result. */
export function vectorOfMoments({ days, micros }: Moments, call: Call): Vector {
  if (call.type.kind === "datetime") return countsOf(days, MICROS_PER_DAY, micros, call);
  return intVector(call.type.kind === "date" ? days : micros);
}

/** Monday is 1. */
export function weekdayOf(days: number): number {
  return (((days | 0) + 3) % 7 + 7) % 7 + 1;
}

/** The month of a YYYYMMDD number, as a count from January of the year 0. */
export function monthNumberOf(civil: number): number {
  return (civil / 10_000 | 0) * 12 + (civil / 100 | 0) % 100 - 1;
}

/** A day of a month, or its last if it is shorter; NaN outside the years 1 to 9999. */
export function dayInMonth(monthNumber: number, day: number): number {
  const year = Math.floor(monthNumber / 12);
  let days: number | undefined;
  do days = dayOf(year, monthNumber - year * 12 + 1, day); while (days === undefined && day-- > 28);
  return days ?? NaN;
}

export function addMonths(days: number, months: number): number {
  const civil = civilOf(days);
  return dayInMonth(monthNumberOf(civil) + months, civil % 100);
}

/** A unit is a whole number of one of these, and has 0 for the others. */
export interface Unit {
  readonly micros: number;
  readonly days: number;
  readonly months: number;
}

const UNITS: ReadonlyMap<string, Unit> = new Map(
  Object.entries({
    microsecond: { micros: 1 },
    millisecond: { micros: 1000 },
    second: { micros: MICROS_PER_SECOND },
    minute: { micros: 60 * MICROS_PER_SECOND },
    hour: { micros: 3600 * MICROS_PER_SECOND },
    day: { days: 1 },
    week: { days: 7 },
    month: { months: 1 },
    quarter: { months: 3 },
    year: { months: 12 },
  }).map(([name, size]) => [name, { micros: 0, days: 0, months: 0, ...size }]),
);

export function findUnit(text: string): Unit | undefined {
  return UNITS.get(text.toLowerCase().replace(/s$/, ""));
}

export function unitOf(text: string): Unit {
  const unit = findUnit(text);
  if (unit !== undefined) return unit;
  const near = nearest(text, UNITS.keys());
  throw new ZiqError("invalid", `${quoted(text)} is not a unit of time`, {
    hint: near ? `did you mean '${near}'?` : `the units are ${[...UNITS.keys()].join(", ")}`,
  });
}

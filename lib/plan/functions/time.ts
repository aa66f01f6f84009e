// Functions of dates, times and datetimes.
import { doublesOf, exactNumbersOf, intVector, isBig } from "../../columns/numbers.ts";
import { specialized } from "../../columns/compiled/specialize.ts";
import type { ValueType } from "../../columns/types.ts";
import { valueAt, type Vector } from "../../columns/vector.ts";
import { ZiqError } from "../../text/error.ts";
import { quoted } from "../../text/printable.ts";
import {
  civilOf,
  FIRST_DAY,
  LAST_DAY,
  MICROS_PER_DAY,
  MICROS_PER_SECOND,
} from "../../text/time.ts";
import type { Call, FunctionDefinition, Kernel } from "./definition.ts";
import { checkFormat, format } from "./time_format.ts";
import {
  addMonths,
  countsOf,
  dayInMonth,
  findUnit,
  type Moments,
  momentsOf,
  monthNumberOf,
  type Unit,
  unitOf,
  vectorOfMoments,
  weekdayOf,
} from "./time_parts.ts";

function readEach(values: Float64Array, out: Int32Array, read: (value: number) => number): void {
  for (let row = 0; row < out.length; row++) out[row] = read(values[row]!);
}

function part(
  name: string,
  help: string,
  of: keyof Moments,
  read: (value: number) => number,
): FunctionDefinition {
  return {
    name,
    usage: `${name}(t)`,
    help,
    signatures: ["datetime -> int", of === "days" ? "date -> int" : "time -> int"],
    kernel: (args, call) => {
      const out = call.arena.ints(call.length);
      specialized(readEach, call.length, out, name)(momentsOf(args, 0, call)[of], out, read);
      return intVector(out);
    },
  };
}

function startOf(days: number, unit: Unit): number {
  if (unit.months === 0) return unit.days === 1 ? days : days - weekdayOf(days) + 1;
  const month = monthNumberOf(civilOf(days));
  return dayInMonth(month - month % unit.months, 1);
}

const trunc: Kernel = (args, call) => {
  const unit = unitOf(call.setting);
  const moments = momentsOf(args, 0, call);
  const { days, micros } = moments;
  if (unit.micros > 0) {
    for (let row = 0; row < call.length; row++) {
      micros[row] = Math.floor(micros[row]! / unit.micros) * unit.micros;
    }
  } else {
    for (let row = 0; row < call.length; row++) days[row] = startOf(days[row]!, unit);
    micros.fill(0);
  }
  return vectorOfMoments(moments, call);
};

/** Adds a number of units to each moment. A fraction of a unit goes to the nearest microsecond. */
function advance({ days, micros }: Moments, amount: Vector, unit: Unit, call: Call): void {
  const amounts = doublesOf(amount, call.arena);
  if (unit.months > 0) {
    for (let row = 0; row < call.length; row++) {
      if (Math.abs(amounts[row]! % 1) > 0) {
        call.fail("months differ in length, so a part of one has no meaning", "count in 'day'");
      }
      days[row] = addMonths(days[row]!, amounts[row]! * unit.months);
    }
    return;
  }
  // An amount is split into whole steps of days and a rest, so that no product loses digits.
  const perStep = unit.days > 0 ? 1 : MICROS_PER_DAY / unit.micros;
  const unitMicros = unit.micros || unit.days * MICROS_PER_DAY;
  const exact = isBig(amount) ? exactNumbersOf(amount) : undefined;
  for (let row = 0; row < call.length; row++) {
    const rest = exact ? Number(BigInt(exact[row]!) % BigInt(perStep)) : amounts[row]! % perStep;
    const steps = Math.round((amounts[row]! - rest) / perStep);
    const clock = micros[row]! + Math.round(rest * unitMicros);
    const carry = Math.floor(clock / MICROS_PER_DAY);
    days[row]! += steps * (unit.days || 1) + carry;
    micros[row] = clock - carry * MICROS_PER_DAY;
  }
}

/** The first row that has left the calendar, or -1. */
function firstOutside(days: Float64Array): number {
  for (let row = 0; row < days.length; row++) {
    if (!(days[row]! >= FIRST_DAY && days[row]! <= LAST_DAY)) return row;
  }
  return -1;
}

const OUTSIDE = "outside the years 1 to 9999";

const shift: Kernel = (args, call) => {
  const unit = unitOf(call.setting);
  if (call.type.kind === "date" && unit.micros > 0) {
    call.fail(
      `a date cannot be shifted by ${quoted(call.setting)}`,
      "SHIFT(DATETIME(...), ...) starts from its midnight",
    );
  }
  const moments = momentsOf(args, 0, call);
  advance(moments, args[1]!, unit, call);
  const row = call.type.kind === "time" ? -1 : firstOutside(moments.days);
  if (row >= 0) call.fail(`SHIFT by ${valueAt(args[1]!, row)} gives a time ${OUTSIDE}`);
  return vectorOfMoments(moments, call);
};

const fromUnix: Kernel = ([amount], call) => {
  const days = call.arena.doubles(call.length).fill(0);
  const moments = { days, micros: call.arena.doubles(call.length).fill(0) };
  const unit = unitOf(call.setting);
  advance(moments, amount!, unit, call);
  const row = firstOutside(days);
  if (row >= 0) {
    const mayBeFiner = unit.micros === MICROS_PER_SECOND;
    call.fail(
      `FROM_UNIX of ${valueAt(amount!, row)} gives a time ${OUTSIDE}`,
      mayBeFiner ? "if it counts milliseconds, write FROM_UNIX(..., 'millisecond')" : undefined,
    );
  }
  return vectorOfMoments(moments, call);
};

const MONTH_OF_EPOCH = 1970 * 12;

const toUnix: Kernel = (args, call) => {
  const unit = unitOf(call.setting);
  const { days, micros } = momentsOf(args, 0, call);
  if (unit.micros > 0) {
    for (let row = 0; row < call.length; row++) {
      micros[row] = Math.floor(micros[row]! / unit.micros);
    }
    return countsOf(days, MICROS_PER_DAY / unit.micros, micros, call);
  }
  for (let row = 0; row < call.length; row++) {
    const count = unit.days > 0 ? days[row]! : monthNumberOf(civilOf(days[row]!)) - MONTH_OF_EPOCH;
    days[row] = Math.floor(count / (unit.days || unit.months));
  }
  return intVector(days);
};

/** The most months that can be added to one day without passing another, or reaching it if `short`. */
function monthsBetween(from: number, to: number, short: boolean): number {
  const months = monthNumberOf(civilOf(to)) - monthNumberOf(civilOf(from));
  return addMonths(from, months) > to - Number(short) ? months - 1 : months;
}

const diff: Kernel = (args, call) => {
  const unit = unitOf(call.setting);
  const { days, micros } = momentsOf(args, 0, call);
  const earlier = momentsOf(args, 1, call);
  for (let row = 0; row < call.length; row++) {
    const a = days[row]!;
    const b = earlier.days[row]!;
    const clock = micros[row]! - earlier.micros[row]!;
    const sign = (a - b || clock) < 0 ? -1 : 1;
    // The last day is short if the later moment has the earlier time of day.
    const short = sign * clock < 0;
    const whole = unit.months > 0
      ? monthsBetween(Math.min(a, b), Math.max(a, b), short)
      : Math.abs(a - b) - Number(short);
    const rest = sign * clock + (short ? MICROS_PER_DAY : 0);
    days[row] = sign * Math.floor(whole / (unit.months || unit.days || 1));
    micros[row] = unit.micros > 0 ? sign * Math.floor(rest / unit.micros) : 0;
  }
  return countsOf(days, unit.micros > 0 ? MICROS_PER_DAY / unit.micros : 1, micros, call);
};

function checkUnit(text: string, [first]: readonly ValueType[]): void {
  if (unitOf(text).micros === 0 && first!.kind === "time") {
    throw new ZiqError("invalid", `${quoted(text)} is too long a unit for a time of day`, {
      hint: "the longest is 'hour'",
    });
  }
}

const KINDS = ["date", "datetime", "time"];

export const TIME_FUNCTIONS: readonly FunctionDefinition[] = [
  part("YEAR", "The year", "days", (days) => civilOf(days) / 10_000 | 0),
  part("MONTH", "The month, from 1 to 12", "days", (days) => (civilOf(days) / 100 | 0) % 100),
  part("DAY", "The day of the month, from 1", "days", (days) => civilOf(days) % 100),
  part("WEEKDAY", "The day of the week, from 1 for Monday to 7", "days", weekdayOf),
  part("HOUR", "The hour, from 0 to 23", "micros", (micros) => micros / 3.6e9 | 0),
  part("MINUTE", "The minute, from 0 to 59", "micros", (micros) => (micros / 6e7 | 0) % 60),
  part("SECOND", "The whole second, from 0 to 59", "micros", (micros) => (micros / 1e6 | 0) % 60),
  {
    name: "TRUNC",
    usage: "TRUNC(t, unit)",
    help: "The start of t's 'hour', 'week', 'month' or other unit",
    signatures: KINDS.map((kind) => `${kind} str -> ${kind}`),
    kernel: trunc,
    setting: { argument: 1, check: checkUnit },
  },
  {
    name: "SHIFT",
    usage: "SHIFT(t, n, unit)",
    help: "t moved by n units; a day that the new month lacks becomes its last",
    signatures: KINDS.map((kind) => `${kind} int str -> ${kind}`),
    kernel: shift,
    canFail: ([first]) => first!.kind !== "time",
    setting: {
      argument: 2,
      check: checkUnit,
      needsDatetime: (text) => (findUnit(text)?.micros ?? 0) > 0,
    },
  },
  {
    name: "DIFF",
    usage: "DIFF(later, earlier, unit)",
    help: "The whole units between two moments; negative if `later` is the earlier",
    signatures: KINDS.map((kind) => `${kind} ${kind} str -> int`),
    kernel: diff,
    setting: { argument: 2, check: checkUnit },
  },
  {
    name: "FORMAT",
    usage: "FORMAT(t, format)",
    help: "t as text, by the codes of strftime, as in '%Y-%m'",
    signatures: KINDS.map((kind) => `${kind} str -> str`),
    kernel: format,
    setting: { argument: 1, check: checkFormat },
  },
  {
    name: "FROM_UNIX",
    usage: "FROM_UNIX(n, unit = 'second')",
    help: "The datetime n units after the start of 1970",
    signatures: ["int str -> datetime", "float str -> datetime"],
    defaults: ["second"],
    kernel: fromUnix,
    canFail: () => true,
    setting: { argument: 1, check: checkUnit },
  },
  {
    name: "TO_UNIX",
    usage: "TO_UNIX(t, unit = 'second')",
    help: "The units since the start of 1970, rounded down",
    signatures: ["datetime str -> int", "date str -> int"],
    defaults: ["second"],
    kernel: toUnix,
    setting: { argument: 1, check: checkUnit },
  },
];

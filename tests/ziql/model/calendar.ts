// The functions of time, on the model's ISO text, by way of `Date` and bigint microseconds.
import { Failed } from "./outcomes.ts";

const DAY = 86_400_000_000n;
const MICROS = {
  microsecond: 1n,
  millisecond: 1000n,
  second: 1_000_000n,
  minute: 60_000_000n,
  hour: 3_600_000_000n,
  day: DAY,
  week: 7n * DAY,
};
const MONTHS = { month: 1n, quarter: 3n, year: 12n };

export const CLOCK_UNITS = Object.keys(MICROS).slice(0, 5);
export const DAY_UNITS = ["day", "week", ...Object.keys(MONTHS)];

const remainder = (a: bigint, b: bigint) => (a % b + b) % b;
const floored = (a: bigint, b: bigint) => (a - remainder(a, b)) / b;
const kindOf = (t: string) => t.length === 10 ? "date" : t.length === 15 ? "time" : "datetime";

export function asDatetime(t: string) {
  return { date: `${t}T00:00:00.000000`, time: `1970-01-01T${t}`, datetime: t }[kindOf(t)];
}

function microsOf(t: string) {
  const full = asDatetime(t);
  return BigInt(Date.parse(`${full.slice(0, 19)}Z`)) * 1000n + BigInt(full.slice(20));
}

const [FIRST, LAST] = ["0001-01-01", "9999-12-31T23:59:59.999999"].map(microsOf);

function momentAt(micros: bigint, kind: string) {
  if (kind === "time") return momentAt(remainder(micros, DAY), "datetime").slice(11);
  if (micros < FIRST || micros > LAST) throw new Failed("outside the calendar");
  const seconds = new Date(Number(floored(micros, 1000n))).toISOString().slice(0, 20);
  const full = seconds + String(remainder(micros, MICROS.second)).padStart(6, "0");
  return kind === "date" ? full.slice(0, 10) : full;
}

const monthOf = (t: string) => BigInt(t.slice(0, 4)) * 12n + BigInt(t.slice(5, 7)) - 1n;

/** The same day and time in another month, or that month's last day. */
function inMonth(t: string, month: bigint) {
  if (month < 12n || month >= 120_000n) throw new Failed("outside the calendar");
  const last = new Date(0);
  last.setUTCFullYear(Number(month / 12n), Number(month % 12n) + 1, 0);
  const end = last.toISOString().slice(0, 10);
  return [end.slice(0, 8) + t.slice(8, 10), end].sort()[0] + t.slice(10);
}

export const part = (from: number, to: number) => (t) => BigInt(asDatetime(t).slice(from, to));
export const weekday = (t) => BigInt(new Date(`${t.slice(0, 10)}T00:00Z`).getUTCDay() || 7);

export function shift(t: string, n: bigint, unit: string) {
  if (unit in MONTHS) return inMonth(t, monthOf(t) + n * MONTHS[unit]);
  const kind = kindOf(t) === "date" && CLOCK_UNITS.includes(unit) ? "datetime" : kindOf(t);
  return momentAt(microsOf(t) + n * MICROS[unit], kind);
}

export function truncate(t: string, unit: string) {
  if (unit === "week") return shift(truncate(t, "day"), 1n - weekday(t), "day");
  if (unit in MICROS) return momentAt(floored(microsOf(t), MICROS[unit]) * MICROS[unit], kindOf(t));
  const first = `${t.slice(0, 8)}01${truncate(t, "day").slice(10)}`;
  return inMonth(first, monthOf(t) - monthOf(t) % MONTHS[unit]);
}

export function between(later: string, earlier: string, unit: string) {
  if (unit in MICROS) return (microsOf(later) - microsOf(earlier)) / MICROS[unit];
  if (later < earlier) return -between(earlier, later, unit);
  const isShort = inMonth(earlier, monthOf(later)) > later;
  return (monthOf(later) - monthOf(earlier) - BigInt(isShort)) / MONTHS[unit];
}

export const fromUnix = (n: bigint, unit = "second") => shift(asDatetime("1970-01-01"), n, unit);

export function toUnix(t: string, unit = "second") {
  return unit in MICROS
    ? floored(microsOf(t), MICROS[unit])
    : floored(monthOf(t) - monthOf("1970-01"), MONTHS[unit]);
}

const CODES = { Y: [0, 4], m: [5, 7], d: [8, 10], H: [11, 13], M: [14, 16], S: [17, 19] };

export function format(t: string, pattern: string) {
  return pattern.replace(/%(.)/g, (_, code) => asDatetime(t).slice(...CODES[code]));
}

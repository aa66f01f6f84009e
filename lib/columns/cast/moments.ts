// Dates and times as people write them. Each is respelled year first and left to `parseMoment`.
import type { Integer } from "../../text/integer.ts";
import { joinDatetime, type Moment, parseMoment, splitDatetime } from "../../text/time.ts";
import { DATE_ORDERS, type DateOrder, type Style } from "./style.ts";
import { fromZone, splitZone } from "./zones.ts";

const LONGEST = 100;
/** As spreadsheets read two-digit years. */
const FIRST_YEAR = 1930;
const MONTHS =
  "january february march april may june july august september october november december".split(
    " ",
  );

const REST = String.raw`(?:(?:,? +(?:at )?|[-T_:])(\d.*))?$`;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +/i;
const YEAR_FIRST = new RegExp(String.raw`^(\d{4})[-/.年] ?(\w+)[-/.月] ?(\d\d?)日?${REST}`, "i");
const COMPACT = /^(\d{4})(\d\d)(\d\d)$/;
const NUMERIC = new RegExp(String.raw`^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)${REST}`, "i");
const DAY_FIRST = new RegExp(
  String.raw`^(\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?([a-z]{3,})\.?,?[-/ ]?(\d{4}|\d\d)${REST}`,
  "i",
);
const MONTH_FIRST = new RegExp(
  String.raw`^([a-z]{3,})\.?[-/ ] ?(\d\d?)(?:st|nd|rd|th)?,?[-/ ](\d{4})${REST}`,
  "i",
);
const HALF_DAY = /^(\d\d?)(:\d\d(?::\d\d(?:[.,]\d+)?)?) ?([ap])\.?m\.?(.*)$/i;

/** `Jan  2 08:00:00 PST 2024`, as `date` and git print it. */
const YEAR_LAST = /^([a-z]{3}) +(\d\d?) (\d\d:\d\d:\d\d(?:\.\d+)?(?: \S+)?) (\d{4})( [-+]\d{4})?$/i;
/** `20240102T030405Z`, and Oracle's `03.04.05.123 PM`. */
const BASIC_ISO = /^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)/;
const DOTTED_CLOCK = /(?<=\d )(\d\d?)\.(\d\d)\.(\d\d)(?=(?:\.\d+)?(?: |$))/;
const PAST_MICROSECONDS = /(?<=:\d\d[.,]\d{6})\d+/;
const OFFSET = /\d:\d\d[\d:.,]* ?(?:z|[-+][\d:]+)$/i;

/** A moment, with what was assumed or lost in reading it. */
export interface Reading extends Moment {
  /** The year that two digits were taken for. */
  readonly guessedYear?: number;
  /** The name of its zone, which a datetime does not keep. */
  readonly zone?: string;
  readonly isTruncated?: boolean;
}

function respellClock(text: string): string {
  const [, hour, rest, half, offset] = HALF_DAY.exec(text) ?? [];
  if (hour === undefined || Number(hour) > 12) return text;
  return `${Number(hour) % 12 + (half!.toLowerCase() === "p" ? 12 : 0)}${rest}${offset}`;
}

type Parts = readonly [year?: string, month?: string, day?: string, clock?: string];

/** Undefined if the text does not start with a date. */
function dateParts(text: string, order: DateOrder): Parts | undefined {
  let parts = YEAR_FIRST.exec(text) ?? COMPACT.exec(text);
  if (parts !== null) return [parts[1], parts[2], parts[3], parts[4]];
  if ((parts = DAY_FIRST.exec(text))) return [parts[3], parts[2], parts[1], parts[4]];
  if ((parts = MONTH_FIRST.exec(text))) return [parts[3], parts[1], parts[2], parts[4]];
  if ((parts = NUMERIC.exec(text)) === null) return undefined;
  const [, a = "", , b, c = "", clock] = parts;
  if (order === "dmy") return [c, b, a, clock];
  if (order === "mdy") return [c, a, b, clock];
  return a.length === 2 && c.length === 2 ? [a, b, c, clock] : [];
}

function respell([, month = "", day, clock]: Parts, year: string | number): string {
  const name = month.toLowerCase();
  const named = name.length < 3 ? 0 : MONTHS.findIndex((full) => full.startsWith(name)) + 1;
  const date = `${year}-${named || month}-${day}`;
  return clock === undefined ? date : `${date}T${respellClock(clock)}`;
}

/** On failure it returns a reason, which reads after "is", or "" if there is none to add. */
export function readMoment(
  text: string,
  order: DateOrder,
  { timeZone, firstYear = FIRST_YEAR }: Style = {},
): Reading | string {
  if (text.length > LONGEST) return "";
  const tidy = text.replace(/[\u00a0\u202f]/g, " ").replace(WEEKDAY, "")
    .replace(YEAR_LAST, "$1 $2 $4 $3$5").replace(BASIC_ISO, "$1-$2-$3T$4:$5:$6")
    .replace(DOTTED_CLOCK, "$1:$2:$3");
  const [local, zone] = splitZone(tidy.replace(PAST_MICROSECONDS, ""));
  const parts = dateParts(local, order);
  const year = parts?.[0] ?? "";
  const guessedYear = year.length === 2
    ? firstYear + (Number(year) + 100 - firstYear % 100) % 100
    : undefined;
  const standard = parts === undefined ? respellClock(local) : respell(parts, guessedYear ?? year);
  const moment = parseMoment(standard);
  if (typeof moment === "string") return /^(?:ambiguous|not a date)/.test(moment) ? "" : moment;
  const isTruncated = /[1-9]/.test(PAST_MICROSECONDS.exec(tidy)?.[0] ?? "");
  const reading = { ...moment, guessedYear, isTruncated };
  if (OFFSET.test(standard)) return reading;
  if (moment.kind !== "datetime") return zone === undefined ? reading : "";
  const value = fromZone(moment.value, zone, timeZone);
  return value === undefined
    ? "in a time zone that ziq does not know"
    : { ...reading, value, zone };
}

/** Whether a date is all numbers and does not start with a full year. */
export function needsOrder(text: string): boolean {
  return NUMERIC.test(text.replace(WEEKDAY, ""));
}

/** The orders in which a date makes sense, with what it means in each. */
export function momentReadings(text: string, style?: Style): Map<DateOrder, Reading> {
  const readings = new Map<DateOrder, Reading>();
  const ordered = needsOrder(text);
  let moment: Reading | string | undefined;
  for (const order of DATE_ORDERS) {
    if (ordered || moment === undefined) moment = readMoment(text, order, style);
    if (typeof moment !== "string") readings.set(order, moment);
  }
  return readings;
}

export function readingsDiffer(readings: ReadonlyMap<DateOrder, Moment>): boolean {
  return new Set([...readings.values()].map(({ value }) => value)).size > 1;
}

/** Whether text that reads as a date is as likely a version or a part number, such as 1.2.10. */
export function looksLikeCode(text: string): boolean {
  return /^\d\d?[-.]\d\d?[-.]\d\d$|^\d{4}\.\d\d?\.\d$|^\d{4}\.\d\.\d\d$|^\d+$/.test(text);
}

/** A moment as a date or a datetime; undefined if that would drop a time of day, or needs a day. */
export function momentAs({ kind, value }: Moment, wanted: Moment["kind"]): Integer | undefined {
  if (kind === wanted) return value;
  if (kind === "time" || wanted === "time") return undefined;
  if (wanted === "datetime") return joinDatetime(Number(value), 0);
  const [days, micros] = splitDatetime(value);
  return micros === 0 ? days : undefined;
}

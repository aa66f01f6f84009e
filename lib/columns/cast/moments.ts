// Dates and times as people write them. Each is respelled year first and left to `parseMoment`.
import type { Integer } from "../../text/integer.ts";
import { joinDatetime, type Moment, parseMoment, splitDatetime } from "../../text/time.ts";
import { DATE_ORDERS, type DateOrder } from "./style.ts";

const LONGEST = 80;
/** Two-digit years below this are in the 2000s, as spreadsheets read them. */
const PIVOT = 30;
const MONTHS =
  "january february march april may june july august september october november december".split(
    " ",
  );

const REST = String.raw`(?:(?:,? +(?:at )?|[-T_])(\d.*))?$`;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +/i;
const YEAR_FIRST = new RegExp(String.raw`^(\d{4})[-/.年] ?(\w+)[-/.月] ?(\d\d?)日?${REST}`, "i");
const COMPACT = /^(\d{4})(\d\d)(\d\d)$/;
const NUMERIC = new RegExp(String.raw`^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)${REST}`, "i");
const DAY_FIRST = new RegExp(
  String.raw`^(\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?([a-z]{3,})\.?,?[-/ ]?(\d{4}|\d\d)${REST}`,
  "i",
);
const MONTH_FIRST = new RegExp(
  String.raw`^([a-z]{3,})\.?[-/ ](\d\d?)(?:st|nd|rd|th)?,?[-/ ](\d{4})${REST}`,
  "i",
);
const HALF_DAY = /^(\d\d?)(:\d\d(?::\d\d(?:[.,]\d+)?)?) ?([ap])\.?m\.?(.*)$/i;

function respellClock(text: string): string {
  const clock = text.replace(/ ?(?:UTC|GMT)(?=$|[-+])/, "");
  const [, hour, rest, half, zone] = HALF_DAY.exec(clock) ?? [];
  if (hour === undefined || Number(hour) > 12) return clock;
  return `${Number(hour) % 12 + (half!.toLowerCase() === "p" ? 12 : 0)}${rest}${zone}`;
}

function respell(year: string, month: string, day: string, clock?: string): string {
  const century = year.length === 4 ? 0 : Number(year) < PIVOT ? 2000 : 1900;
  const name = month.toLowerCase();
  const named = name.length < 3 ? 0 : MONTHS.findIndex((full) => full.startsWith(name)) + 1;
  const date = `${century === 0 ? year : century + Number(year)}-${named || month}-${day}`;
  return clock === undefined ? date : `${date}T${respellClock(clock)}`;
}

function respellMoment(text: string, order: DateOrder): string {
  let parts = YEAR_FIRST.exec(text) ?? COMPACT.exec(text);
  if (parts !== null) return respell(parts[1]!, parts[2]!, parts[3]!, parts[4]);
  if ((parts = DAY_FIRST.exec(text))) return respell(parts[3]!, parts[2]!, parts[1]!, parts[4]);
  if ((parts = MONTH_FIRST.exec(text))) return respell(parts[3]!, parts[1]!, parts[2]!, parts[4]);
  if ((parts = NUMERIC.exec(text)) === null) return respellClock(text);
  const [, a = "", , b = "", c = "", clock] = parts;
  if (order === "dmy") return respell(c, b, a, clock);
  if (order === "mdy") return respell(c, a, b, clock);
  return a.length === 2 && c.length === 2 ? respell(a, b, c, clock) : "";
}

/** On failure it returns a reason, which reads after "is", or "" if there is none to add. */
export function readMoment(text: string, order: DateOrder): Moment | string {
  if (text.length > LONGEST) return "";
  const tidy = text.replace(/[\u00a0\u202f]/g, " ").replace(WEEKDAY, "");
  const moment = parseMoment(respellMoment(tidy, order));
  return typeof moment === "string" && /^(?:ambiguous|not a date)/.test(moment) ? "" : moment;
}

/** Whether a date is all numbers and does not start with a full year. */
export function needsOrder(text: string): boolean {
  return NUMERIC.test(text.replace(WEEKDAY, ""));
}

/** The orders in which a date makes sense, with what it means in each. */
export function momentReadings(text: string): Map<DateOrder, Moment> {
  const readings = new Map<DateOrder, Moment>();
  const ordered = needsOrder(text);
  let moment: Moment | string | undefined;
  for (const order of DATE_ORDERS) {
    if (ordered || moment === undefined) moment = readMoment(text, order);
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

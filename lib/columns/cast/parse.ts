// The slow way from a cell's text to a value, for every spelling that scan.ts gives up on.
import type { ScalarKind, Value } from "../types.ts";
import { fitsInt64 } from "../../text/integer.ts";
import type { Moment } from "../../text/time.ts";
import { isUuid } from "../../text/uuid.ts";
import {
  momentAs,
  momentReadings,
  needsOrder,
  type Reading,
  readingsDiffer,
  readMoment,
} from "./moments.ts";
import { plainNumber, specialFloat, wholeNumber } from "./numbers.ts";
import type { Style } from "./style.ts";
import { fromZone } from "./zones.ts";

/** A value is not of its column's type. `reason` reads after "is". */
export class Misfit {
  readonly reason: string;
  readonly hint: string | undefined;

  constructor(reason: string, hint?: string) {
    this.reason = reason;
    this.hint = hint;
  }
}

/** A value can be read in two ways, and its column's style is not known yet. */
export class Unsettled {}

const NOUNS = {
  int: "an int",
  float: "a float",
  bool: "a bool",
  uuid: "a UUID",
  date: "a date",
  time: "a time",
  datetime: "a datetime",
} as const;
const ORDER_WORDS = { dmy: "day first", mdy: "month first", ymd: "year first" } as const;

const NULL_WORDS =
  /^(?:|null|none|nil|na|n\/a|#n\/a|<na>|nat|\\n|(?:\p{Sc} *)?[-–—](?: *\p{Sc})?)$/iu;

/** Whether trimmed text means "no value" in a column that does not hold text. */
export function isNullWord(text: string): boolean {
  return NULL_WORDS.test(text);
}

export type ParsedKind = Exclude<ScalarKind, "str">;

/** Reads trimmed text as a value, or throws a `Misfit` or `Unsettled`. */
export function parseValue(
  text: string,
  kind: ParsedKind,
  style: Style,
  onMoment?: (reading: Reading) => void,
): Value {
  const special = specialFloat(text);
  if (kind === "float" && special !== undefined) return special;
  // Data frames write NaN for a missing value of any type.
  if (isNullWord(text) || Number.isNaN(special)) return null;
  if (kind === "int" || kind === "float") return parseNumber(text, kind, style);
  if (kind === "bool") {
    if (/^(?:true|t|yes|y|on|1)$/i.test(text)) return true;
    if (/^(?:false|f|no|n|off|0)$/i.test(text)) return false;
    throw new Misfit("not a bool", "write true or false");
  }
  if (kind !== "uuid") {
    const moment = parseMoment(text, kind, style);
    const value = momentAs(moment, kind);
    if (value === undefined) throw new Misfit(`${NOUNS[moment.kind]}, not ${NOUNS[kind]}`);
    onMoment?.(moment);
    return moment.kind === kind || kind === "date"
      ? value
      : fromZone(value, undefined, style.timeZone)!;
  }
  const uuid = text.replace(/^\{(.{36})\}$/, "$1")
    .replace(/^(\w{8})(\w{4})(\w{4})(\w{4})(\w{12})$/, "$1-$2-$3-$4-$5");
  if (isUuid(uuid)) return uuid;
  throw new Misfit("not a UUID");
}

function parseNumber(text: string, kind: "int" | "float", { decimal }: Style): Value {
  const plain = plainNumber(text, decimal ?? ".");
  const other = plainNumber(text, decimal === "," ? "." : ",");
  if (decimal === undefined && other !== undefined && other !== plain) throw new Unsettled();
  if (plain === undefined) {
    if (other === undefined) throw new Misfit(`not ${NOUNS[kind]}`);
    const mark = decimal === "," ? "comma" : "point";
    const hint = "write every number of the column one way; --decimal says which";
    throw new Misfit(`not ${NOUNS[kind]} with a decimal ${mark}`, hint);
  }
  if (kind === "float") {
    if (Number.isFinite(Number(plain))) return Number(plain);
    throw new Misfit("too large for a float");
  }
  const whole = wholeNumber(plain);
  if (whole === undefined) throw new Misfit("not an int: it has a fraction");
  if (!fitsInt64(whole)) throw new Misfit("too large for an int, which has 64 bits");
  return whole;
}

function parseMoment(text: string, kind: Moment["kind"], given: Style): Reading {
  const { dateOrder } = given;
  // A day is the same day in every zone.
  const style = kind === "date" ? { firstYear: given.firstYear } : given;
  if (dateOrder === undefined && needsOrder(text)) {
    const readings = momentReadings(text, style);
    if (readingsDiffer(readings)) throw new Unsettled();
    for (const moment of readings.values()) return moment;
  }
  const moment = readMoment(text, dateOrder ?? "dmy", style);
  if (typeof moment !== "string") return moment;
  if (dateOrder !== undefined && momentReadings(text).size > 0) {
    const hint = "write every date of the column one way; --date-order says which";
    throw new Misfit(`not ${NOUNS[kind]} when read ${ORDER_WORDS[dateOrder]}`, hint);
  }
  const hint = /^\d{5}(?:\.\d+)?$/.test(text)
    ? "if it is a spreadsheet's count of days, format the column as dates and save it again"
    : undefined;
  throw new Misfit(moment || `not ${NOUNS[kind]}`, hint);
}

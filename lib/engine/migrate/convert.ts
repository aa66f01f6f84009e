// Values of one member type as values of another, for migrations.
import {
  elementOf,
  emptyValue,
  type MemberType,
  type ScalarKind,
  type Value,
} from "../../columns/types.ts";
import { fitsInt64, type Integer, toInteger } from "../../text/integer.ts";
import {
  formatDate,
  formatDatetime,
  formatTime,
  joinDatetime,
  parseMoment,
  splitDatetime,
} from "../../text/time.ts";
import { isUuid } from "../../text/uuid.ts";
import { NON_FINITE } from "../../ziql/bind/value.ts";

/** The nearest value of the new type, or nothing, and whether it still means the same. */
export type Converted = readonly [value: Value, exact: boolean];

const LOST: Converted = [null, false];

function asText(kind: ScalarKind, value: Value): string {
  if (kind === "date") return formatDate(value as number);
  if (kind === "time") return formatTime(value as number);
  if (kind === "datetime") return formatDatetime(value as Integer);
  return Object.is(value, -0)
    ? "-0"
    : String(value).replace("Infinity", "inf").replace("NaN", "nan");
}

/** A number's significant digits, which a float keeps only if they are few enough. */
function digitsOf(number: string): string {
  return number.replace(/e.*|[-.]/gi, "").replace(/^0+|0+$/g, "");
}

function fromText(kind: ScalarKind, text: string): Converted {
  if (kind === "uuid") return isUuid(text) ? [text.toLowerCase(), true] : LOST;
  if (kind === "bool") return /^(true|false)$/i.test(text) ? [text.length === 4, true] : LOST;
  if (kind === "int" || kind === "float") {
    if (kind === "float" && NON_FINITE.has(text)) return [NON_FINITE.get(text)!, true];
    if (!/^-?\d{1,400}(\.\d{1,2000})?(e[-+]?\d+)?$/i.test(text)) return LOST;
    const isWhole = /^-?\d+(\.0+)?$/.test(text) && !/^-0(\.0+)?$/.test(text);
    const [value, exact] = isWhole
      ? convertScalar("int", kind, toInteger(BigInt(text.split(".")[0]!)))
      : convertScalar("float", kind, Number(text));
    const keepsDigits = isWhole || digitsOf(text) === digitsOf(String(value));
    // Leading zeros, as in a postcode, are information that a number drops.
    return [value, exact && keepsDigits && !/^-?0\d/.test(text)];
  }
  const moment = parseMoment(text);
  return typeof moment === "string" ? LOST : convertScalar(moment.kind, kind, moment.value);
}

function convertScalar(from: ScalarKind, to: ScalarKind, value: Value): Converted {
  if (from === to) return to !== "int" || fitsInt64(value as Integer) ? [value, true] : LOST;
  if (to === "str") return [asText(from, value), true];
  if (from === "str") return fromText(to, value as string);
  switch (`${from} to ${to}`) {
    case "bool to int":
    case "bool to float":
      return [Number(value), true];
    case "int to bool":
    case "float to bool":
      return [value !== 0, value === 0 || value === 1];
    case "int to float":
      return Number.isFinite(Number(value))
        ? [Number(value), BigInt(Number(value)) === BigInt(value as Integer)]
        : LOST;
    case "float to int": {
      const whole = Math.trunc(value as number);
      return fitsInt64(whole) ? [toInteger(BigInt(whole)), whole === value] : LOST;
    }
    case "date to datetime":
      return [joinDatetime(value as number, 0), true];
    case "datetime to date": {
      const [days, micros] = splitDatetime(value as Integer);
      return [days, micros === 0];
    }
    case "datetime to time":
      return [splitDatetime(value as Integer)[1], false];
    default:
      return LOST;
  }
}

/** `keepsTarget` says whether a link still points at the same struct, under whatever name. */
export function converter(
  from: MemberType,
  to: MemberType,
  keepsTarget: boolean,
): (value: Value) => Converted {
  const [a, b] = [elementOf(from).kind, elementOf(to).kind];
  const element = (value: Value): Converted =>
    a !== "link" && b !== "link" ? convertScalar(a, b, value) : keepsTarget ? [value, true] : LOST;
  return (value) => {
    if (value === null) return [emptyValue(to), true];
    const items = (Array.isArray(value) ? value : [value]).map(element);
    const kept = items.map(([item]) => item).filter((item) => item !== null);
    const exact = items.every(([, exact]) => exact);
    return to.kind === "array" ? [kept, exact] : [kept[0] ?? null, exact && kept.length <= 1];
  };
}

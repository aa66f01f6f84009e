// SQLite lets any column hold any value. These are the types that a column may turn out to have.
import { MOST_PLACES, placesOf, unitsOf } from "../../columns/cast/decimal.ts";
import { parsedAsAny } from "../../columns/any/convert.ts";
import { vectorOf } from "../../columns/builder.ts";
import { textOfBytes } from "../../codecs/read/grid/value_grid.ts";
import {
  ANY,
  BYTES,
  decimalOf,
  sameType,
  type Value,
  type ValueType,
} from "../../columns/types.ts";
import { valueAt } from "../../columns/vector.ts";
import { toBase64 } from "../../text/base64.ts";
import { fitsInt64, type Integer, toInteger } from "../../text/integer.ts";
import { joinDatetime, MICROS_PER_DAY, parseMoment, splitDatetime } from "../../text/time.ts";
import { tryDecodeUtf8 } from "../../text/utf8.ts";
import { isUuid } from "../../text/uuid.ts";
import type { Stored } from "./database.ts";

/** "big" is an integer that a float would round, and "empty" the text with no characters. */
export type Class = "null" | "integer" | "big" | "real" | "text" | "empty" | "blob";

export interface Reading {
  readonly type: ValueType;
  /** Undefined for a value that the type does not hold. */
  read(value: NonNullable<Stored>): Value | undefined;
  /** The classes whose every value it holds. */
  readonly holds: readonly Class[];
}

const TEXT: ValueType = { kind: "str" };
const ISO = /^\d{4}-\d\d-\d\d(?:$|[T ]\d\d:)|^\d\d:\d\d:\d\d/;
const JULIAN_EPOCH = 2_440_587.5;

/** How numbers stand for moments: the range in which each unit is likely, and its microseconds. */
const CLOCKS = [
  [
    "Julian days",
    1_721_426,
    5_373_484,
    (n: number) => Math.round((n - JULIAN_EPOCH) * 864e5) * 1e3,
  ],
  ["seconds since 1970", 1e8, 9e9, (n: number) => Math.round(n * 1e6)],
  ["milliseconds since 1970", 1e11, 9e12, (n: number) => Math.round(n * 1e3)],
  ["microseconds since 1970", 1e14, 9e15, Math.round],
] as const;

export function clockOf(value: number | bigint): (typeof CLOCKS)[number] | undefined {
  // Zero, and a moment before 1970, are in the commonest unit.
  if (value === 0 || value === 0n || (value < 0 && value > -9e9)) return CLOCKS[1];
  return CLOCKS.find(([, least, most]) => value >= least && value <= most);
}

function datetimeOf(value: NonNullable<Stored>, isDeclared: boolean): Integer | undefined {
  if (typeof value === "object") return undefined;
  if (typeof value !== "string") return isDeclared ? clockOf(value)?.[3](Number(value)) : undefined;
  const moment = isDeclared || ISO.test(value) ? parseMoment(value) : "";
  if (typeof moment === "string" || moment.kind === "time") return undefined;
  return moment.kind === "date" ? joinDatetime(moment.value as number, 0) : moment.value;
}

function moments(declared: string): Reading[] {
  const isDeclared = /DATE|TIMESTAMP/.test(declared);
  const date = (value: NonNullable<Stored>): Value | undefined => {
    const isBare = declared === "DATE" || (typeof value === "string" && value.length <= 10);
    const moment = isBare ? datetimeOf(value, isDeclared) : undefined;
    const [days, micros = MICROS_PER_DAY] = moment === undefined ? [] : splitDatetime(moment);
    return micros === 0 ? days : undefined;
  };
  const time = (value: NonNullable<Stored>): Value | undefined => {
    const isTime = typeof value === "string" && (declared === "TIME" || ISO.test(value));
    const moment = isTime ? parseMoment(value) : "";
    return typeof moment !== "string" && moment.kind === "time" ? moment.value : undefined;
  };
  const all: Reading[] = [
    { type: { kind: "date" }, read: date, holds: [] },
    { type: { kind: "datetime" }, read: (value) => datetimeOf(value, isDeclared), holds: [] },
    { type: { kind: "time" }, read: time, holds: [] },
  ];
  return all.slice(/DATETIME|TIMESTAMP/.test(declared) ? 1 : 0);
}

function decimal(places: number): Reading {
  const read = (value: NonNullable<Stored>): Value | undefined => {
    const text = String(value);
    const isExact = /^-?\d+(?:\.\d+)?$/.test(text) && placesOf(text) <= places;
    const units = isExact ? unitsOf(text, places)?.units : undefined;
    return units !== undefined && fitsInt64(units) ? units : undefined;
  };
  return { type: decimalOf(places), read, holds: [] };
}

function textOf(value: NonNullable<Stored>): string {
  return typeof value === "object" ? textOfBytes(value) : String(value);
}

function jsonOf(value: NonNullable<Stored>): string {
  if (typeof value === "string" || typeof value === "object") return JSON.stringify(textOf(value));
  return value === Infinity ? '"inf"' : value === -Infinity ? '"-inf"' : String(value);
}

const EVERY: readonly Class[] = ["integer", "big", "real", "text", "empty", "blob"];
const BOOLS = new Map([["0", false], ["f", false], ["false", false], ["1", true], ["t", true], [
  "true",
  true,
]]);

const BOOL: Reading = {
  type: { kind: "bool" },
  read: (value) => BOOLS.get(String(value).toLowerCase()),
  holds: [],
};
const INT: Reading = {
  type: { kind: "int" },
  read: (value) => typeof value === "bigint" ? toInteger(value) : undefined,
  holds: ["integer", "big"],
};
const FLOAT: Reading = {
  type: { kind: "float" },
  read: (value) =>
    typeof value === "number" || (typeof value === "bigint" && BigInt(Number(value)) === value)
      ? Number(value)
      : undefined,
  holds: ["integer", "real"],
};
const UUID: Reading = {
  type: { kind: "uuid" },
  read: (value) =>
    typeof value === "string" && isUuid(value) && !/[A-F]/.test(value) ? value : undefined,
  holds: [],
};
const BLOB: Reading = {
  type: BYTES,
  read: (value) => typeof value === "object" ? toBase64(value) : undefined,
  holds: ["blob"],
};
const JSON_VALUE: Reading = {
  type: ANY,
  read(value) {
    let isJson = typeof value !== "object";
    const parsed = parsedAsAny(vectorOf(TEXT, [String(value)]), () => isJson = false);
    return isJson ? valueAt(parsed, 0) : undefined;
  },
  holds: [],
};
export const STR: Reading = { type: TEXT, read: textOf, holds: EVERY };
export const MIXED: Reading = { type: ANY, read: jsonOf, holds: EVERY };

/** Text that comes as its bytes, some of which may be in the encoding of an older program. */
export function bytesAsText(onOther: () => void): Reading {
  const read = (value: NonNullable<Stored>): Value => {
    const text = typeof value === "object" ? tryDecodeUtf8(value) : String(value);
    if (text === undefined) onOther();
    return text ?? new TextDecoder("windows-1252").decode(value as Uint8Array);
  };
  return { ...STR, read };
}

/** The readings that a declared type suggests, the best first. */
export function declaredReadings(declared: string): Reading[] {
  const places = Number(/^(?:DEC|NUM|MONEY)\w*\s*\(\s*\d+\s*,\s*(\d+)\s*\)/.exec(declared)?.[1]);
  if (places > 0 && places <= MOST_PLACES) return [decimal(places)];
  if (/BOOL|^BIT$/.test(declared)) return [BOOL];
  if (/^JSONB?$/.test(declared)) return [JSON_VALUE];
  if (/^[GU]UID$/.test(declared)) return [UUID];
  if (declared === "TIME") return moments(declared).slice(-1);
  if (/DATE|TIMESTAMP/.test(declared)) return moments(declared);
  if (/INT/.test(declared)) return [INT];
  if (/CHAR|CLOB|TEXT/.test(declared)) return [];
  return /BLOB/.test(declared) ? [BLOB] : /REAL|FLOA|DOUB/.test(declared) ? [FLOAT] : [];
}

/** Those that the values alone suggest. */
export const FOUND_READINGS: readonly Reading[] = [INT, FLOAT, BLOB, UUID, ...moments("")];

/** Those that give a type that the user chose. Plain text needs none. */
export function chosenReadings(type: ValueType): Reading[] {
  if (type.kind === "decimal") return [decimal(type.places)];
  const parsed = (reading: Reading, parse: (text: string) => Stored): Reading => ({
    ...reading,
    read: (value) => {
      const number = typeof value === "string" ? parse(value.trim()) : value;
      return number === null ? undefined : reading.read(number);
    },
  });
  const all: Reading[] = [
    parsed(INT, (text) => /^[-+]?\d{1,18}$/.test(text) ? BigInt(text) : null),
    parsed(FLOAT, (text) => /\d/.test(text) && Number.isFinite(+text) ? +text : null),
    { ...UUID, read: (value) => UUID.read(String(value).toLowerCase()) },
    ...[BOOL, BLOB, JSON_VALUE, MIXED, ...moments("DATE").slice(0, 2), ...declaredReadings("TIME")],
  ];
  return all.filter((reading) => sameType(reading.type, type));
}

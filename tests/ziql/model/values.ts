// Values as the model holds them: ints are bigints, and dates and times are fixed-width ISO text.
import { Buffer } from "node:buffer";
import type { Random } from "../../support/random.ts";

export const KINDS = ["int", "float", "bool", "str", "uuid", "date", "time", "datetime"];

const power = (bits: number) => 2n ** BigInt(bits);
const WIDTH_EDGES = [7, 15, 31, 32, 53].flatMap((bits) =>
  [-1n, 0n, 1n].flatMap((step) => [power(bits) + step, -power(bits) + step])
);
const DAYS = ["0001-01-01", "1600-02-29", "1969-12-31", "1970-01-01", "2255-06-05", "9999-12-31"];
const CLOCKS = ["00:00:00.000000", "00:00:00.000001", "12:45:00.874100", "23:59:59.999999"];

const NASTY = {
  int: [0n, 1n, -1n, ...WIDTH_EDGES, power(63) - 1n, power(63) - 2n, -power(63), 1n - power(63)],
  float: [0, -0, NaN, Infinity, -Infinity, 5e-324, -5e-324, 1.7976931348623157e308, 0.1, 0.5]
    .concat([-1.5, 1, 2 ** 53, -(2 ** 63), 1e21, 1 + 2 ** -52]),
  bool: [true, false],
  str: [
    "",
    " ",
    "a",
    "ab",
    "abc",
    "abc\0",
    "abcd",
    "B",
    "\0",
    "é",
    "e\u0301",
    "\uffff",
    "😀",
    "😀a",
  ]
    .concat(["\ufeffa", "\ue000", 'O\'N "x"', "a\\n", "a\r\nb\t", "// no", "null", "__proto__"])
    .concat(["x".repeat(70), `${"x".repeat(70)}y`, "é".repeat(400)]),
  uuid: ["0", "7", "8", "f"].map((digit) => asUuid(digit.repeat(32))),
  date: DAYS,
  time: CLOCKS,
  datetime: DAYS.flatMap((day) => CLOCKS.map((clock) => `${day}T${clock}`)),
};

function asUuid(hex: string) {
  return hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

export function randomUuid(random: Random) {
  const word = () => random.int(0, 2 ** 32 - 1).toString(16).padStart(8, "0");
  return asUuid(word() + word() + word() + word());
}

const iso = (milliseconds: number) => new Date(milliseconds).toISOString();

/** The n-th of a kind's ordinary values. */
function nth(kind: string, n: number) {
  const micros = String(Math.abs(n) % 1000).padStart(3, "0");
  switch (kind) {
    case "int":
      return BigInt(n);
    case "float":
      return n / 8;
    case "bool":
      return n % 2 === 0;
    case "str":
      return `${["ab", "ba", "é😀", "common prefix "][Math.abs(n) % 4]}${n.toString(7)}`;
    case "uuid":
      return asUuid(Math.abs(n).toString(16).padStart(32, "0"));
    case "date":
      return iso(n % 700_000 * 86_400_000).slice(0, 10);
    case "time":
      return iso(n % 86_400_000).slice(11, 23) + micros;
    default:
      return iso(n % 2 ** 40 * 7).slice(0, 23) + micros;
  }
}

/** How a member's values are spread. Each leads to another encoding, and other bounds. */
export const SPREADS = ["nasty", "few", "hundreds", "rising", "wide", "huge", "mostly plain"];

const CASED = [
  "ann",
  "ANN",
  "Ann",
  "bo",
  "BO",
  "Éa",
  "éA",
  "ς",
  "Σ",
  "k",
  "\u212a",
  "a\0",
  "a\x01",
  "_",
  "Z",
];

/** A member's value, or its array, as it is compared. */
export function caseless(member, value) {
  if (!member?.nocase || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => caseless(member, item));
  return value.replace(/./gsu, (letter) => letter.toUpperCase().toLowerCase());
}

export function randomValue(random: Random, kind: string, spread: string, serial = 0) {
  switch (spread) {
    case "nasty":
      return random.pick(NASTY[kind]);
    case "cased":
      return random.pick(CASED) + random.pick(["", "", String(random.int(0, 40))]);
    case "few":
      return nth(kind, random.int(-2, 4));
    case "hundreds":
      return nth(kind, random.int(-300, 600));
    case "rising":
      return nth(kind, serial);
    case "wide":
      return nth(kind, random.int(-(2 ** 30), 2 ** 30));
    case "huge":
      return nth(kind, random.int(-(2 ** 50), 2 ** 50));
    default:
      return randomValue(random, kind, random.chance(0.02) ? "nasty" : "hundreds");
  }
}

const BEYOND_SURROGATES = /[\ud800-\uffff]/;

/** Text goes by its UTF-8 bytes, and NaN comes after all numbers. */
export function compare(a, b) {
  if (typeof a === "string" && BEYOND_SURROGATES.test(a) && BEYOND_SURROGATES.test(b)) {
    return Buffer.compare(Buffer.from(a), Buffer.from(b));
  }
  if (a !== a || b !== b) return Number(a !== a) - Number(b !== b);
  return a < b ? -1 : a > b ? 1 : 0;
}

/** A text that is the same for equal values, entities and arrays of them. */
export function identity(value): string {
  if (Array.isArray(value)) return JSON.stringify(value.map(identity));
  return value === null ? "" : `=${value.serial ?? value}`;
}

export const fitsInt = (value: bigint) => BigInt.asIntN(64, value) === value;

/** A value as the library returns it, and takes it as a parameter. */
export function exported(kind: string, value) {
  if (value === null) return null;
  if (Array.isArray(value)) return value.map((item) => exported(kind, item));
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (kind !== "time" && kind !== "datetime") return value;
  return value.replace(/\.?0*$/, "") + (kind === "datetime" ? "Z" : "");
}

/** A value as a literal, in one of its spellings. */
export function literal(random: Random, kind: string, value): string {
  if (value === null) return random.pick(["null", "none", "NULL"]);
  if (Array.isArray(value)) {
    return `[${value.map((item) => literal(random, kind, item)).join(random.pick([" ", ", "]))}]`;
  }
  if (typeof value === "number") {
    if (Number.isFinite(value)) return Object.is(value, -0) ? "-0.0" : value.toExponential();
    return value !== value ? "'nan'" : value > 0 ? "'inf'" : "'-inf'";
  }
  if (typeof value !== "string") return String(value);
  if (kind === "str") return `'${value.replace(/['\\]/g, "\\$&").replaceAll("\r", "\\r")}'`;
  if (random.chance(0.5)) return `'${value}'`;
  return kind === "uuid" ? value : value.replaceAll("-", "/").replace("T", "-");
}

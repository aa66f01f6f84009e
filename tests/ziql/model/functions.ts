// What each operator and function gives for one row's values, and the types that it takes.
import * as calendar from "./calendar.ts";
import { Approximately, Failed, Undecided } from "./outcomes.ts";
import { compare, exported, fitsInt, KINDS } from "./values.ts";

const isInt = (x) => typeof x === "bigint";
const isZero = (x) => x === 0 || x === 0n;
const near = (x) => Number.isFinite(x) ? new Approximately(x, Math.abs(x) * 1e-14) : x;

export function fitted(x) {
  if (isInt(x) && !fitsInt(x)) throw new Failed("past 64 bits");
  return x;
}

export function equal(a, b) {
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length && a.every((item, i) => equal(item, b[i]));
  }
  if (Array.isArray(a ?? b)) return (a ?? b).length === 0 && undecided();
  return typeof a === "object" || b === null ? a === b : compare(a, b) === 0;
}

function round(x, digits = 0n) {
  if (isInt(x)) {
    const unit = 10n ** (digits < 0n ? -digits : 0n);
    const size = ((x < 0n ? -x : x) * 2n + unit) / (2n * unit) * unit;
    return fitted(x < 0n ? -size : size);
  }
  if (!Number.isFinite(x) || x === 0) return x;
  if (Math.abs(x) > 1e9 && digits !== 0n) return new Approximately(x, 500 + Math.abs(x) / 1e14);
  const scale = 10 ** Math.abs(Number(digits));
  const size = digits < 0n
    ? Math.round(Math.abs(x) / scale) * scale
    : Number(Math.abs(x).toFixed(Math.min(100, Number(digits))));
  return x < 0 ? -size : size;
}

function undecided(): never {
  throw new Undecided();
}

function power(x, y) {
  return x === 1 || (x === -1 && Math.abs(y) === Infinity) ? 1 : near(x ** y);
}

function text(x, kind) {
  if (kind !== "float") return String(exported(kind, x));
  if (!Number.isFinite(x)) return x > 0 ? "inf" : x < 0 ? "-inf" : "nan";
  return Object.is(x, -0) ? "-0.0" : Math.abs(x) >= 2 ** 53 ? x.toExponential() : String(x);
}

/** The model reads back what STR prints, and knows that a word is no value. Imports read more. */
function parsed(s, kind) {
  if (/^(ab|ba|é|common|x)/.test(s) && s.length !== 36) throw new Failed("no such value");
  const clock = (t) => t.replace("Z", "").padEnd(9, ".").padEnd(15, "0");
  const value = {
    int: () => /^-?\d+$/.test(s) ? fitted(BigInt(s)) : undecided(),
    float: () => Number(s.replace("inf", "Infinity")),
    bool: () => s === "true",
    uuid: () => /^[\da-f-]{36}$/.test(s) ? s : undecided(),
    date: () => /^\d{4}-\d\d-\d\d$/.test(s) ? s : undecided(),
    time: () => /^\d\d:\d\d:\d\d(\.\d+)?$/.test(s) ? clock(s) : undecided(),
    datetime: () =>
      /^[\d-]{10}T.{8,}Z$/.test(s) ? s.slice(0, 11) + clock(s.slice(11)) : undecided(),
  }[kind]();
  return text(value, kind) === s ? value : undecided();
}

function cast(x, from, to) {
  if (from === to) return x;
  if (to === "str") return text(x, from);
  if (from === "str") return parsed(x, to);
  if (to === "int" && from === "float" && !Number.isFinite(x)) throw new Failed("not finite");
  return {
    int: () => fitted(BigInt(Math.trunc(Number(x)))),
    float: () => Number(x),
    bool: () => !isZero(x),
    date: () => x.slice(0, 10),
    time: () => x.slice(11),
    datetime: () => calendar.asDatetime(x),
  }[to]();
}

function like(s, pattern, flags) {
  if (pattern.includes("\\") || pattern.split("%").length > 4) undecided();
  const source = [...pattern].map((c) => c === "%" ? ".*" : c === "_" ? "." : escaped(c)).join("");
  return new RegExp(`^${source}$`, flags).test(s);
}

const escaped = (s) => [...s].map((c) => `\\u{${c.codePointAt(0).toString(16)}}`).join("");

function slice(whole, from, to) {
  const items = [...whole].slice(Number(from), to === undefined ? undefined : Number(to));
  return Array.isArray(whole) ? items : items.join("");
}

function extract(s, pattern) {
  const match = new RegExp(pattern, "u").exec(s);
  return match && (match.length > 1 ? match[1] ?? null : match[0]);
}

const ordering = (...signs) => (a, b) => a === a && b === b && signs.includes(compare(a, b));

/** The conditions that are false if either side is null. */
const STRICT_TESTS = {
  "<": ordering(-1),
  "<=": ordering(-1, 0),
  ">": ordering(1),
  ">=": ordering(0, 1),
  CONTAINS: (s, part) => s.includes(part),
  STARTSWITH: (s, part) => s.startsWith(part),
  ENDSWITH: (s, part) => s.endsWith(part),
  ICONTAINS: (s, part) => new RegExp(escaped(part), "iu").test(s),
  LIKE: (s, pattern) => like(s, pattern, "su"),
  ILIKE: (s, pattern) => like(s, pattern, "isu"),
  MATCHES: (s, pattern) => new RegExp(pattern, "u").test(s),
};

/** A condition, before any `!`. A set of entities is a `Set`. */
export function holds(held, operator, wanted) {
  if (operator in STRICT_TESTS) {
    return held !== null && wanted !== null && STRICT_TESTS[operator](held, wanted);
  }
  const isSet = wanted instanceof Set;
  if (operator === "=" && !isSet) return equal(held, wanted);
  const isAmong = (a) => isSet ? wanted.has(a) : (wanted ?? []).some((b) => equal(a, b));
  const items = Array.isArray(held) ? held : [held];
  return items.some(isAmong) && (operator !== "ALLIN" || items.every(isAmong));
}

const NUMBERS = ["int int: int", "float float: float"];
const SAME = ["int: int", "float: float"];
const DAYS = ["date: int", "datetime: int"];
const CLOCKS = ["time: int", "datetime: int"];
const CASTS = {
  int: ["float", "bool", "printed"],
  float: ["int", "bool", "printed"],
  bool: ["int", "float", "printed"],
  str: KINDS,
  uuid: ["printed"],
  date: ["datetime", "printed"],
  time: ["datetime", "printed"],
  datetime: ["date", "printed"],
};

/**
 * Each name's signatures, and its value where no argument is null. In a signature `T` is any type,
 * `S` any plain one, and words such as `unit` are constants that the generator knows how to make.
 * `this` is the call's node. IF, COALESCE and TRY are not here, since they steer the evaluation.
 */
export const FUNCTIONS = {
  "+": [[...NUMBERS, "str str: str"], (a, b) => fitted(a + b)],
  "-": [NUMBERS, (a, b) => fitted(a - b)],
  "*": [NUMBERS, (a, b) => fitted(a * b)],
  "/": [["number number: float"], (a, b) => isZero(b) ? null : Number(a) / Number(b)],
  "%": [NUMBERS, (a, b) => isZero(b) ? null : fitted(a % b)],
  NEGATE: [SAME, (a) => fitted(-a)],
  DIV: [NUMBERS, (a, b) => isZero(b) ? null : isInt(a) ? fitted(a / b) : Math.trunc(a / b)],
  ABS: [SAME, (a) => isInt(a) ? fitted(a < 0n ? -a : a) : Math.abs(a)],
  ROUND: [[...SAME, "int digits: int", "float digits: float"], round],
  FLOOR: [SAME, (a) => isInt(a) ? a : Math.floor(a)],
  CEIL: [SAME, (a) => isInt(a) ? a : Math.ceil(a)],
  POW: [["number digits: float"], (a, b) => power(Number(a), Number(b))],
  SQRT: [["number: float"], (a) => a < 0 ? null : Math.sqrt(Number(a))],
  LN: [["number: float"], (a) => a <= 0 ? null : Math.log(Number(a))],
  LOG10: [["number: float"], (a) => a <= 0 ? null : Math.log10(Number(a))],
  EXP: [["number: float"], (a) => Math.exp(Number(a))],
  NULLIF: [["S S: S"], (a, b) => equal(a, b) ? null : a],
  LEAST: [["S S: S", "S S S: S"], (...all) => all.reduce((a, b) => compare(b, a) < 0 ? b : a)],
  GREATEST: [["S S: S", "S S S: S"], (...all) => all.reduce((a, b) => compare(b, a) > 0 ? b : a)],
  LOWER: [["str: str"], (s) => s.toLowerCase()],
  UPPER: [["str: str"], (s) => s.toUpperCase()],
  TRIM: [["str: str"], (s) => s.replace(/^\p{White_Space}+|\p{White_Space}+$/gu, "")],
  LENGTH: [["str: int", "[]T: int"], (s) => BigInt([...s].length)],
  SLICE: [["str int int: str", "str digits: str", "[]T int int: []T", "[]T digits: []T"], slice],
  AT: [["[]T int: T", "[]T digits: T"], (items, i) => items.at(Number(i)) ?? null],
  REPLACE: [["str part str: str"], (s, old, next) => old === "" ? s : s.split(old).join(next)],
  SPLIT: [["str part: []str"], (s, separator) => separator === "" ? [...s] : s.split(separator)],
  JOIN: [["[]S part: str"], function (items, separator) {
    return items.map((item) => text(item, this.args[0].type.kind)).join(separator);
  }],
  CONCAT: [["plain: str", "plain plain plain: str"], function (...all) {
    return all.map((x, i) => x === null ? "" : text(x, this.args[i].type.kind)).join("");
  }],
  EXTRACT: [["str regex: str"], extract],
  YEAR: [DAYS, calendar.part(0, 4)],
  MONTH: [DAYS, calendar.part(5, 7)],
  DAY: [DAYS, calendar.part(8, 10)],
  WEEKDAY: [DAYS, calendar.weekday],
  HOUR: [CLOCKS, calendar.part(11, 13)],
  MINUTE: [CLOCKS, calendar.part(14, 16)],
  SECOND: [CLOCKS, calendar.part(17, 19)],
  TRUNC: [["date unit: date", "datetime unit: datetime", "time clock: time"], calendar.truncate],
  SHIFT: [
    ["date int days: date", "date int clock: datetime", "datetime int unit: datetime"]
      .concat("time int clock: time"),
    calendar.shift,
  ],
  DIFF: [
    ["date date unit: int", "datetime datetime unit: int", "time time clock: int"],
    calendar.between,
  ],
  FORMAT: [["date format: str", "datetime format: str"], calendar.format],
  FROM_UNIX: [["int: datetime", "int unit: datetime"], calendar.fromUnix],
  TO_UNIX: [["datetime: int", "datetime unit: int", "date unit: int"], calendar.toUnix],
  ...Object.fromEntries(
    Object.entries(CASTS).map(([to, froms]) => [to.toUpperCase(), [
      froms.map((from) => `${from}: ${to}`),
      function (x) {
        return cast(x, this.args[0].type.kind, to);
      },
    ]]),
  ),
};

export function called(node, values) {
  const seesNulls = node.call === "NULLIF" || node.call === "CONCAT";
  if (values.includes(null) && !seesNulls) return null;
  return FUNCTIONS[node.call][1].apply(node, values);
}

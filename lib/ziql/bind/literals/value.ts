// From literals and parameters to values of a member's type.
import { type ScalarKind, type Value, type ValueType } from "../../../columns/types.ts";
import { shortened, spellName, spellText } from "../../../plan/spelling.ts";
import type { Span } from "../../../plan/tree.ts";
import { fromBase64, toBase64 } from "../../../text/base64.ts";
import { fitsInt64, type Integer, toInteger } from "../../../text/integer.ts";
import { LIMITS } from "../../../text/limits.ts";
import { joinDatetime, type Moment, parseMoment, splitDatetime } from "../../../text/time.ts";
import { isUuid } from "../../../text/uuid.ts";
import { nameHint, type Scope } from "../scope/scope.ts";
import { sqlNameHint } from "../calls/sql_functions.ts";
import type { Literal, Name } from "../../syntax/tree.ts";

const SHOWN_CHARACTERS = 60;
/** More than any result has, and exact even when two are added. */
const MOST_ROWS = 2 ** 52;
/** The floats that are written as text. */
export const NON_FINITE: ReadonlyMap<string, number> = new Map([["nan", NaN], ["inf", Infinity], [
  "-inf",
  -Infinity,
]]);
export const EXPECTED: Readonly<Record<ScalarKind, string>> = {
  int: "an int",
  float: "a number",
  bool: "true or false",
  str: "text",
  uuid: "a UUID",
  date: "a date",
  time: "a time",
  datetime: "a datetime",
};

function keywordLiteral(keyword: string, { start, end }: Span): Literal {
  const name: Name = { text: keyword.toLowerCase(), keyword, start, end };
  return { kind: "name", name, start, end };
}

/** A JavaScript value as the literal that spells it, or undefined if there is none. */
export function literalOf(value: unknown, span: Span, depth = 0): Literal | undefined {
  const { start, end } = span;
  if (value === null || value === undefined) return keywordLiteral("NULL", span);
  switch (typeof value) {
    case "string":
      return value.isWellFormed() ? { kind: "text", text: value, start, end } : undefined;
    case "boolean":
      return keywordLiteral(value ? "TRUE" : "FALSE", span);
    case "bigint":
      return { kind: "int", value: toInteger(value), start, end };
    case "number":
      return { kind: Number.isSafeInteger(value) ? "int" : "float", value, start, end };
  }
  if (Array.isArray(value)) {
    const items = literalsOf(value, span, depth);
    return items && { kind: "array", items, start, end };
  }
  if (value instanceof Uint8Array) return { kind: "bytes", text: toBase64(value), start, end };
  if (value instanceof Date) {
    return isNaN(value.getTime())
      ? undefined
      : { kind: "moment", text: value.toISOString(), start, end };
  }
  if (
    /^\[object Temporal\.(Instant|Plain(Date|Time)|ZonedDateTime)/.test(
      Object.prototype.toString.call(value),
    )
  ) {
    // Temporal adds nanoseconds and a zone's name, neither of which is stored.
    const text = String(value).replace(/\[.*/, "").replace(/(\.\d{6})\d+/, "$1");
    return { kind: "moment", text, start, end };
  }
  const { id } = value as { id?: unknown };
  const whole = (): Literal | undefined => objectLiteral(value, span, depth);
  return typeof id === "string" && isUuid(id)
    ? { kind: "uuid", text: id, whole, start, end }
    : whole();
}

/** It gives up at the first failure, so a value that holds itself is soon refused. */
function literalsOf(values: Iterable<unknown>, span: Span, depth: number): Literal[] | undefined {
  const literals: Literal[] = [];
  for (const value of values) {
    const literal = depth < LIMITS.queryNesting ? literalOf(value, span, depth + 1) : undefined;
    if (literal === undefined) return undefined;
    literals.push(literal);
  }
  return literals;
}

function objectLiteral(object: unknown, { start, end }: Span, depth: number): Literal | undefined {
  if (Object.prototype.toString.call(object) !== "[object Object]") return undefined;
  const given = Object.entries(object!).filter(([, value]) => value !== undefined);
  const values = literalsOf(given.map(([, value]) => value), { start, end }, depth);
  if (values === undefined || !given.every(([key]) => key.isWellFormed())) return undefined;
  const entries = given.map(([text], i) =>
    [{ text, keyword: undefined, start, end }, values[i]!] as const
  );
  return { kind: "object", entries, start, end };
}

/** A literal itself, or for a parameter, its value. */
export function resolved(scope: Scope, literal: Literal): Literal {
  if (literal.kind !== "parameter" || scope.isOpen(literal)) return literal;
  const { parameters } = scope;
  const { text } = literal;
  const given = scope.parameter(text);
  if (given === undefined) {
    const hint = nameHint(
      text,
      Object.keys(parameters).filter((name) => name !== text),
      "parameters",
    );
    scope.fail(`no value was given for the parameter $${text}`, literal, hint);
  }
  return literalOf(given, literal) ?? scope.fail(
    `the parameter $${text} is not a ZiQL value`,
    literal,
    "give well-formed text, a number, a boolean, a date, null, an entity with its id, or an array or object of those",
  );
}

export function keywordIn(literal: Literal): string | undefined {
  return literal.kind === "name" ? literal.name.keyword : undefined;
}

export function isNothing(literal: Literal): boolean {
  const keyword = keywordIn(literal);
  return keyword === "NULL" || keyword === "NONE";
}

function describe(literal: Literal): string {
  switch (literal.kind) {
    case "text":
      return `the text ${spellText(shortened(literal.text, SHOWN_CHARACTERS))}`;
    case "int":
      return `the int ${literal.value}`;
    case "float":
      return `the float ${String(literal.value).replace(/^-?\d+$/, "$&.0")}`;
    case "array":
      return "an array";
    case "object":
      return "an object";
    case "bytes":
      return "bytes";
    case "name":
      return /^(TRUE|FALSE|NULL|NONE|NOW)$/.test(literal.name.keyword ?? "")
        ? literal.name.text
        : `the name ${spellName(literal.name.text)}`;
    default:
      return literal.text;
  }
}

export function mismatch(
  scope: Scope,
  expected: string,
  label: string,
  found: Literal,
  hint?: string,
): never {
  return scope.fail(`expected ${expected} for ${label}, found ${describe(found)}`, found, hint);
}

function wrongScalar(scope: Scope, kind: ScalarKind, label: string, found: Literal): never {
  const spelling = describe(found).replace(/^the \w+ /, "");
  const hint =
    kind === "str" && !["array", "object", "bytes"].includes(found.kind) && !isNothing(found)
      ? `did you mean ${spellText(found.kind === "name" ? found.name.text : spelling)}?`
      : found.kind === "text" && /^(-?\d+(\.\d+)?|true|false)$/i.test(found.text) &&
          !/uuid|date|time/.test(kind)
      ? `did you mean ${found.text}, without quotes?`
      : found.kind === "moment" && /^\d+[-/]\d+[-/]\d+$/.test(found.text) && /int|float/.test(kind)
      ? "this is read as a date; for arithmetic, put spaces between the numbers"
      : found.kind === "int" && kind.startsWith("date")
      ? "a date is written 2024/01/31, and YEAR(t) is a moment's year"
      : sqlNameHint(keywordIn(found));
  return mismatch(scope, EXPECTED[kind], label, found, hint);
}

/** `NOW` for a date, a time or a datetime. */
export function nowAs(kind: ScalarKind, now: number): Value {
  return kind === "datetime" ? now : splitDatetime(now)[kind === "date" ? 0 : 1];
}

export function momentOf(
  scope: Scope,
  found: Literal,
  kind: Moment["kind"],
  label: string,
): Integer {
  if (keywordIn(found) === "NOW") return nowAs(kind, scope.now) as number;
  if (found.kind !== "text" && found.kind !== "moment") {
    return wrongScalar(scope, kind, label, found);
  }
  const moment = parseMoment(found.text);
  if (typeof moment === "string") {
    scope.fail(
      `cannot read ${shortened(found.text, SHOWN_CHARACTERS)} for ${label}: it is ${moment}`,
      found,
    );
  }
  if (moment.kind === kind) return moment.value;
  if (moment.kind === "time" || kind === "time") return wrongScalar(scope, kind, label, found);
  if (kind === "datetime") return joinDatetime(moment.value as number, 0);
  const [days, micros] = splitDatetime(moment.value);
  return micros === 0 ? days : days + 0.5;
}

/**
 * A non-null value to compare with a member. Beside an int it may be any number, and beside a date
 * a moment within a day is that day and a half.
 */
export function comparableValue(
  scope: Scope,
  literal: Literal,
  kind: ScalarKind,
  label: string,
): Value {
  const found = resolved(scope, literal);
  switch (kind) {
    case "int":
      if (found.kind === "int") {
        return typeof found.value === "number" ? found.value + 0 : found.value;
      }
      if (found.kind !== "float") break;
      return Number.isInteger(found.value) ? toInteger(BigInt(found.value)) : found.value;
    case "float":
      if (found.kind === "int" && !Number.isFinite(Number(found.value))) {
        scope.fail("this number is too large", found);
      }
      if (found.kind === "int" || found.kind === "float") return Number(found.value);
      if (found.kind === "text" && NON_FINITE.has(found.text)) return NON_FINITE.get(found.text)!;
      break;
    case "bool":
      if (keywordIn(found) === "TRUE" || keywordIn(found) === "FALSE") {
        return keywordIn(found) === "TRUE";
      }
      break;
    case "str":
      if (found.kind === "text") return found.text;
      break;
    case "uuid":
      if ((found.kind === "text" || found.kind === "uuid") && isUuid(found.text)) {
        return found.text.toLowerCase();
      }
      break;
    default:
      return momentOf(scope, found, kind, label);
  }
  return wrongScalar(scope, kind, label, found);
}

/** A non-null value that a member can hold exactly. */
export function storableValue(
  scope: Scope,
  literal: Literal,
  kind: ScalarKind,
  label: string,
): Value {
  const found = resolved(scope, literal);
  if (kind === "int" && found.kind === "float") wrongScalar(scope, kind, label, found);
  const value = comparableValue(scope, found, kind, label);
  if (kind === "int" && !fitsInt64(value as Integer)) {
    scope.fail(
      `${value} does not fit ${label}`,
      found,
      "an int holds -9223372036854775808 to 9223372036854775807",
    );
  }
  if (kind === "date" && !Number.isInteger(value)) {
    mismatch(scope, "a date", label, found, "a date has no time of day");
  }
  if (typeof value === "string" && value.length > LIMITS.recordBytes) {
    scope.fail(`this text is longer than the limit of ${LIMITS.recordBytes / 2 ** 20} MiB`, found);
  }
  return value;
}

/** Where numbers are wanted, bytes are an array of them, as they are in Go and JavaScript. */
export function spreadFor(scope: Scope, literal: Literal, { kind }: ValueType): Literal {
  const found = resolved(scope, literal);
  const isSpread = found.kind === "bytes" && (kind === "int" || kind === "float");
  return isSpread ? literalOf([...fromBase64(found.text)], found)! : found;
}

/** The items of an array; nothing is no item, and any other value is one. */
export function itemsOf(scope: Scope, literal: Literal): readonly Literal[] {
  const found = resolved(scope, literal);
  if (found.kind === "array") return found.items.map((item) => resolved(scope, item));
  return isNothing(found) ? [] : [found];
}

/** The items of an array literal, or of nothing. */
export function arrayItems(
  scope: Scope,
  literal: Literal,
  label: string,
  hint: string,
): readonly Literal[] {
  const found = resolved(scope, literal);
  if (found.kind !== "array" && !isNothing(found)) mismatch(scope, "an array", label, found, hint);
  return itemsOf(scope, found);
}

/** A limit, a skip or an index. */
export function wholeNumber(scope: Scope, literal: Literal, label: string): number {
  const found = resolved(scope, literal);
  if (found.kind === "int" && found.value >= 0) return Math.min(Number(found.value), MOST_ROWS);
  return mismatch(scope, "a whole number from 0 up", label, found);
}

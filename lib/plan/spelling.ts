// Names and values as ZiQL writes them, for messages, schemas and EXPLAIN.
import { decimalText } from "../columns/cast/decimal.ts";
import { pathOf } from "../columns/embedded.ts";
import type { Struct } from "../columns/schema.ts";
import { type DecimalType, elementOf, type Value, type ValueType } from "../columns/types.ts";
import { parseExact } from "../json/exact.ts";
import { type ErrorCode, ZiqError } from "../text/error.ts";
import type { SourceText } from "../text/place.ts";
import { formatDate, formatDatetime, formatTime } from "../text/time.ts";
import type { Span } from "./tree.ts";

const LONGEST_MESSAGE = 1000;
/** The pattern of a name that needs no backticks. */
export const NAME: string = String.raw`[\p{L}_][\p{L}\p{M}\p{N}_]*`;
const BARE_NAME = new RegExp(`^${NAME}$`, "u");

/** A name as it has to be written. */
export function spellName(name: string): string {
  return BARE_NAME.test(name) ? name : `\`${name.replaceAll("`", "``")}\``;
}

/** `name`, or for an embedded field `size.w`, or for a key column `(a, b)`. */
export function spellColumn(struct: Struct, column: number): string {
  const { keyOf = [] } = struct.members[column]!;
  if (keyOf.length < 2) return pathOf(struct, column).map(spellName).join(".");
  return `(${keyOf.map((own) => spellColumn(struct, own)).join(", ")})`;
}

/** `User.name`. */
export function memberLabel(struct: Struct, column: number): string {
  return `${spellName(struct.name)}.${spellColumn(struct, column)}`;
}

/** A text as a literal. */
export function spellText(text: string): string {
  const letters: Record<string, string> = { "\n": "n", "\t": "t", "\r": "r" };
  return `'${text.replace(/['\\\n\t\r]/g, (character) => `\\${letters[character] ?? character}`)}'`;
}

function spellAny(value: unknown): string {
  if (typeof value === "string") return spellText(value);
  if (Array.isArray(value)) return `[${value.map(spellAny).join(", ")}]`;
  if (typeof value !== "object" || value === null) return String(value);
  const fields = Object.entries(value).map(([key, own]) => `${spellName(key)} = ${spellAny(own)}`);
  return `(${fields.join(", ")})`;
}

/** A value as ZiQL spells it. */
export function spellValue(type: ValueType, value: Value): string {
  if (value === null) return "null";
  if (type.kind === "json") return spellAny(parseExact(value as string));
  if (type.kind === "struct") {
    const spelled = type.fields.map(({ name, type }, i) =>
      `${spellName(name)} = ${spellValue(type, (value as readonly Value[])[i]!)}`
    );
    return `(${spelled.join(", ")})`;
  }
  if (Array.isArray(value)) {
    return `[${value.map((item) => spellValue(elementOf(type), item)).join(", ")}]`;
  }
  switch (elementOf(type).kind) {
    case "str":
    case "uuid":
      return spellText(value as string);
    case "decimal": {
      // A bound between two decimals has a half unit.
      const { places } = elementOf(type) as DecimalType;
      const isHalf = typeof value === "number" && !Number.isInteger(value);
      return isHalf ? decimalText(value * 10, places + 1) : decimalText(value as number, places);
    }
    case "date":
      return formatDate(value as number).replaceAll("-", "/");
    case "time":
      return formatTime(value as number);
    case "datetime":
      return spellText(formatDatetime(value as number));
    case "float":
      if (Number.isFinite(value)) {
        return Object.is(value, -0) ? "-0.0" : String(value);
      }
      return value !== value ? "'nan'" : (value as number) > 0 ? "'inf'" : "'-inf'";
    default:
      return String(value);
  }
}

/** The start of a text that may be too long for a message. */
export function shortened(text: string, most: number): string {
  return text.length > most ? `${text.slice(0, most).toWellFormed()}…` : text;
}

/** An error at a span. Its words may quote a name of any length, so they are cut. */
export function errorAt(
  code: ErrorCode,
  source: SourceText,
  reason: string,
  { start, end }: Span,
  hint?: string,
): ZiqError {
  return new ZiqError(code, shortened(reason, LONGEST_MESSAGE), {
    ...source.place(start, end),
    hint: hint && shortened(hint, LONGEST_MESSAGE),
  });
}

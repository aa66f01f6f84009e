// What functions, summaries and windows give. One that is not named here may give null.
import type { ValueType } from "../../columns/types.ts";
import { FUNCTIONS } from "../../plan/functions/mod.ts";
import { declaredShape, oneOf, orNull, type Shape } from "./shape.ts";

const names = (text: string): ReadonlySet<string> => new Set(text.split(" "));

const NEVER_NULL = names("AND OR NOT EMPTY CONCAT TYPE COUNT ROW_NUMBER RANK LIST");
const SMALL = names("LENGTH YEAR MONTH DAY WEEKDAY HOUR MINUTE SECOND COUNT ROW_NUMBER RANK");
/** These are null only where an argument is. */
const TOTAL = names(
  "+ - * NEGATE ABS ROUND FLOOR CEIL POW EXP UNITS LOWER UPPER TRIM LENGTH SLICE REPLACE SPLIT " +
    "JOIN HEX YEAR MONTH DAY WEEKDAY HOUR MINUTE SECOND TRUNC SHIFT DIFF FORMAT FROM_UNIX " +
    "TO_UNIX STR ANY " +
    "SUM MEDIAN QUANTILE RUNNING_SUM",
);
/** These are too, but empty text gives null. */
const CASTS = names("INT FLOAT BOOL UUID DATE TIME DATETIME DECIMAL BYTES");
const DIVISIONS = names("/ % DIV");
/** These give one of their arguments. */
const PICKS = names("LEAST GREATEST MIN MAX FIRST LAST");

/** Any value of a type, with no claim that its texts are still an enum's. */
export function plainShape(type: ValueType, isNullable: boolean): Shape {
  const loosened = (shape: Shape): Shape => ({
    ...shape,
    values: undefined,
    element: shape.element && loosened(shape.element),
    fields: shape.fields?.map(loosened),
  });
  return { ...loosened(declaredShape({ type })), isNullable };
}

export function callShape(name: string, type: ValueType, args: readonly Shape[]): Shape {
  const [first, second] = args;
  if (name === "COALESCE") {
    return { ...oneOf(args), isNullable: args.every(({ isNullable }) => isNullable) };
  }
  if (PICKS.has(name)) return oneOf(args);
  if (name === "NULLIF" || name === "PREVIOUS" || name === "NEXT") return orNull(first!);
  if (name === "AT" && first!.element) return orNull(first!.element);
  if (name === "LIST") {
    return { type, isNullable: false, element: { ...first!, isNullable: false } };
  }
  const isNeverNull = NEVER_NULL.has(name) || FUNCTIONS.get(name)?.test !== undefined;
  const isTotal = TOTAL.has(name) || (CASTS.has(name) && first!.type.kind !== "str") ||
    (DIVISIONS.has(name) && second!.isNonZero === true);
  const isNullable = !isNeverNull &&
    (!isTotal || args.some((arg) => arg.isNullable || arg.type.kind === "json"));
  return {
    ...plainShape(type, isNullable),
    isSmall: SMALL.has(name),
    isNonZero: name === "FLOAT" && first!.type.kind === "int" && first!.isNonZero,
  };
}

// The conversion of stored values, which has to tell what it loses. Unlike a cast it reads only
// the spellings that ziq writes: a migration must not guess what a stored text meant.
import { fitsInt64, toInteger } from "../../text/integer.ts";
import { parseMoment, splitDatetime } from "../../text/time.ts";
import { isUuid } from "../../text/uuid.ts";
import { builderFor, repeated } from "../builder.ts";
import type { ScalarKind, Value } from "../types.ts";
import { isNull, valueAt, type Vector } from "../vector.ts";
import { canCast, castVector } from "./mod.ts";
import { momentAs } from "./moments.ts";
import { NON_FINITE } from "./numbers.ts";
import { truncated } from "./numeric.ts";

/** The nearest value of the new type, or null, and whether it still means the same. */
type Converted = readonly [value: Value, exact: boolean];

const LOST: Converted = [null, false];

/** The nearest values of any other kind. `lose` is called for each that changes its meaning. */
export function convertVector(
  vector: Vector,
  from: ScalarKind,
  to: ScalarKind,
  lose: (row: number) => void,
): Vector {
  if (from === to) return vector;
  if (from === "str") return eachValue(vector, to, (text) => readText(text as string, to), lose);
  if (from === "float" && to === "str") return eachValue(vector, to, spellFloat, lose);
  const cast = (input: Vector, a: ScalarKind, b: ScalarKind): Vector =>
    canCast(a, b) ? castVector(input, a, b, () => {}) : repeated({ kind: b }, null, input.length);
  const converted = cast(vector, from, to);
  if (to === "str") return converted;
  const back = cast(converted, to, from);
  for (let row = 0; row < vector.length; row++) {
    if (valueAt(back, row) !== valueAt(vector, row)) lose(row);
  }
  return converted;
}

function eachValue(
  vector: Vector,
  kind: ScalarKind,
  convert: (value: Value) => Converted,
  lose: (row: number) => void,
): Vector {
  const builder = builderFor({ kind }, vector.length);
  for (let row = 0; row < vector.length; row++) {
    const [value, exact] = isNull(vector, row) ? [null, true] : convert(valueAt(vector, row));
    if (!exact) lose(row);
    builder.push(value);
  }
  return builder.finish();
}

/** Whole floats keep all their digits up to 1e21, so that they still read as ints. */
function spellFloat(value: Value): Converted {
  const text = Object.is(value, -0) ? "-0" : String(value);
  return [text.replace("Infinity", "inf").replace("NaN", "nan"), true];
}

function readText(text: string, kind: ScalarKind): Converted {
  if (kind === "uuid") return isUuid(text) ? [text.toLowerCase(), true] : LOST;
  if (kind === "bool") return /^(true|false)$/i.test(text) ? [text.length === 4, true] : LOST;
  if (kind === "int" || kind === "float") return readNumber(text, kind);
  const moment = parseMoment(text);
  if (typeof moment === "string") return LOST;
  const value = momentAs(moment, kind as typeof moment.kind);
  if (value !== undefined) return [value, true];
  if (moment.kind !== "datetime") return LOST;
  return [splitDatetime(moment.value)[kind === "date" ? 0 : 1], false];
}

/** A number's significant digits, which a float keeps only if they are few enough. */
function digitsOf(number: string): string {
  return number.replace(/e.*|[-.]/gi, "").replace(/^0+|0+$/g, "");
}

function readNumber(text: string, kind: "int" | "float"): Converted {
  if (kind === "float" && NON_FINITE.has(text)) return [NON_FINITE.get(text)!, true];
  if (!/^-?\d{1,400}(\.\d{1,2000})?(e[-+]?\d+)?$/i.test(text)) return LOST;
  // Leading zeros, as in a postcode, are information that a number drops.
  const isPadded = /^-?0\d/.test(text);
  const float = Number(text);
  if (/^-?\d+(\.0+)?$/.test(text) && !/^-0(\.0+)?$/.test(text)) {
    const whole = BigInt(text.split(".")[0]!);
    if (kind === "int") return fitsInt64(whole) ? [toInteger(whole), !isPadded] : LOST;
    return Number.isFinite(float) ? [Number(whole), BigInt(float) === whole && !isPadded] : LOST;
  }
  const value = kind === "int" ? truncated(float) : float;
  if (value === undefined) return LOST;
  return [
    value,
    Number(value) === float && digitsOf(text) === digitsOf(String(value)) && !isPadded,
  ];
}

// A decimal is stored as an int: its units, which are the number times ten to its places.
import { fitsInt64, type Integer, toInteger } from "../../text/integer.ts";
import { builderFor } from "../builder.ts";
import { HEAP } from "../memory/arena.ts";
import { doublesOf, floatVector, isBig } from "../numbers.ts";
import type { DecimalType, ValueType } from "../types.ts";
import { isNull, valueAt, type Vector } from "../vector.ts";

export const MOST_PLACES = 18;
const PLAIN = /^(-?)(\d*)\.?(\d*)(?:e([-+]?\d+))?$/i;
/** Past this many digits no number fits, or none matters. */
const FAR = 40;

export interface Units {
  /** Rounded half away from zero. It may not fit 64 bits. */
  readonly units: Integer;
  /** The sign of what rounding took away: 0 if it is exact. */
  readonly rest: number;
}

/** The places that a number as JavaScript spells one needs. */
export function placesOf(plain: string): number {
  const [, , , fraction, exponent = "0"] = PLAIN.exec(plain)!;
  return Math.max(0, fraction!.length - Number(exponent));
}

/** Undefined unless the text is digits, with an optional sign, point and exponent. */
export function unitsOf(plain: string, places: number): Units | undefined {
  const [, sign, whole, fraction, exponent = "0"] = PLAIN.exec(plain) ?? [];
  if (whole === undefined || whole + fraction === "") return undefined;
  const digits = (whole + fraction).replace(/^0+/, "");
  const kept = Math.min(digits.length - fraction!.length + Number(exponent) + places, FAR);
  const dropped = digits.slice(Math.max(kept, 0));
  const roundsUp = kept >= 0 && dropped >= "5";
  const size = BigInt(digits.slice(0, Math.max(kept, 0)).padEnd(kept, "0")) + BigInt(roundsUp);
  const rest = !/[1-9]/.test(dropped) ? 0 : roundsUp === (sign === "") ? -1 : 1;
  return { units: toInteger(sign === "" ? size : -size), rest };
}

export function decimalText(units: Integer, places: number): string {
  const digits = String(units < 0 ? -units : units).padStart(places + 1, "0");
  const point = digits.length - places;
  return `${units < 0 ? "-" : ""}${digits.slice(0, point)}${places > 0 ? "." : ""}${
    digits.slice(point)
  }`;
}

function widened(vector: Vector, by: number): Vector | undefined {
  if (isBig(vector)) return undefined;
  const values = doublesOf(vector, HEAP).map((units) => units * 10 ** by);
  return values.every(Number.isSafeInteger) ? { ...vector, kind: "int", values } : undefined;
}

/**
 * Numbers, or texts that spell them plainly, rounded to a decimal type. One that is no such number,
 * or too large, is null.
 */
export function toDecimal(
  vector: Vector,
  from: ValueType,
  to: DecimalType,
  misfit: (row: number) => void,
  rounded?: (row: number) => void,
): Vector {
  const places = from.kind === "decimal" ? from.places : 0;
  const quick = vector.kind === "int" && places <= to.places && widened(vector, to.places - places);
  if (quick) return quick;
  const builder = builderFor(to, vector.length);
  for (let row = 0; row < vector.length; row++) {
    const value = valueAt(vector, row);
    const found = value === null
      ? undefined
      : unitsOf(places > 0 ? `${value}e-${places}` : `${value}`, to.places);
    const fits = found !== undefined && fitsInt64(found.units);
    if (!fits && value !== null) misfit(row);
    else if (fits && found.rest !== 0) rounded?.(row);
    builder.push(fits ? found.units : null);
  }
  return builder.finish();
}

/** The nearest floats. */
export function decimalsAsFloats(vector: Vector, { places }: DecimalType): Vector {
  const values = doublesOf(vector, HEAP).map((units) => units / 10 ** places);
  for (let row = 0; isBig(vector) && row < values.length; row++) {
    if (!isNull(vector, row)) values[row] = Number(`${valueAt(vector, row)}e-${places}`);
  }
  return floatVector(values, vector.valid);
}

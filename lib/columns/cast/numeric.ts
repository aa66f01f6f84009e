// Casts among the kinds that are held as numbers.
import { fitsInt64, type Integer } from "../../text/integer.ts";
import { joinDatetime, MICROS_PER_DAY, splitDatetime } from "../../text/time.ts";
import { narrowest, NumberBuilder } from "../builder.ts";
import type { ScalarKind } from "../types.ts";
import { isNull, type NumberVector, type Vector } from "../vector.ts";
import type { NumberKind } from "./scan.ts";

const NUMBERS: readonly ScalarKind[] = ["int", "float", "bool"];

export function isNumberCast(from: ScalarKind, to: ScalarKind): boolean {
  if (from === "datetime") return to === "date" || to === "time";
  return from === "date" ? to === "datetime" : NUMBERS.includes(from) && NUMBERS.includes(to);
}

/** A null's slot is zero, which most casts keep, so they need not look at the nulls. */
export function castNumbers(
  vector: NumberVector,
  from: NumberKind,
  to: NumberKind,
  misfit: (row: number) => void,
): Vector {
  const { length, valid, values } = vector;
  if (to === "bool") return { kind: "bool", length, valid, values: truths(vector) };
  if (to === "float") return { kind: "float", length, valid, values: floats(vector) };
  if (from === "bool") {
    return {
      kind: "int",
      length,
      valid,
      values: new Int8Array(values.buffer, values.byteOffset, length),
    };
  }
  if (from === "datetime") {
    return { kind: "int", length, valid, values: narrowest(parts(vector, to === "date" ? 0 : 1)) };
  }
  return integers(vector, from === "date" ? midnightOf : truncated, misfit);
}

function truths({ length, values }: NumberVector): Uint8Array {
  const out = new Uint8Array(length);
  for (let row = 0; row < length; row++) out[row] = Number(values[row]) === 0 ? 0 : 1;
  return out;
}

function floats({ length, values }: NumberVector): Float64Array {
  if (!(values instanceof BigInt64Array)) return new Float64Array(values.subarray(0, length));
  const out = new Float64Array(length);
  for (let row = 0; row < length; row++) out[row] = Number(values[row]);
  return out;
}

/** The days (0) or the times of day (1) of datetimes. */
function parts({ length, values }: NumberVector, part: 0 | 1): Float64Array {
  const out = new Float64Array(length);
  for (let row = 0; row < length; row++) {
    const value = values[row]!;
    if (typeof value === "bigint") out[row] = splitDatetime(value)[part];
    else {
      const micros = (value % MICROS_PER_DAY + MICROS_PER_DAY) % MICROS_PER_DAY;
      out[row] = part === 0 ? Math.round((value - micros) / MICROS_PER_DAY) : micros;
    }
  }
  return out;
}

function midnightOf(days: number): Integer {
  return joinDatetime(days, 0);
}

/** A float without its fraction, if an int holds that. */
export function truncated(value: number): Integer | undefined {
  const whole = Math.trunc(value) + 0;
  if (Number.isSafeInteger(whole)) return whole;
  return fitsInt64(whole) ? BigInt(whole) : undefined;
}

function integers(
  vector: NumberVector,
  convert: (value: number) => Integer | undefined,
  misfit: (row: number) => void,
): Vector {
  const builder = new NumberBuilder("int", vector.length);
  for (let row = 0; row < vector.length; row++) {
    const value = isNull(vector, row) ? null : convert(Number(vector.values[row]));
    if (value === undefined) misfit(row);
    if (typeof value === "number") builder.pushNumber(value);
    else builder.push(value ?? null);
  }
  return builder.finish();
}

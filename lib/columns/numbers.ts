// Number vectors as the two forms that kernels compute in: doubles, and bigints where those fail.
import { fitsInt64, type Integer } from "../text/integer.ts";
import { LIMITS } from "../text/limits.ts";
import type { Arena } from "./memory/arena.ts";
import { narrowest } from "./builder.ts";
import { isWideInt, type ValueType } from "./types.ts";
import type {
  BoolVector,
  FloatVector,
  IntArray,
  IntVector,
  NumberVector,
  Vector,
} from "./vector.ts";

export function intVector(values: IntArray, valid: Uint8Array | null = null): IntVector {
  return { kind: "int", length: values.length, valid, values };
}

export function floatVector(values: Float64Array, valid: Uint8Array | null = null): FloatVector {
  return { kind: "float", length: values.length, valid, values };
}

export function boolVector(values: Uint8Array): BoolVector {
  return { kind: "bool", length: values.length, valid: null, values };
}

/** Whether a vector may hold an int that a double does not. */
export function isBig(vector: Vector): boolean {
  return vector.kind === "int" &&
    (vector.wide !== undefined || vector.values instanceof BigInt64Array);
}

const WIDE_BOUND = 1n << BigInt(LIMITS.wideIntBits);

/** Whether an int of a type may be this large. */
export function fitsInt(value: Integer, type: ValueType): boolean {
  return fitsInt64(value) || (isWideInt(type) && value < WIDE_BOUND && value > -WIDE_BOUND);
}

/** The nearest doubles, which are exact unless the vector `isBig`. They must not be changed. */
export function doublesOf(vector: Vector, arena: Arena): Float64Array {
  const { values } = vector as NumberVector;
  if (values instanceof Float64Array) return values;
  const doubles = arena.doubles(values.length);
  if (!(values instanceof BigInt64Array)) doubles.set(values);
  else for (let i = 0; i < values.length; i++) doubles[i] = Number(values[i]);
  return doubles;
}

/** The exact numbers of a vector of ints or floats, for the loops that big ints need. */
export function exactNumbersOf(vector: Vector): ArrayLike<number | bigint> {
  return (vector as IntVector).wide ?? (vector as NumberVector).values;
}

/** Integers of any size, in the narrowest form that holds them. */
export function vectorOfBigints(
  values: readonly bigint[],
  valid: Uint8Array | null = null,
): IntVector {
  const doubles = Float64Array.from(values, Number);
  if (doubles.every(Number.isSafeInteger)) return intVector(narrowest(doubles), valid);
  if (values.every(fitsInt64)) return intVector(BigInt64Array.from(values), valid);
  return { ...intVector(doubles, valid), wide: values };
}

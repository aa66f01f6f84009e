// From literals and parameters to decimals and bytes.
import { MOST_PLACES, placesOf, type Units, unitsOf } from "../../../columns/cast/decimal.ts";
import { fitsInt } from "../../../columns/numbers.ts";
import {
  decimalOf,
  type DecimalType,
  isBytes,
  isWideInt,
  type ScalarType,
  typeName,
  type Value,
} from "../../../columns/types.ts";
import { usualBase64 } from "../../../text/base64.ts";
import { fitsInt64 } from "../../../text/integer.ts";
import { NANOS_PER_MICRO, nanosAt, ticksAt } from "../../../text/nanos.ts";
import type { Literal } from "../../syntax/tree.ts";
import type { Scope } from "../scope/scope.ts";
import {
  comparableValue,
  keywordIn,
  mismatch,
  momentOf,
  resolved,
  storableValue,
} from "./value.ts";

type Plain = ScalarType | DecimalType;

/** A program has no exact number but text, so that is one too. */
function digitsOf(found: Literal): string {
  if (found.kind === "float") return found.digits ?? String(found.value);
  return found.kind === "int" ? String(found.value) : found.kind === "text" ? found.text : "";
}

/** The decimal type that holds a literal exactly, if one does. */
export function decimalFor(found: Literal): DecimalType | undefined {
  const digits = digitsOf(found);
  const places = unitsOf(digits, 0) === undefined ? Infinity : placesOf(digits);
  const fits = places <= MOST_PLACES && fitsInt64(unitsOf(digits, places)!.units);
  return fits ? decimalOf(places) : undefined;
}

function unitsIn(scope: Scope, found: Literal, { places }: DecimalType, label: string): Units {
  return unitsOf(digitsOf(found), places) ?? mismatch(scope, "a number", label, found);
}

function bytesIn(scope: Scope, found: Literal, label: string): Value {
  const given = found.kind === "text"
    ? usualBase64(found.text)
    : found.kind === "bytes"
    ? found.text
    : undefined;
  const text = given ?? mismatch(scope, "bytes", label, found, "give a Uint8Array, or base64 text");
  return storableValue(scope, { ...found, kind: "text", text }, "str", label);
}

/** A moment as a count of a type's ticks, if it has any. Between two, it is half a tick from each. */
function ticksIn(
  scope: Scope,
  literal: Literal,
  type: ScalarType,
  label: string,
): Value | undefined {
  if (type.nanosPerTick === undefined) return undefined;
  const found = resolved(scope, literal);
  const nanos = found.kind === "text" || found.kind === "moment" ? nanosAt(found.text) : undefined;
  if (typeof nanos === "bigint") return ticksAt(nanos, type.nanosPerTick);
  if (found.kind !== "moment" && keywordIn(found) !== "NOW") return undefined;
  return ticksAt(
    BigInt(momentOf(scope, found, "datetime", label)) * NANOS_PER_MICRO,
    type.nanosPerTick,
  );
}

/** `comparableValue` for any plain type. Between two decimals, a number is half a unit from each. */
export function comparablePlain(scope: Scope, literal: Literal, type: Plain, label: string): Value {
  if (isBytes(type)) return bytesIn(scope, resolved(scope, literal), label);
  if (type.kind !== "decimal") {
    return ticksIn(scope, literal, type, label) ??
      comparableValue(scope, literal, type.kind, label);
  }
  const { units, rest } = unitsIn(scope, resolved(scope, literal), type, label);
  return rest === 0 ? units : Number(units) + rest / 2;
}

/** `storableValue` for any plain type. */
export function storablePlain(scope: Scope, literal: Literal, type: Plain, label: string): Value {
  if (isBytes(type)) return bytesIn(scope, resolved(scope, literal), label);
  const found = resolved(scope, literal);
  if (found.kind === "int" && isWideInt(type) && fitsInt(found.value, type)) return found.value;
  if (type.kind !== "decimal") return storableValue(scope, literal, type.kind, label);
  const { units, rest } = unitsIn(scope, found, type, label);
  if (rest === 0 && fitsInt64(units)) return units;
  const hint = rest === 0
    ? `it holds ${MOST_PLACES - type.places} digits before the point`
    : `DECIMAL(x, ${type.places}) rounds it`;
  return scope.fail(
    `${digitsOf(found)} does not fit ${label}, which is ${typeName(type)}`,
    found,
    hint,
  );
}

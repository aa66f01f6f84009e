import type { Integer } from "../text/integer.ts";

export const SCALAR_KINDS = [
  "int",
  "float",
  "bool",
  "str",
  "uuid",
  "date",
  "time",
  "datetime",
] as const;
export type ScalarKind = (typeof SCALAR_KINDS)[number];

export interface ScalarType {
  readonly kind: ScalarKind;
  /** Text that a file held as a nested value, so that a path may go into it. */
  readonly holdsJson?: true;
  /** For an enum: the texts that it allows. */
  readonly values?: readonly string[];
  /** Text that is compared, grouped and ordered without regard to letter case. */
  readonly nocase?: true;
  /** No row of a file has a value here, so another file of a union may give it any type. */
  readonly isBlank?: true;
  /** What ZiQL calls `bytes`: the text is their base64, padded. */
  readonly isBytes?: true;
  /** An int that may be past 64 bits, as may whatever is computed from it. */
  readonly isWide?: true;
  /** An int that counts time from 1970 in this unit, and so also serves as a datetime. */
  readonly nanosPerTick?: number;
  /** An int that is the digits of a decimal with this many places, which is how an error shows it. */
  readonly unitPlaces?: number;
  /** Text that is a name or else an integer, as the value of an open enum is. */
  readonly holdsInts?: true;
}

export const WIDE_INT: ScalarType = { kind: "int", isWide: true };

export function isWideInt(type: ValueType): boolean {
  return type.kind === "int" && type.isWide === true;
}

/** A plain int takes the unit of a timestamp beside it. Two different units leave none. */
export function widerInt(a: ScalarType, b: ScalarType): ScalarType {
  if (a.isWide || b.isWide) return WIDE_INT;
  if (b.nanosPerTick === undefined || b.nanosPerTick === a.nanosPerTick) return a;
  return a.nanosPerTick === undefined ? b : { kind: "int" };
}

export function nanosPerTickOf(type: ValueType): number | undefined {
  return type.kind === "int" ? type.nanosPerTick : undefined;
}

export const BYTES: ScalarType = { kind: "str", isBytes: true };

export function isBytes(type: ValueType): boolean {
  return type.kind === "str" && type.isBytes === true;
}

/** An exact number, held as an int of its smallest units. */
export interface DecimalType {
  readonly kind: "decimal";
  readonly places: number;
}

const decimals: DecimalType[] = [];

export function decimalOf(places: number): DecimalType {
  return decimals[places] ??= { kind: "decimal", places };
}

/** A row number in the struct named `target`. */
export interface LinkType {
  readonly kind: "link";
  readonly target: string;
}

/** An embedded struct, or in a result an entity. */
export interface StructType {
  readonly kind: "struct";
  readonly fields: readonly Field[];
  /** One field is present, and only that one is shown. */
  readonly isUnion?: true;
}

/** What ZiQL calls `any`: compact, strict JSON text. Its null is never the word, but no value. */
export interface AnyType {
  readonly kind: "json";
  /** In a result: ints that may be past 64 bits. */
  readonly isDigits?: true;
}

export const ANY: AnyType = { kind: "json" };

export type ValueType =
  | ScalarType
  | DecimalType
  | LinkType
  | StructType
  | AnyType
  | { readonly kind: "array"; readonly element: ValueType };

export interface Field {
  readonly name: string;
  readonly type: ValueType;
}

/**
 * One cell. Ints, decimals, dates, times, datetimes (see text/time.ts) and links are `Integer`s, a UUID is
 * its lower-case text, and a struct is the list of its fields' values.
 */
export type Value = null | boolean | Integer | string | readonly Value[];

/** The type of an array's elements; any other type is its own. */
export function elementOf(type: ValueType): ValueType {
  return type.kind === "array" ? type.element : type;
}

/** The struct that a link or link array points to. */
export function targetOf(type: ValueType): string | undefined {
  const element = elementOf(type);
  return element.kind === "link" ? element.target : undefined;
}

/** A type as the schema language spells it. */
export function typeName(type: ValueType): string {
  if (type.kind === "array") return `[]${typeName(type.element)}`;
  if (type.kind === "struct") {
    return `(${type.fields.map(({ name, type }) => `${name}: ${typeName(type)}`).join(", ")})`;
  }
  if (type.kind === "decimal") return `decimal(${type.places})`;
  if (isBytes(type)) return "bytes";
  return type.kind === "link" ? type.target : type.kind === "json" ? "any" : type.kind;
}

/** Whether a type is more than a scalar, a link or an array of one. */
export function isNested(type: ValueType): boolean {
  const { kind } = elementOf(type);
  return kind === "struct" || kind === "json" || kind === "array";
}

export function isScalar(type: ValueType): type is ScalarType {
  return (SCALAR_KINDS as readonly string[]).includes(type.kind);
}

/** Whether a type is one value with no parts: a scalar or a decimal. */
export function isPlain(type: ValueType): type is ScalarType | DecimalType {
  return type.kind === "decimal" || isScalar(type);
}

/** Whether the first format of a database, and ZipponDB's, lacks a type. */
export function isExtended(type: ValueType): boolean {
  return isNested(type) || elementOf(type).kind === "decimal" || isBytes(elementOf(type));
}

export function sameType(a: ValueType, b: ValueType): boolean {
  if (a.kind === "array") return b.kind === "array" && sameType(a.element, b.element);
  if (a.kind === "link") return b.kind === "link" && a.target === b.target;
  if (a.kind === "decimal") return b.kind === "decimal" && a.places === b.places;
  if (a.kind !== "struct" || b.kind !== "struct") {
    return a.kind === b.kind && isBytes(a) === isBytes(b);
  }
  return a.fields.length === b.fields.length &&
    a.fields.every(({ name, type }, i) =>
      name === b.fields[i]!.name && sameType(type, b.fields[i]!.type)
    );
}

/** What a member holds when it holds nothing. */
export function emptyValue(type: ValueType): Value {
  return type.kind === "array" ? [] : null;
}

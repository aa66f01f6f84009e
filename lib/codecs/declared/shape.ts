// What the columns of Parquet and Arrow mean, in terms that the two share.
import { MOST_PLACES } from "../../columns/cast/decimal.ts";
import { ANY, BYTES, decimalOf, type ValueType } from "../../columns/types.ts";
import type { Vector } from "../../columns/vector.ts";

/** The digits that a float always holds, and an int. */
export const FLOAT_DIGITS = 15;
const INT_DIGITS = 18;

export type Meaning =
  /** "raw" bytes are not text, and never reach a query. */
  | { readonly kind: "int" | "uint32" | "uint64" | "float" | "float16" | "bool" | "raw" }
  /** "binary" may well be text, and is read as that; "bytes" is not. */
  | { readonly kind: "text" | "binary" | "bytes" | "json" | "uuid" | "date" | "int96" | "interval" }
  | { readonly kind: "time" | "timestamp"; readonly perSecond: number }
  | {
    readonly kind: "decimal";
    readonly scale: number;
    readonly precision: number;
    readonly littleEndian?: true;
    /** It becomes a `decimal`, and not a float. */
    readonly inUnits?: boolean;
  };

/** `at` says where the format keeps the values. */
interface Node<At> {
  readonly id: number;
  readonly at: At;
}

export interface Leaf<At = unknown> extends Node<At> {
  readonly kind: "leaf";
  readonly meaning: Meaning;
  /** Every digit is kept, in a value of this type instead of the usual one. */
  readonly spelled?: "str" | "json";
  /** What to tell a user of the column. */
  readonly remark?: string;
}

export interface ListShape<At = unknown> extends Node<At> {
  readonly kind: "list";
  readonly item: Shape<At>;
}

export interface StructShape<At = unknown> extends Node<At> {
  readonly kind: "struct";
  readonly fields: readonly Column<At>[];
  readonly isUnion?: true;
}

/** Values of `any`, made of a map's list of keys and values, of a variant, or of plain values. */
export interface AnyShape<At = unknown> {
  readonly kind: "any";
  readonly of: "map" | "variant" | "plain";
  readonly inner: Shape<At>;
}

export type Shape<At = unknown> = Leaf<At> | ListShape<At> | StructShape<At> | AnyShape<At>;

export interface Column<At = unknown> {
  readonly name: string;
  readonly shape: Shape<At>;
}

/** A value that its type does not hold, or holds in part. */
export type Finding = "misfit" | "nanoseconds" | "out of range";

/** What decoding met, by a shape's id. */
export type Findings = Map<number, Finding[]>;

export interface Decoded {
  readonly vectors: readonly Vector[];
  readonly findings: Findings;
}

export function addFinding(findings: Findings, { id }: { id: number }, finding: Finding): void {
  const known = findings.get(id) ?? [];
  if (!known.includes(finding)) findings.set(id, [...known, finding]);
}

function leafType({ meaning, spelled }: Leaf): ValueType {
  if (spelled === "str" && meaning.kind === "json") return { kind: "str", holdsJson: true };
  if (spelled !== undefined) return { kind: spelled };
  switch (meaning.kind) {
    case "uint32":
    case "uint64":
      return { kind: "int" };
    case "decimal":
      if (meaning.inUnits) return decimalOf(meaning.scale);
      return { kind: meaning.scale > 0 ? "float" : "int" };
    case "bytes":
      return BYTES;
    case "float16":
      return { kind: "float" };
    case "timestamp":
    case "int96":
      return { kind: "datetime" };
    case "text":
    case "binary":
    case "raw":
    case "interval":
      return { kind: "str" };
    default:
      return { kind: meaning.kind };
  }
}

export function typeOf(shape: Shape): ValueType {
  switch (shape.kind) {
    case "leaf":
      return leafType(shape);
    case "any":
      return ANY;
    case "list":
      return { kind: "array", element: typeOf(shape.item) };
    case "struct": {
      const fields = shape.fields.map(({ name, shape }) => ({ name, type: typeOf(shape) }));
      return { kind: "struct", fields, ...shape.isUnion && { isUnion: true } };
    }
  }
}

/** The same shape around other parts. */
export function withParts<At>(shape: Shape<At>, change: (part: Shape<At>) => Shape<At>): Shape<At> {
  switch (shape.kind) {
    case "leaf":
      return shape;
    case "any":
      return { ...shape, inner: change(shape.inner) };
    case "list":
      return { ...shape, item: change(shape.item) };
    case "struct":
      return { ...shape, fields: shape.fields.map((it) => ({ ...it, shape: change(it.shape) })) };
  }
}

/** A shape and all that are inside it, but for those that only wrap another. */
export function nodesOf<At>(shape: Shape<At>): Exclude<Shape<At>, AnyShape<At>>[] {
  if (shape.kind === "any") return nodesOf(shape.inner);
  if (shape.kind === "leaf") return [shape];
  const parts = shape.kind === "list" ? [shape.item] : shape.fields.map(({ shape }) => shape);
  return [shape, ...parts.flatMap(nodesOf)];
}

export function placeOf<At>(shape: Shape<At>): At {
  return shape.kind === "any" ? placeOf(shape.inner) : shape.at;
}

/** Whether only the values can tell if the usual type holds them all. */
export function mayBeTooWide(meaning: Meaning): boolean {
  if (meaning.kind !== "decimal") return meaning.kind === "uint64";
  const { precision, scale, inUnits } = meaning;
  return precision - Math.min(scale, 0) > (scale > 0 && !inUnits ? FLOAT_DIGITS : INT_DIGITS);
}

/** A decimal, which is read as one if `isExact` and the type has that many places. */
export function decimalMeaning(precision: number, scale: number, isExact: boolean): Meaning {
  if (!(Math.abs(scale) <= 1000)) throw new RangeError("a decimal has too many places");
  const inUnits = isExact && scale > 0 && scale <= MOST_PLACES;
  return { kind: "decimal", precision, scale, inUnits };
}

/** A shape whose values lose nothing on their way into JSON. */
export function exactAsJson<At>(shape: Shape<At>): Shape<At> {
  if (shape.kind !== "leaf") return withParts(shape, exactAsJson);
  const { meaning } = shape;
  if (mayBeTooWide(meaning)) return { ...shape, spelled: "json" };
  const isFine = meaning.kind === "int96" || ("perSecond" in meaning && meaning.perSecond > 1e6);
  return isFine ? { ...shape, spelled: "str" } : shape;
}

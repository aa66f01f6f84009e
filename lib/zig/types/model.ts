// Zig types as plain data. A recursive type is a cycle of objects through its `fields`, so code
// that walks a type, rather than a value, has to remember the structs and unions it has entered.
import type { Place } from "../../text/place.ts";

export interface IntType {
  readonly kind: "int";
  /** As written: `u3`, `usize`, `c_int`. The target is 64-bit. */
  readonly name: string;
  readonly bits: number;
  readonly signed: boolean;
}

export type FloatBits = 16 | 32 | 64 | 80 | 128;

export interface FloatType {
  readonly kind: "float";
  readonly name: string;
  readonly bits: FloatBits;
}

/** `*T`, `[]T`, `[*]T` or `[*c]T`. */
export interface PointerType {
  readonly kind: "pointer";
  readonly size: "one" | "slice" | "many" | "c";
  readonly child: ZigType;
  readonly isConst: boolean;
  readonly isVolatile?: boolean;
  /** The source text after the colon of `[:0]T`. */
  readonly sentinel?: string;
  /** The source text inside `align(...)`. */
  readonly alignment?: string;
}

export interface ArrayType {
  readonly kind: "array" | "vector";
  readonly length: number;
  readonly child: ZigType;
  /** The source text after the colon of `[N:0]T`. */
  readonly sentinel?: string;
}

export interface OptionalType {
  readonly kind: "optional";
  readonly child: ZigType;
}

/** A value known from the source alone, before any type is put on it. */
export type Constant =
  | null
  | boolean
  | bigint
  | Uint8Array
  /** Decimal text, so that no digit is lost whatever the width. */
  | { readonly is: "float"; readonly text: string }
  /** `.name` or `error.Name`. */
  | { readonly is: "name"; readonly name: string }
  | { readonly is: "list"; readonly items: readonly Constant[] }
  /** `@splat(item)`. */
  | { readonly is: "splat"; readonly item: Constant }
  | { readonly is: "record"; readonly fields: ReadonlyMap<string, Constant> };

/** A field of a struct or a variant of a union. A tuple's fields are named "0", "1", ... */
export interface ZigField {
  readonly name: string;
  readonly type: ZigType;
  /** The source text of the default value, if there is one. */
  readonly defaultText?: string;
  /** The default value, if there is one and it can be worked out. */
  readonly defaultValue?: Constant;
  readonly isComptime?: boolean;
}

export interface StructType {
  readonly kind: "struct";
  /** The declaration that names it, such as `Book` or `Range(u16)`; missing if written in place. */
  readonly name?: string;
  readonly layout?: "packed" | "extern";
  readonly isTuple?: boolean;
  readonly fields: readonly ZigField[];
}

export interface EnumMember {
  readonly name: string;
  readonly value: bigint;
}

export interface EnumType {
  readonly kind: "enum";
  readonly name?: string;
  readonly tag: IntType;
  /** In declared order. */
  readonly members: readonly EnumMember[];
  /** False if it ends in `_`. */
  readonly exhaustive: boolean;
}

export interface UnionType {
  readonly kind: "union";
  readonly name?: string;
  readonly layout?: "packed" | "extern";
  /** Missing for an untagged union. */
  readonly tag?: EnumType;
  readonly fields: readonly ZigField[];
}

export interface ErrorSetType {
  readonly kind: "errorSet";
  /** Without repeats, sorted by their bytes. */
  readonly names: readonly string[];
}

export interface ErrorUnionType {
  readonly kind: "errorUnion";
  /** An error set, or `unknown` for `anyerror` and for a set that was not resolved. */
  readonly errors: ErrorSetType | UnknownType;
  readonly child: ZigType;
}

/** A type that holds no plain data (a function, `anyerror`), or that could not be worked out. */
export interface UnknownType {
  readonly kind: "unknown";
  /** Its source text. */
  readonly spelling: string;
  /** Why it is unknown, as a message. */
  readonly reason: string;
  readonly place?: Place;
}

/** `std.zon.parse` takes any value for this type, and keeps only where it is. */
export const ZON_NODE: UnknownType = {
  kind: "unknown",
  spelling: "std.zig.Zoir.Node.Index",
  reason: "only std.zon.parse gives it a value",
};

export type ZigType =
  | { readonly kind: "void" }
  | { readonly kind: "bool" }
  | IntType
  | FloatType
  | PointerType
  | ArrayType
  | OptionalType
  | StructType
  | EnumType
  | UnionType
  | ErrorSetType
  | ErrorUnionType
  | UnknownType;

export const MAX_INT_BITS = 65_535;

export function intType(bits: number, signed = false): IntType {
  return { kind: "int", name: `${signed ? "i" : "u"}${bits}`, bits, signed };
}

/** The platform's integers, as on 64-bit Linux and macOS. Negative widths are signed. */
const NAMED_INTS: ReadonlyMap<string, number> = new Map(Object.entries({
  usize: 64,
  isize: -64,
  c_char: -8,
  c_short: -16,
  c_ushort: 16,
  c_int: -32,
  c_uint: 32,
  c_long: -64,
  c_ulong: 64,
  c_longlong: -64,
  c_ulonglong: 64,
}));

/** The type that a primitive's name means, if it is one that holds plain data. */
export function primitiveType(name: string): ZigType | undefined {
  if (name === "void" || name === "bool") return { kind: name };
  const named = NAMED_INTS.get(name);
  if (named !== undefined) return { kind: "int", name, bits: Math.abs(named), signed: named < 0 };
  if (name === "c_longdouble") return { kind: "float", name, bits: 80 };
  if (/^f(16|32|64|80|128)$/.test(name)) {
    return { kind: "float", name, bits: Number(name.slice(1)) as FloatBits };
  }
  const bits = /^[iu](0|[1-9]\d{0,4})$/.test(name) ? Number(name.slice(1)) : Infinity;
  return bits <= MAX_INT_BITS ? intType(bits, name[0] === "i") : undefined;
}

/** The least and the greatest value of an integer type. */
export function intRange({ bits, signed }: IntType): [min: bigint, max: bigint] {
  if (bits === 0) return [0n, 0n];
  const span = 1n << BigInt(signed ? bits - 1 : bits);
  return [signed ? -span : 0n, span - 1n];
}

/** The tag that Zig gives an enum or union of `count` members when none is written. */
export function inferredTag(count: number): IntType {
  return intType(count <= 1 ? 0 : 32 - Math.clz32(count - 1));
}

export function sliceOf(child: ZigType): PointerType {
  return { kind: "pointer", size: "slice", child, isConst: true };
}

export function isByte(type: ZigType): boolean {
  return type.kind === "int" && type.name === "u8";
}

/** Whether a type is a slice of `u8`, which is how Zig spells text. */
export function isText(type: ZigType): boolean {
  return type.kind === "pointer" && type.size === "slice" && isByte(type.child);
}

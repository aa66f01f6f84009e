import type { StoredType, ValueOf } from "./stored_type.ts";

/** The makers of {@linkcode StoredType}s. An integer too large for a number is a bigint. */
export interface ZigBuilder {
  /** `void`, whose value is null. */
  readonly void: StoredType<null>;
  /** `bool`. */
  readonly bool: StoredType<boolean>;
  /** `u8`. */
  readonly u8: StoredType<number>;
  /** `u16`. */
  readonly u16: StoredType<number>;
  /** `u32`. */
  readonly u32: StoredType<number>;
  /** `u64`, which is stored as `usize` is. */
  readonly u64: StoredType<number | bigint>;
  /** `i8`. */
  readonly i8: StoredType<number>;
  /** `i16`. */
  readonly i16: StoredType<number>;
  /** `i32`. */
  readonly i32: StoredType<number>;
  /** `i64`. */
  readonly i64: StoredType<number | bigint>;
  /** `f32`. */
  readonly f32: StoredType<number>;
  /** `f64`. */
  readonly f64: StoredType<number>;
  /** `[]const u8` that holds UTF-8. Other bytes are refused on loading. */
  readonly text: StoredType<string>;
  /** `[]const u8` that holds any bytes. */
  readonly bytes: StoredType<Uint8Array>;
  /** Any integer type by its name, such as `u24`, `i128` or `isize`. */
  int(name: string): StoredType<number | bigint>;
  /** `?T`. If null is itself a `T`, a present value is boxed. */
  optional<T>(type: StoredType<T>): StoredType<(null extends T ? { some: T } : T) | null>;
  /** `[]const T`. */
  slice<T>(type: StoredType<T>): StoredType<T[]>;
  /** `[length]T`. */
  array<T>(length: number, type: StoredType<T>): StoredType<T[]>;
  /** `@Vector(length, T)`. */
  vector<T>(length: number, type: StoredType<T>): StoredType<T[]>;
  /** `*const T`. */
  pointer<T>(type: StoredType<T>): StoredType<T>;
  /** A struct, with its fields in the order given. */
  struct<Fields extends Record<string, StoredType<unknown>>>(
    fields: Fields,
  ): StoredType<{ [Name in keyof Fields]: ValueOf<Fields[Name]> }>;
  /** A tuple. */
  tuple<Items extends StoredType<unknown>[]>(
    ...items: Items
  ): StoredType<{ [Index in keyof Items]: ValueOf<Items[Index]> }>;
  /** An enum of names, or of names with values. `tag` is an integer type's name. */
  enum<const Name extends string>(
    members: readonly Name[] | Readonly<Record<Name, number | bigint>>,
    tag?: string,
  ): StoredType<Name>;
  /** `union(enum)`, whose value is an object with one member. */
  union<Variants extends Record<string, StoredType<unknown>>>(
    variants: Variants,
  ): StoredType<
    { [Name in keyof Variants]: { [Only in Name]: ValueOf<Variants[Name]> } }[keyof Variants]
  >;
  /** An error set. */
  errors<const Name extends string>(...names: Name[]): StoredType<Name>;
  /** `E!T`, where `errors` comes from {@linkcode ZigBuilder.errors}. */
  errorUnion<Name extends string, T>(
    errors: StoredType<Name>,
    type: StoredType<T>,
  ): StoredType<{ ok: T } | { error: Name }>;
  /** A type that Zig source declares, by its name or as an expression. `T` is taken on trust. */
  parse<T = unknown>(source: string, name: string): StoredType<T>;
  /** The same from a Zig file or a directory of them, following `@import`. */
  load<T = unknown>(path: string, name: string): StoredType<T>;
}

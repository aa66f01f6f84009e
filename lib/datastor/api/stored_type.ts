/** How a program's own value `T` is kept as a stored value `S`. */
export interface Serializer<S, T> {
  /** Makes the value to store. */
  encode(value: T): S;
  /** Makes the program's value from the stored one. */
  decode(stored: S): T;
}

/**
 * A Zig type whose values are `T` in TypeScript. {@linkcode zig} makes them.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { type Serializer, type StoredType, type ValueOf, zig } from "../mod.ts";
 *
 * const seconds: Serializer<ValueOf<typeof zig.i64>, Date> = {
 *   encode: (date) => date.getTime() / 1000,
 *   decode: (stored) => new Date(Number(stored) * 1000),
 * };
 * const day: StoredType<Date> = zig.i64.convert(seconds);
 * const date = new Date("2024-01-31");
 * assert.deepEqual(day.deserialize(day.serialize(date)), date);
 * assert.equal(day.hash, zig.i64.hash);
 * ```
 */
export interface StoredType<T> {
  /** The s2s type hash, in hexadecimal and in file order. */
  readonly hash: string;
  /** The same Zig type with a custom serializer, so the bytes and the hash stay as they are. */
  convert<U>(serializer: Serializer<T, U>): StoredType<U>;
  /** A value as a plain s2s stream. */
  serialize(value: T): Uint8Array;
  /** The value in a plain s2s stream. */
  deserialize(bytes: Uint8Array): T;
  /** The type as Zig source. */
  toString(): string;
}

/** The TypeScript type of the values of a {@linkcode StoredType}. */
export type ValueOf<S> = S extends StoredType<infer T> ? T : never;

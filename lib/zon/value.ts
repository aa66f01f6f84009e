import { ZiqError } from "../text/error.ts";
import { quoted } from "../text/printable.ts";
import { compareBytes, encodeUtf8 } from "../text/utf8.ts";
import { isValidName, quoteChar, quoteName } from "../zig/quote.ts";

/**
 * A ZON value. An integer is a number when that is exact and otherwise a bigint. A string that is
 * not UTF-8 is a `Uint8Array`. `.{}` is an empty object. Dates and calls come only from extensions.
 */
export type ZonValue =
  | null
  | boolean
  | number
  | bigint
  | string
  | Uint8Array
  | ZonEnum
  | ZonChar
  | ZonCall
  | Date
  | ZonValue[]
  | ZonStruct;

/** A struct: its fields by name. */
export interface ZonStruct {
  /** One field. */
  [name: string]: ZonValue;
}

export function checkName(name: string): string {
  if (isValidName(name)) return name;
  throw new ZiqError("invalid", `a ZON name cannot be empty or hold a zero byte: ${quoted(name)}`);
}

/**
 * An enum literal, such as `.debug`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { parseZon, stringifyZon, ZonEnum } from "./mod.ts";
 *
 * assert.deepEqual(parseZon(".debug"), new ZonEnum("debug"));
 * assert.equal(stringifyZon(new ZonEnum("x86-64")), '.@"x86-64"');
 * ```
 */
export class ZonEnum {
  /** The name, without its period or quotes. */
  readonly name: string;

  /** Makes the literal `.name`. */
  constructor(name: string) {
    this.name = checkName(name);
  }

  /** The literal as ZON. */
  toString(): string {
    return `.${quoteName(this.name)}`;
  }

  /** In JSON it is its name. */
  toJSON(): string {
    return this.name;
  }
}

/** A character literal, such as `'a'`. */
export class ZonChar {
  /** The Unicode code point. */
  readonly codePoint: number;

  /** Makes a literal from a code point, or from a string of one character. */
  constructor(character: number | string) {
    const isOne = typeof character === "string" && /^.$/su.test(character);
    const codePoint = isOne ? character.codePointAt(0) : character;
    if (typeof codePoint !== "number" || codePoint >>> 0 !== codePoint || codePoint > 0x10ffff) {
      throw new ZiqError("invalid", `${quoted(String(character))} is not one character`);
    }
    this.codePoint = codePoint;
  }

  /** The literal as ZON. */
  toString(): string {
    return quoteChar(this.codePoint);
  }

  /** In JSON it is its code point. */
  toJSON(): number {
    return this.codePoint;
  }
}

/** A call on an enum literal, such as `.encased(4, .gem)`. It is an extension of ZON. */
export class ZonCall {
  /** The name, without its period or quotes. */
  readonly name: string;
  /** The arguments. */
  readonly args: readonly ZonValue[];

  /** Makes the call `.name(...args)`. */
  constructor(name: string, args: readonly ZonValue[]) {
    this.name = checkName(name);
    this.args = args;
  }

  /** In JSON it is an object whose one key, the name, holds the arguments. */
  toJSON(): Record<string, readonly ZonValue[]> {
    return { [this.name]: this.args };
  }
}

/** Sets a field as data, even one that is called `__proto__`. */
export function setField<T>(struct: Record<string, T>, name: string, value: T): void {
  if (name !== "__proto__") struct[name] = value;
  else {
    const descriptor = { value, writable: true, enumerable: true, configurable: true };
    Object.defineProperty(struct, name, descriptor);
  }
}

/** Whether a value is written as a struct: a Map, or an object of no class that ZON knows. */
export function isStruct(value: unknown): value is object {
  return value instanceof Map ||
    (Object.prototype.toString.call(value) === "[object Object]" &&
      !(value instanceof ZonEnum || value instanceof ZonChar || value instanceof ZonCall));
}

/** A struct's fields, less those that are undefined. */
export function fieldsOf(struct: object): [name: string, value: unknown][] {
  const entries = struct instanceof Map ? [...struct] : Object.entries(struct);
  return entries.filter(([, value]) => value !== undefined);
}

function isEmptyContainer(value: unknown): boolean {
  return Array.isArray(value)
    ? value.length === 0
    : isStruct(value) && fieldsOf(value).length === 0;
}

/** Whether two values are written as the same ZON, apart from the order of fields. */
export function sameValue(a: unknown, b: unknown): boolean {
  if (Object.is(a, b) || (isEmptyContainer(a) && isEmptyContainer(b))) return true;
  if (typeof a === "bigint" || typeof b === "bigint") return Object.is(asBigInt(a), asBigInt(b));
  if (a instanceof Uint8Array || b instanceof Uint8Array) {
    const [x, y] = [a, b].map((text) => typeof text === "string" ? encodeUtf8(text) : text);
    return x instanceof Uint8Array && y instanceof Uint8Array &&
      compareBytes(x, 0, x.length, y, 0, y.length) === 0;
  }
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length && a.every((item, index) => sameValue(item, b[index]));
  }
  if (isStruct(a) && isStruct(b)) {
    const [mine, theirs] = [fieldsOf(a), new Map(fieldsOf(b))];
    return mine.length === theirs.size && mine.every(([name, x]) => sameValue(x, theirs.get(name)));
  }
  if (a instanceof ZonEnum && b instanceof ZonEnum) return a.name === b.name;
  if (a instanceof ZonChar && b instanceof ZonChar) return a.codePoint === b.codePoint;
  if (a instanceof Date && b instanceof Date) return a.getTime() === b.getTime();
  return a instanceof ZonCall && b instanceof ZonCall && a.name === b.name &&
    sameValue(a.args, b.args);
}

function asBigInt(value: unknown): unknown {
  return Number.isInteger(value) && !Object.is(value, -0) ? BigInt(value as number) : value;
}

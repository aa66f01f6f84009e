import { ZiqError } from "../../text/error.ts";
import { quoted } from "../../text/printable.ts";

/** The six kinds of value in a .zid file, and what each is in JavaScript. */
export interface ZidScalars {
  /** A 32-bit signed integer. */
  int: number;
  /** A 64-bit float. */
  float: number;
  /** One byte. */
  bool: boolean;
  /** UTF-8 text. */
  str: string;
  /** Sixteen bytes, as 8-4-4-4-12 hexadecimal text. */
  uuid: string;
  /** Seconds since 1970, unsigned and 64 bits wide; a bigint only if a number would not be exact. */
  unix: number | bigint;
}

/** The type of one column of a .zid file: one of six scalars, or an array of one. */
export type ZidType = keyof ZidScalars | `[]${keyof ZidScalars}`;

/** The JavaScript value of a {@linkcode ZidType}. */
export type ZidValue<Type extends ZidType = ZidType> = Type extends keyof ZidScalars
  ? ZidScalars[Type]
  : Type extends `[]${infer Element extends keyof ZidScalars}` ? ZidScalars[Element][]
  : never;

/** One row: a value for each column type, in order. */
export type ZidRow<Types extends readonly ZidType[] = readonly ZidType[]> = {
  -readonly [Index in keyof Types]: ZidValue<Types[Index]>;
};

/** A stored scalar, or one of the three readings that ZipponDB gives to `unix`. */
export type ZidKind = keyof ZidScalars | "date" | "time" | "datetime";

export interface ZidColumn {
  /** What messages call it. */
  readonly name: string;
  readonly kind: ZidKind;
  readonly isArray: boolean;
}

/** Bytes of one value; 0 if it starts with its own length. */
export const WIDTHS: Readonly<Record<ZidKind, number>> = {
  int: 4,
  float: 8,
  bool: 1,
  str: 0,
  uuid: 16,
  unix: 8,
  date: 8,
  time: 8,
  datetime: 8,
};

/** Bytes of the length before a text, and before an array or a text inside one. */
export const TEXT_PREFIX = 4;
export const ARRAY_PREFIX = 8;

export const SECONDS_PER_DAY = 86_400;

export function columnsOf(types: readonly ZidType[]): ZidColumn[] {
  if (types.length === 0) throw new ZiqError("invalid", "a .zid file needs at least one column");
  return types.map((type, index) => {
    const match = /^(\[\])?(int|float|bool|str|uuid|unix)$/.exec(type);
    if (match === null) {
      throw new ZiqError("invalid", `${quoted(String(type))} is not a .zid type`, {
        hint: "the types are int, float, bool, str, uuid and unix, and [] before any of them",
      });
    }
    return { name: `column ${index}`, kind: match[2] as ZidKind, isArray: match[1] !== undefined };
  });
}

// Enums, union tags and errors: stored numbers that stand for one of some names.
import { type Integer, toInteger } from "../../text/integer.ts";
import type { EnumType, ErrorSetType, UnionType, ZigField } from "../../zig/types/model.ts";
import { spell } from "../../zig/types/spell.ts";
import { type Cursor, Malformed } from "./cursor.ts";
import { integerReader } from "./integers.ts";
import { ERROR_BYTES } from "./measure.ts";

export type Reader<T> = (cursor: Cursor) => T;

function choiceReader<T>(
  type: EnumType | UnionType,
  tag: EnumType,
  choices: ReadonlyMap<Integer, T>,
  unnamed: ((value: Integer) => T) | undefined,
): Reader<T> {
  const read = integerReader(tag.tag);
  return (cursor) => {
    const { at } = cursor;
    const value = read(cursor);
    const choice = choices.get(value) ?? unnamed?.(value);
    if (choice !== undefined) return choice;
    throw new Malformed(`${type.name ?? `this ${type.kind}`} has no member ${value}`, at);
  };
}

/** Reads an enum. Each name is converted once; a value with no name, each time it is met. */
export function enumReader<T>(type: EnumType, convert: (member: string | Integer) => T): Reader<T> {
  const choices = new Map(type.members.map(({ name, value }) => [toInteger(value), convert(name)]));
  return choiceReader(type, type, choices, type.exhaustive ? undefined : convert);
}

/** Reads a union's tag, and gives what was made for that variant. */
export function variantReader<T>(type: UnionType, make: (variant: ZigField) => T): Reader<T> {
  const values = new Map(type.tag!.members.map(({ name, value }) => [name, toInteger(value)]));
  const choices = new Map<Integer, T>();
  for (const variant of type.fields) {
    if (values.has(variant.name)) choices.set(values.get(variant.name)!, make(variant));
  }
  return choiceReader(type, type.tag!, choices, undefined);
}

export function errorReader<T>(type: ErrorSetType, convert: (name: string) => T): Reader<T> {
  const choices = type.names.map(convert);
  return (cursor) => {
    const at = cursor.take(ERROR_BYTES);
    const index = cursor.view.getUint16(at, true);
    if (index < choices.length) return choices[index]!;
    throw new Malformed(`${spell(type)} has no error ${index}`, at);
  };
}

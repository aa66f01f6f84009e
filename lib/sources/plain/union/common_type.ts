// The one type that holds a column's values from several files.
import {
  ANY,
  decimalOf,
  type Field,
  isPlain,
  sameType,
  type ValueType,
  widerInt,
} from "../../../columns/types.ts";
import { TextMap } from "../../../text/text_map.ts";

export const TEXT: ValueType = { kind: "str" };
export const JSON_TEXT: ValueType = { kind: "str", holdsJson: true };

/** A struct with more fields than this is being used as a map. */
const MOST_FIELDS = 256;
const SPELLED_AS_TEXT = ["str", "uuid", "date", "time", "datetime"];

export interface Mixing {
  /** Values of different shapes make an `any`, rather than JSON text. */
  readonly nested: boolean;
  /** The files tell a number from a string, so a mix of both is an `any` too. */
  readonly hasKinds: boolean;
  /** A struct with one field may be a variant of a union, as in ZON. */
  readonly hasUnions: boolean;
}

export function isBlank(type: ValueType): boolean {
  return type.kind === "str" && type.isBlank === true;
}

/** ZON spells an empty struct and an empty array alike. */
export function isEmptyArray(type: ValueType): boolean {
  return type.kind === "array" && isBlank(type.element);
}

function placesIn(type: ValueType): number {
  return type.kind === "decimal" ? type.places : 0;
}

/** The fields of both, matched by name, in the order in which they first come. */
export function commonFields(a: readonly Field[], b: readonly Field[], mixing: Mixing): Field[] {
  const types = new TextMap<string, ValueType>();
  for (const { name, type } of [...a, ...b]) {
    const known = types.get(name);
    types.set(name, known === undefined ? type : commonType(known, type, mixing));
  }
  return Array.from(types, ([name, type]) => ({ name, type }));
}

export function commonType(a: ValueType, b: ValueType, mixing: Mixing): ValueType {
  if (isBlank(a) || (isEmptyArray(a) && b.kind === "struct")) return b;
  if (isBlank(b) || (isEmptyArray(b) && a.kind === "struct")) return a;
  const within = { ...mixing, hasKinds: mixing.nested };
  if (a.kind === "array" && b.kind === "array") {
    const element = commonType(a.element, b.element, within);
    return mixing.nested || sameType(element, a.element) || sameType(element, b.element)
      ? { kind: "array", element }
      : JSON_TEXT;
  }
  if (a.kind === "struct" && b.kind === "struct") {
    const fields = commonFields(a.fields, b.fields, within);
    if (fields.length > Math.max(MOST_FIELDS, a.fields.length, b.fields.length)) return ANY;
    const isUnion = fields.length > 1 &&
      [a, b].every((own) => own.isUnion || (mixing.hasUnions && own.fields.length === 1));
    return isUnion ? { kind: "struct", fields, isUnion } : { kind: "struct", fields };
  }
  const holdsJson = [a, b].some((own) => !isPlain(own) || (own.kind === "str" && own.holdsJson));
  if (holdsJson) return mixing.nested ? ANY : JSON_TEXT;
  if (a.kind === "int" && b.kind === "int") return widerInt(a, b);
  if (sameType(a, b)) return a;
  const are = (...kinds: string[]): boolean => kinds.includes(a.kind) && kinds.includes(b.kind);
  if (are("int", "decimal")) return decimalOf(Math.max(placesIn(a), placesIn(b)));
  if (are("int", "decimal", "float")) return { kind: "float" };
  if (are("date", "datetime")) return { kind: "datetime" };
  return mixing.hasKinds && !are(...SPELLED_AS_TEXT) ? ANY : TEXT;
}

/** The type with `any` wherever no value was seen, so that any use of it is allowed. */
export function withoutBlanks(type: ValueType): ValueType {
  if (type.kind === "array") return { ...type, element: withoutBlanks(type.element) };
  if (type.kind !== "struct") return isBlank(type) ? ANY : type;
  return {
    ...type,
    fields: type.fields.map(({ name, type }) => ({ name, type: withoutBlanks(type) })),
  };
}

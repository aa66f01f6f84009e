// What reading and writing against a Zig type share.
import { toInteger } from "../../text/integer.ts";
import { LIMITS } from "../../text/limits.ts";
import { tryDecodeUtf8 } from "../../text/utf8.ts";
import {
  type Constant,
  type FloatBits,
  isText,
  type ZigField,
  type ZigType,
} from "../../zig/types/model.ts";
import { setField, type ZonStruct, type ZonValue } from "../value.ts";

const indexes = new WeakMap<readonly { name: string }[], Map<string, { name: string }>>();

/** Finds a field or a member by name, in constant time. */
export function memberNamed<T extends { name: string }>(
  members: readonly T[],
  name: string,
): T | undefined {
  let index = indexes.get(members);
  if (index === undefined) indexes.set(members, index = new Map(members.map((m) => [m.name, m])));
  return index.get(name) as T | undefined;
}

/** Whether `std.zon` reads a string literal into a type: only into constant, unaligned bytes. */
export function takesString(type: ZigType): boolean {
  return type.kind === "pointer" && isText(type) && type.isConst &&
    (type.sentinel === undefined || /^(?:0|0x0+|'\\x00')$/.test(type.sentinel)) &&
    (type.alignment ?? "1") === "1";
}

/** The nearest float of a width. Widths over 64 bits are held as f64. */
export function narrow(value: number, bits: FloatBits): number {
  return bits === 16 ? Math.f16round(value) : bits === 32 ? Math.fround(value) : value;
}

/** Bytes as text, if they are UTF-8. */
export function textOf(bytes: Uint8Array): string | Uint8Array {
  return tryDecodeUtf8(bytes) ?? bytes.slice();
}

/** The fields whose defaults are being worked out, since one may be declared in terms of itself. */
const pending = new Set<ZigField>();

/** A field's default as typed parsing would give it; undefined if it cannot be worked out. */
export function defaultOf(field: ZigField): ZonValue | undefined {
  if (pending.has(field)) return undefined;
  pending.add(field);
  try {
    return valueOf(field.type, field.defaultValue);
  } finally {
    pending.delete(field);
  }
}

function valueOf(type: ZigType, constant: Constant | undefined): ZonValue | undefined {
  if (constant === undefined || constant === null) return constant;
  if (type.kind === "optional" || (type.kind === "pointer" && type.size === "one")) {
    return valueOf(type.child, constant);
  }
  if (typeof constant === "boolean") return constant;
  if (typeof constant === "bigint") {
    return type.kind === "float" ? narrow(Number(constant), type.bits) : toInteger(constant);
  }
  if (constant instanceof Uint8Array) return isText(type) ? textOf(constant) : [...constant];
  if (constant.is === "float") {
    const value = Number(constant.text.replace("inf", "Infinity"));
    return type.kind === "float" ? narrow(value, type.bits) : value;
  }
  if (constant.is === "name") {
    if (type.kind !== "union") return type.kind === "enum" ? constant.name : undefined;
    return type.fields.some(({ name }) => name === constant.name)
      ? structOf([[constant.name, null]])
      : undefined;
  }
  const given = constant.is === "record"
    ? constant.fields
    : new Map(constant.is === "list" ? constant.items.map((item, i) => [`${i}`, item]) : []);
  if (type.kind === "struct" || type.kind === "union") {
    const fields = type.fields.filter(({ name }) => type.kind === "struct" || given.has(name));
    const values = fields.map((field) => {
      if (field.type.kind === "void") return null;
      return given.has(field.name) ? valueOf(field.type, given.get(field.name)) : defaultOf(field);
    });
    if (values.includes(undefined)) return undefined;
    if (type.kind === "struct" && type.isTuple) return values as ZonValue[];
    return structOf(fields.map(({ name }, index) => [name, values[index]!]));
  }
  if (!("child" in type) || ("length" in type && type.length > LIMITS.emptyItems)) return undefined;
  const constants = constant.is === "splat" && "length" in type
    ? Array<Constant>(type.length).fill(constant.item)
    : [...given.values()];
  const items = constants.map((item) => valueOf(type.child, item));
  if (items.includes(undefined)) return undefined;
  return isText(type) ? textOf(Uint8Array.from(items as number[])) : items as ZonValue[];
}

export function structOf(fields: Iterable<readonly [string, ZonValue]>): ZonStruct {
  const struct: ZonStruct = {};
  for (const [name, value] of fields) setField(struct, name, value);
  return struct;
}

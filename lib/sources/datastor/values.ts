// The type that a query gives a Zig value, and how to read it whole.
import { enumReader, errorReader, type Reader, variantReader } from "../../codecs/s2s/choices.ts";
import type { Cursor } from "../../codecs/s2s/cursor.ts";
import { shortSingle, textNumber } from "../../codecs/s2s/floats.ts";
import { integerReader } from "../../codecs/s2s/integers.ts";
import { jsonWriter, shortFloatReader } from "../../codecs/s2s/json.ts";
import { skipper } from "../../codecs/s2s/skip.ts";
import { ANY, type StructType, type Value, type ValueType, WIDE_INT } from "../../columns/types.ts";
import { ByteBuffer } from "../../text/byte_buffer.ts";
import { fitsInt64 } from "../../text/integer.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import {
  type FloatType,
  type IntType,
  isText,
  type ZigField,
  type ZigType,
} from "../../zig/types/model.ts";

export interface Decoding {
  /** An int is wide wherever its Zig type allows that. */
  readonly type: ValueType;
  readonly read: Reader<Value>;
}

function mayBeWide({ bits, signed }: IntType): boolean {
  return bits > (signed ? 64 : 63);
}

function readText(cursor: Cursor): string {
  const text = cursor.text();
  return typeof text === "string" ? text : `[${text.join()}]`;
}

function floatReader(type: FloatType): Reader<number> {
  if (type.bits === 64) return (cursor) => cursor.view.getFloat64(cursor.take(8), true);
  if (type.bits === 32) {
    return (cursor) => shortSingle(cursor.view.getFloat32(cursor.take(4), true));
  }
  const read = shortFloatReader(type);
  return (cursor) => textNumber(read(cursor));
}

/** Undefined for a type that has parts, and for a float that a double does not hold. */
export function scalarDecoding(type: ZigType): Decoding | undefined {
  if (isText(type)) return { type: { kind: "str" }, read: readText };
  switch (type.kind) {
    case "int":
      return { type: mayBeWide(type) ? WIDE_INT : { kind: "int" }, read: integerReader(type) };
    case "bool":
      return { type: { kind: "bool" }, read: (cursor) => cursor.flag() };
    case "float":
      return type.bits > 64 ? undefined : { type: { kind: "float" }, read: floatReader(type) };
    case "enum": {
      const open = type.exhaustive ? {} : { holdsInts: true } as const;
      return { type: { kind: "str", ...open }, read: enumReader(type, String) };
    }
    case "errorSet":
      return { type: { kind: "str" }, read: errorReader(type, String) };
  }
}

export function pointee(type: ZigType): ZigType {
  return type.kind === "pointer" && type.size === "one" ? pointee(type.child) : type;
}

/** The items of an array, a vector or a slice that is not text, and how many follow. */
function itemsOf(type: ZigType): { item: ZigType; count: Reader<number> } | undefined {
  if (type.kind === "array" || type.kind === "vector") {
    return { item: type.child, count: () => type.length };
  }
  const isSlice = type.kind === "pointer" && type.size === "slice" && !isText(type);
  return isSlice ? { item: type.child, count: (cursor) => cursor.length(0) } : undefined;
}

/** Undefined unless the type is a list of items that `decode` takes. */
export function listDecoding(
  type: ZigType,
  decode: (item: ZigType) => Decoding | undefined,
): Decoding | undefined {
  const items = itemsOf(type);
  const own = items && decode(items.item);
  return own && {
    type: { kind: "array", element: own.type },
    read(cursor): Value {
      const values: Value[] = [];
      for (let left = items.count(cursor); left > 0; left--) values.push(own.read(cursor));
      return values;
    },
  };
}

export interface Variants {
  readonly fields: readonly ZigField[];
  /** Reads the tag, and gives the field whose payload follows. */
  readonly which: Reader<ZigField>;
}

/** The cases of a tagged union or an error union. */
export function variantsOf(type: ZigType): Variants | undefined {
  if (type.kind === "union") {
    return { fields: type.fields, which: variantReader(type, (field) => field) };
  }
  if (type.kind !== "errorUnion") return undefined;
  const [ok, error] = [{ name: "ok", type: type.child }, { name: "error", type: type.errors }];
  return { fields: [ok, error], which: (cursor) => cursor.flag() ? ok : error };
}

export function jsonReader(type: ZigType): Reader<string> {
  const [write, out] = [jsonWriter(type), new ByteBuffer()];
  return (cursor) => {
    out.length = 0;
    write(cursor, out);
    return decodeUtf8(out.view());
  };
}

export function anyDecoding(type: ZigType): Decoding {
  const read = jsonReader(type);
  return {
    type: ANY,
    read(cursor): Value {
      const json = read(cursor);
      return json === "null" ? null : json;
    },
  };
}

/** For a payload that may hold nothing. Its field is never null, since that is what shows the tag. */
export function emptiableDecoding(payload: ZigType): Decoding | undefined {
  const type = pointee(payload);
  if (type.kind === "void") return { type: { kind: "bool" }, read: () => true };
  if (type.kind !== "optional") return undefined;
  const { read } = anyDecoding(type);
  return { type: ANY, read: (cursor) => read(cursor) ?? "{}" };
}

function structOf(fields: readonly ZigField[], parts: readonly Decoding[]): StructType {
  return { kind: "struct", fields: fields.map(({ name }, i) => ({ name, type: parts[i]!.type })) };
}

function unionDecoding({ fields, which }: Variants): Decoding {
  const parts = fields.map(({ type }) => emptiableDecoding(type) ?? nestedDecoding(type));
  return {
    type: { ...structOf(fields, parts), isUnion: true },
    read(cursor): Value {
      const held = which(cursor);
      return fields.map((field, i) => field === held ? parts[i]!.read(cursor) : null);
    },
  };
}

/** A value as its Zig type says. What ZiQL has no type for is an `any`. */
export function nestedDecoding(given: ZigType): Decoding {
  const type = pointee(given);
  if (type.kind === "optional") {
    const inner = nestedDecoding(type.child);
    return { type: inner.type, read: (cursor) => cursor.flag() ? inner.read(cursor) : null };
  }
  if (type.kind === "struct" && type.fields.length > 0) {
    const parts = type.fields.map((field) => nestedDecoding(field.type));
    const read: Reader<Value> = (cursor) => parts.map((part) => part.read(cursor));
    return { type: structOf(type.fields, parts), read };
  }
  const variants = variantsOf(type);
  if (variants?.fields.length) return unionDecoding(variants);
  return scalarDecoding(type) ?? listDecoding(type, nestedDecoding) ?? anyDecoding(type);
}

/**
 * Returns a function that steps over a value until it meets an int past 64 bits, and says whether
 * it did. Undefined if the type has no room for one.
 */
export function wideFinder(given: ZigType): Reader<boolean> | undefined {
  const type = pointee(given);
  if (type.kind === "int") {
    const read = integerReader(type);
    return !mayBeWide(type) ? undefined : (cursor) => {
      const value = read(cursor);
      return typeof value === "bigint" && !fitsInt64(value);
    };
  }
  const items = itemsOf(type);
  if (items !== undefined || type.kind === "optional") {
    const find = wideFinder(items?.item ?? (type as { child: ZigType }).child);
    const count = items?.count ?? ((cursor: Cursor) => Number(cursor.flag()));
    return find && ((cursor) => {
      for (let left = count(cursor); left > 0; left--) if (find(cursor)) return true;
      return false;
    });
  }
  const variants = variantsOf(type);
  const fields = variants?.fields ?? (type.kind === "struct" ? type.fields : []);
  const finders = fields.map((field) => wideFinder(field.type));
  if (finders.every((find) => find === undefined)) return undefined;
  const steps = finders.map((find, i): Reader<boolean> => {
    const skip = skipper(fields[i]!.type);
    return find ?? ((cursor) => (skip(cursor), false));
  });
  return variants === undefined
    ? (cursor) => steps.some((step) => step(cursor))
    : (cursor) => steps[fields.indexOf(variants.which(cursor))]!(cursor);
}

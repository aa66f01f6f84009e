// From bytes to JavaScript values. docs/datastor-library.md lists the form of each type.
import { type FloatType, isText, type StructType, type ZigType } from "../../zig/types/model.ts";
import { enumReader, errorReader, type Reader, variantReader } from "./choices.ts";
import { conversionOf, holdsNull } from "./conversion.ts";
import { floatText } from "./floats.ts";
import { integerReader, unsignedAt } from "./integers.ts";
import { byteWidth, measure } from "./measure.ts";
import { objectReader } from "./objects.ts";

export type Decoder = Reader<unknown>;

/** Reads a float of any width as its shortest decimal. */
export function floatTextReader({ bits }: FloatType): Reader<string> {
  const size = byteWidth(bits);
  return (cursor) => floatText(unsignedAt(cursor.bytes, cursor.take(size), size), bits);
}

function floatDecoder(type: FloatType): Decoder {
  if (type.bits === 16) return (cursor) => cursor.view.getFloat16(cursor.take(2), true);
  if (type.bits === 32) return (cursor) => cursor.view.getFloat32(cursor.take(4), true);
  if (type.bits === 64) return (cursor) => cursor.view.getFloat64(cursor.take(8), true);
  return floatTextReader(type);
}

function itemsDecoder(child: ZigType, length: number | undefined): Decoder {
  const { leastBytes } = measure(child);
  const decode = decoder(child);
  return (cursor) => {
    if (length !== undefined) cursor.expect(length, leastBytes);
    const items: unknown[] = [];
    for (let left = length ?? cursor.length(leastBytes); left > 0; left--) {
      items.push(decode(cursor));
    }
    return items;
  };
}

function structDecoder(type: StructType): Decoder {
  const decoders = type.fields.map((field) => decoder(field.type));
  const decode: Decoder = type.isTuple
    ? (cursor) => decoders.map((next) => next(cursor))
    : objectReader(type.fields.map((field) => field.name), decoders);
  if (measure(type).leastBytes > 0) return decode;
  return (cursor) => {
    cursor.allowEmpty(decoders.length);
    return decode(cursor);
  };
}

export function decoder(type: ZigType): Decoder {
  measure(type);
  const custom = conversionOf(type);
  if (custom !== undefined) {
    const decode = decoder(custom.stored);
    return (cursor) => custom.conversion.decode(decode(cursor));
  }
  switch (type.kind) {
    case "void":
    case "unknown":
      return () => null;
    case "bool":
      return (cursor) => cursor.flag();
    case "int":
      return integerReader(type);
    case "float":
      return floatDecoder(type);
    case "pointer":
      if (isText(type) && conversionOf(type.child) === undefined) return (cursor) => cursor.text();
      return type.size === "slice" ? itemsDecoder(type.child, undefined) : decoder(type.child);
    case "array":
    case "vector":
      return itemsDecoder(type.child, type.length);
    case "struct":
      return structDecoder(type);
    case "optional": {
      const decode = decoder(type.child);
      if (holdsNull(type.child)) return (cursor) => cursor.flag() ? { some: decode(cursor) } : null;
      return (cursor) => cursor.flag() ? decode(cursor) : null;
    }
    case "enum":
      return enumReader(type, (member) => member);
    case "errorSet":
      return errorReader(type, (name) => name);
    case "errorUnion": {
      const [value, error] = [decoder(type.child), decoder(type.errors)];
      return (cursor) => cursor.flag() ? { ok: value(cursor) } : { error: error(cursor) };
    }
    case "union": {
      const variant = variantReader(type, ({ name, type }): Decoder => {
        const decode = decoder(type);
        return (cursor) => ({ [name]: decode(cursor) });
      });
      return (cursor) => variant(cursor)(cursor);
    }
  }
}

// From bytes straight to JSON text, with no value made in between. The bytes must have passed
// `skipper`.
import type { ByteBuffer } from "../../text/byte_buffer.ts";
import type { Integer } from "../../text/integer.ts";
import { encodeUtf8, tryDecodeUtf8 } from "../../text/utf8.ts";
import { type FloatType, isText, type ZigType } from "../../zig/types/model.ts";
import { enumReader, errorReader, type Reader, variantReader } from "./choices.ts";
import type { Cursor } from "./cursor.ts";
import { floatTextReader } from "./decode.ts";
import { floatText, numberText, shortSingle } from "./floats.ts";
import { integerReader } from "./integers.ts";

export type JsonWriter = (cursor: Cursor, out: ByteBuffer) => void;

const QUOTE = 0x22, COMMA = 0x2c, BACKSLASH = 0x5c, OPEN_LIST = 0x5b, CLOSE_LIST = 0x5d;
const [NULL, TRUE, FALSE] = [encodeUtf8("null"), encodeUtf8("true"), encodeUtf8("false")];

function jsonBytes(value: string | Integer): Uint8Array {
  return encodeUtf8(typeof value === "string" ? JSON.stringify(value) : String(value));
}

function writeDigits(out: ByteBuffer, value: Integer): void {
  if (typeof value === "bigint" || value < 0 || value > 0x7fffffff) return out.text(String(value));
  let digits = 1;
  for (let bound = 10; bound <= value; bound *= 10) digits++;
  const bytes = out.reserve(digits);
  let rest = value | 0;
  for (let at = out.length + digits - 1; at >= out.length; at--) {
    const tens = rest / 10 | 0;
    bytes[at] = 48 + rest - tens * 10;
    rest = tens;
  }
  out.length += digits;
}

/** A slice of bytes: a string if it is UTF-8, and otherwise a list of numbers. */
function writeText(cursor: Cursor, out: ByteBuffer): void {
  const length = cursor.length(1);
  const { bytes } = cursor;
  const start = cursor.take(length);
  const target = out.reserve(length + 2);
  let to = out.length;
  target[to++] = QUOTE;
  for (let at = start; at < cursor.at; at++) {
    const byte = bytes[at]!;
    if (byte < 0x20 || byte >= 0x80 || byte === QUOTE || byte === BACKSLASH) {
      const text = tryDecodeUtf8(bytes, start, cursor.at);
      return out.text(
        text === undefined ? `[${bytes.subarray(start, cursor.at).join()}]` : JSON.stringify(text),
      );
    }
    target[to++] = byte;
  }
  target[to] = QUOTE;
  out.length = to + 1;
}

const halfTexts = new Map<number, string>();

/** Reads a float as its shortest decimal, by the quickest way for its width. */
export function shortFloatReader(type: FloatType): Reader<string> {
  if (type.bits === 64) return (cursor) => numberText(cursor.view.getFloat64(cursor.take(8), true));
  if (type.bits === 32) {
    return (cursor) => numberText(shortSingle(cursor.view.getFloat32(cursor.take(4), true)));
  }
  if (type.bits !== 16) return floatTextReader(type);
  return (cursor) => {
    const raw = cursor.view.getUint16(cursor.take(2), true);
    if (!halfTexts.has(raw)) halfTexts.set(raw, floatText(BigInt(raw), 16));
    return halfTexts.get(raw)!;
  };
}

function itemsWriter(child: ZigType, length: number | undefined): JsonWriter {
  const write = jsonWriter(child);
  return (cursor, out) => {
    const count = length ?? cursor.view.getUint32(cursor.take(8), true);
    out.byte(OPEN_LIST);
    for (let i = 0; i < count; i++) {
      if (i > 0) out.byte(COMMA);
      write(cursor, out);
    }
    out.byte(CLOSE_LIST);
  };
}

export function sequenceWriter(
  labels: string[],
  writers: readonly JsonWriter[],
  close: string,
): JsonWriter {
  const [before, after] = [labels.map(encodeUtf8), encodeUtf8(close)];
  return (cursor, out) => {
    for (let i = 0; i < writers.length; i++) {
      out.append(before[i]!);
      writers[i]!(cursor, out);
    }
    out.append(after);
  };
}

/** Writes an object, a member from each writer in turn. */
export function objectWriter(members: readonly (readonly [string, JsonWriter])[]): JsonWriter {
  if (members.length === 0) return (_, out) => out.text("{}");
  const labels = members.map(([name], i) => `${i === 0 ? "{" : ","}${JSON.stringify(name)}:`);
  return sequenceWriter(labels, members.map(([, write]) => write), "}");
}

export function appending(read: Reader<Uint8Array>): JsonWriter {
  return (cursor, out) => out.append(read(cursor));
}

export function jsonWriter(type: ZigType): JsonWriter {
  switch (type.kind) {
    case "void":
    case "unknown":
      return (_, out) => out.append(NULL);
    case "bool":
      return (cursor, out) => out.append(cursor.flag() ? TRUE : FALSE);
    case "int": {
      const read = integerReader(type);
      return (cursor, out) => writeDigits(out, read(cursor));
    }
    case "float": {
      const read = shortFloatReader(type);
      return (cursor, out) => {
        const text = read(cursor);
        out.text(text.charCodeAt(text.length - 1) > 57 ? `"${text}"` : text);
      };
    }
    case "pointer":
      if (isText(type)) return writeText;
      return type.size === "slice" ? itemsWriter(type.child, undefined) : jsonWriter(type.child);
    case "array":
    case "vector":
      return itemsWriter(type.child, type.length);
    case "struct": {
      const writers = type.fields.map((field) => jsonWriter(field.type));
      if (!type.isTuple) return objectWriter(type.fields.map(({ name }, i) => [name, writers[i]!]));
      return sequenceWriter(writers.map((_, i) => i === 0 ? "[" : ","), writers, "]");
    }
    case "optional": {
      const write = jsonWriter(type.child);
      return (cursor, out) => cursor.flag() ? write(cursor, out) : out.append(NULL);
    }
    case "enum":
      return appending(enumReader(type, jsonBytes));
    case "errorSet":
      return appending(errorReader(type, jsonBytes));
    case "errorUnion": {
      const value = objectWriter([["ok", jsonWriter(type.child)]]);
      const error = objectWriter([["error", jsonWriter(type.errors)]]);
      return (cursor, out) => (cursor.flag() ? value : error)(cursor, out);
    }
    case "union": {
      const variant = variantReader(
        type,
        ({ name, type }) => objectWriter([[name, jsonWriter(type)]]),
      );
      return (cursor, out) => variant(cursor)(cursor, out);
    }
  }
}

// From bytes straight to ZON, spelled as Zig reads it into the type. The bytes must have passed
// `skipper`.
import { encodeUtf8, tryDecodeUtf8 } from "../../text/utf8.ts";
import { quoteName, quoteString, writeQuoted } from "../../zig/literals.ts";
import { type FloatType, isText, type PointerType, type ZigType } from "../../zig/types/model.ts";
import { spell } from "../../zig/types/spell.ts";
import { takesString } from "../../zon/typed/values.ts";
import { enumReader, errorReader, variantReader } from "./choices.ts";
import { holdsNull } from "./conversion.ts";
import { floatBits, precisionOf } from "./floats.ts";
import { unsignedAt } from "./integers.ts";
import {
  appending,
  type JsonWriter,
  jsonWriter,
  sequenceWriter,
  shortFloatReader,
} from "./json.ts";
import { byteWidth } from "./measure.ts";

export type ZonWriter = JsonWriter;

/** ZON has one NaN, so any other carries its bits in a comment that starts so. */
export const NAN_BITS = "// bits ";

function fixed(text: string): ZonWriter {
  const bytes = encodeUtf8(text);
  return (_, out) => out.append(bytes);
}

/** Writes a struct, a field from each writer in turn. */
export function zonStructWriter(fields: readonly (readonly [string, ZonWriter])[]): ZonWriter {
  if (fields.length === 0) return fixed(".{}");
  const labels = fields.map(([name], i) => `${i === 0 ? ".{" : ","} .${quoteName(name)} = `);
  return sequenceWriter(labels, fields.map(([, write]) => write), " }");
}

function tupleWriter(writers: readonly ZonWriter[]): ZonWriter {
  if (writers.length === 0) return fixed(".{}");
  const pad = writers.length > 1 ? " " : "";
  return sequenceWriter(writers.map((_, i) => i === 0 ? `.{${pad}` : ", "), writers, `${pad}}`);
}

function itemsWriter(child: ZigType, length: number | undefined): ZonWriter {
  const write = zonWriter(child);
  return (cursor, out) => {
    const count = length ?? cursor.length(0);
    out.text(count > 1 ? ".{ " : ".{");
    for (let i = 0; i < count; i++) {
      if (i > 0) out.text(", ");
      write(cursor, out);
    }
    out.text(count > 1 ? " }" : "}");
  };
}

function sliceWriter(type: PointerType): ZonWriter {
  const writeItems = itemsWriter(type.child, undefined);
  if (!isText(type) || !takesString(type)) return writeItems;
  return (cursor, out) => {
    const { at, bytes } = cursor;
    const start = cursor.take(cursor.length(1));
    if (tryDecodeUtf8(bytes, start, cursor.at) !== undefined) {
      return writeQuoted(out, bytes, start, cursor.at);
    }
    cursor.at = at;
    writeItems(cursor, out);
  };
}

function floatWriter(type: FloatType): ZonWriter {
  const [read, size] = [shortFloatReader(type), byteWidth(type.bits)];
  const [usualNan, exactBelow] = [floatBits("nan", type.bits), 2 ** precisionOf(type.bits)];
  return (cursor, out) => {
    const text = read(cursor);
    if (text === "nan") {
      const raw = unsignedAt(cursor.bytes, cursor.at - size, size);
      return out.text(raw === usualNan ? text : `nan ${NAN_BITS}0x${raw.toString(16)}\n    `);
    }
    // Zig refuses an integer literal that is minus zero, or that the float does not hold exactly.
    const isUnfit = text === "-0" || (Math.abs(Number(text)) > exactBelow && /^-?\d+$/.test(text));
    out.text(isUnfit ? `${text}.0` : text);
  };
}

export function zonWriter(type: ZigType): ZonWriter {
  switch (type.kind) {
    case "void":
    case "unknown":
    case "bool":
    case "int":
      return jsonWriter(type);
    case "float":
      return floatWriter(type);
    case "pointer":
      return type.size === "slice" ? sliceWriter(type) : zonWriter(type.child);
    case "array":
    case "vector":
      return itemsWriter(type.child, type.length);
    case "struct":
      return type.isTuple
        ? tupleWriter(type.fields.map((field) => zonWriter(field.type)))
        : zonStructWriter(type.fields.map((field) => [field.name, zonWriter(field.type)]));
    case "optional": {
      const inner = zonWriter(type.child);
      const write = holdsNull(type.child) ? zonStructWriter([["some", inner]]) : inner;
      return (cursor, out) => cursor.flag() ? write(cursor, out) : out.text("null");
    }
    case "enum":
      return appending(enumReader(
        type,
        (member) => encodeUtf8(typeof member === "string" ? `.${quoteName(member)}` : `${member}`),
      ));
    case "errorSet":
      return appending(errorReader(type, (name) => encodeUtf8(quoteString(name))));
    case "errorUnion": {
      const value = zonStructWriter([["ok", zonWriter(type.child)]]);
      const error = zonStructWriter([["error", zonWriter(type.errors)]]);
      return (cursor, out) => (cursor.flag() ? value : error)(cursor, out);
    }
    case "union": {
      const variant = variantReader(
        type,
        ({ name, type }) =>
          type.kind === "void"
            ? fixed(`.${quoteName(name)}`)
            : zonStructWriter([[name, zonWriter(type)]]),
      );
      return (cursor, out) => variant(cursor)(cursor, out);
    }
  }
}

/** The first part of a type that Zig cannot read from ZON, spelled; undefined if there is none. */
export function beyondZon(type: ZigType): string | undefined {
  const isNested = type.kind === "optional" && holdsNull(type.child);
  if (isNested || ["void", "errorSet", "errorUnion"].includes(type.kind)) return spell(type);
  if ("child" in type) return beyondZon(type.child);
  if (!("fields" in type)) return undefined;
  return type.fields.values()
    .filter((field) => type.kind === "struct" || field.type.kind !== "void")
    .map((field) => beyondZon(field.type)).find(Boolean);
}

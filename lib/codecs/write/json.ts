import { plainCell } from "../../columns/cast/print.ts";
import type { Field, ValueType } from "../../columns/types.ts";
import type { FloatVector, ListVector, StructVector, Vector } from "../../columns/vector.ts";
import { inQuotes, labelled, orNull, QUOTE, textCell } from "./cells.ts";
import { type CellWriter, literal, type Output } from "../../text/output.ts";

const BACKSLASH = 0x5c;
const ESCAPES = Array.from(
  { length: BACKSLASH + 1 },
  (_, code) => literal(JSON.stringify(String.fromCharCode(code)).slice(1, -1)),
);

/** Whether any of a word's four bytes is a control character, a quote or a backslash. */
function needsEscape(word: number): boolean {
  // Flipping bit 1 moves the quote to 0x20, just above the control characters.
  const low = (word ^ 0x02020202) - 0x21212121 | 0;
  const backslash = (word ^ 0x5c5c5c5c) - 0x01010101 | 0;
  return ((low | backslash) & ~word & 0x80808080) !== 0;
}

function writeString(
  out: Output,
  bytes: Uint8Array,
  words: DataView,
  start: number,
  end: number,
): void {
  let view = out.room(end - start + 2);
  let at = out.length;
  view.setUint8(at++, QUOTE);
  let i = start;
  for (; i + 4 <= end; i += 4, at += 4) {
    const word = words.getInt32(i, true);
    if (needsEscape(word)) break;
    view.setInt32(at, word, true);
  }
  for (; i < end; i++) {
    const byte = bytes[i]!;
    if (byte >= 0x20 && byte !== QUOTE && byte !== BACKSLASH) view.setUint8(at++, byte);
    else {
      out.length = at;
      out.literal(ESCAPES[byte]!);
      view = out.room(end - i);
      at = out.length;
    }
  }
  view.setUint8(at, QUOTE);
  out.length = at + 1;
}

function floatCell(type: ValueType, vector: FloatVector): CellWriter {
  const { values } = vector;
  const finite = plainCell(type, vector);
  const named = inQuotes(finite);
  return (out, row) => Number.isFinite(values[row]) ? finite(out, row) : named(out, row);
}

function listCell(element: ValueType, { offsets, child }: ListVector): CellWriter {
  const item = jsonCell(element, child);
  return (out, row) => {
    out.byte(0x5b);
    for (let first = offsets[row]!, i = first, end = offsets[row + 1]!; i < end; i++) {
      if (i > first) out.byte(0x2c);
      item(out, i);
    }
    out.byte(0x5d);
  };
}

/** What goes before the value of an object's field. */
export function jsonLabel({ name }: Field, index: number): string {
  return `${index === 0 ? "{" : ","}${JSON.stringify(name)}:`;
}

export function jsonObject(fields: readonly Field[], columns: readonly Vector[]): CellWriter {
  return labelled(
    fields.map(jsonLabel),
    fields.map(({ type }, i) => jsonCell(type, columns[i]!)),
    fields.length === 0 ? "{}" : "}",
  );
}

function presentCell(type: ValueType, vector: Vector): CellWriter {
  switch (type.kind) {
    case "int":
    case "link":
    case "bool":
      return plainCell(type, vector);
    case "float":
      return floatCell(type, vector as FloatVector);
    case "uuid":
    case "date":
    case "time":
    case "datetime":
      return inQuotes(plainCell(type, vector));
    case "str":
      return textCell(vector, writeString);
    case "json":
      return textCell(vector, (out, bytes, _, start, end) => out.append(bytes, start, end));
    case "array":
      return listCell(type.element, vector as ListVector);
    case "struct":
      return jsonObject(type.fields, (vector as StructVector).children);
  }
}

/** Writes a vector's values as strict JSON. */
export function jsonCell(type: ValueType, vector: Vector): CellWriter {
  return orNull(vector, presentCell(type, vector));
}

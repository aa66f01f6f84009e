import { plainCell } from "../../columns/cast/print.ts";
import type { Field, ValueType } from "../../columns/types.ts";
import type { FloatVector, ListVector, StructVector, Vector } from "../../columns/vector.ts";
import { writeString } from "../../json/strings.ts";
import { inQuotes, labelled, orNull, textCell } from "./cells.ts";
import type { CellWriter } from "../../text/output.ts";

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

import { TextBuilder } from "../../columns/builder.ts";
import { plainCell } from "../../columns/cast/print.ts";
import type { Field, StructType, ValueType } from "../../columns/types.ts";
import {
  type FloatVector,
  isNull,
  type ListVector,
  type StructVector,
  type TextVector,
  type Vector,
} from "../../columns/vector.ts";
import { writeString } from "../../json/strings.ts";
import { inQuotes, labelled, orNull, presentOnly, textCell } from "./cells.ts";
import { type CellWriter, Output } from "../../text/output.ts";

function floatCell(type: ValueType, vector: FloatVector): CellWriter {
  const { values } = vector;
  const finite = plainCell(type, vector);
  const named = inQuotes(finite);
  return (out, row) => Number.isFinite(values[row]) ? finite(out, row) : named(out, row);
}

function listCell({ offsets }: ListVector, item: CellWriter): CellWriter {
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

function structCell(type: StructType, { children }: StructVector, sparse: boolean): CellWriter {
  const { fields } = type;
  if (!sparse && !type.isUnion) return jsonObject(fields, children);
  return presentOnly(
    fields.map(({ name }) => `${JSON.stringify(name)}:`),
    fields.map(({ type }, i) => jsonCell(type, children[i]!, sparse)),
    children,
    ["{", ",", "}", "{}"],
  );
}

function presentCell(type: ValueType, vector: Vector, sparse: boolean): CellWriter {
  switch (type.kind) {
    case "int":
    case "decimal":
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
    case "array": {
      const list = vector as ListVector;
      return listCell(list, jsonCell(type.element, list.child, sparse));
    }
    case "struct":
      return structCell(type, vector as StructVector, sparse);
  }
}

/** Writes a vector's values as strict JSON. `sparse` leaves out the null fields of structs. */
export function jsonCell(type: ValueType, vector: Vector, sparse = false): CellWriter {
  return orNull(vector, presentCell(type, vector, sparse));
}

/** Values of any type but a link as values of `any`. */
export function asAny(type: ValueType, vector: Vector): TextVector {
  return jsonTexts(type, vector, true);
}

/** Each value that is not null as JSON text. */
export function jsonTexts(type: ValueType, vector: Vector, sparse = false): TextVector {
  if (type.kind === "json") return vector as TextVector;
  const write = jsonCell(type, vector, sparse);
  const builder = new TextBuilder(vector.length);
  const out = new Output();
  for (let row = 0; row < vector.length; row++) {
    if (isNull(vector, row)) builder.pushNull();
    else {
      out.length = 0;
      write(out, row);
      builder.pushBytes(out.bytes, 0, out.length);
    }
  }
  return builder.finish();
}

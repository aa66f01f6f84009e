// Each value goes on one line, spaced as `zig fmt` would leave it.
import type { Field, ValueType } from "../../columns/types.ts";
import type { FloatVector, ListVector, StructVector, Vector } from "../../columns/vector.ts";
import { ZiqError } from "../../text/error.ts";
import { quoted } from "../../text/printable.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import {
  floatLiteral,
  isValidName,
  quoteName,
  quoteString,
  writeQuoted,
} from "../../zig/literals.ts";
import { labelled, orNull, textCell } from "./cells.ts";
import { jsonCell } from "./json.ts";
import { type CellWriter, literal } from "../../text/output.ts";

const OPEN = literal(".{");
const SPACE = literal(" ");
const COMMA = literal(", ");
const CLOSE = literal("}");

function fieldLabel(name: string): string {
  if (isValidName(name)) return `.${quoteName(name)} = `;
  throw new ZiqError("constraint", `ZON cannot spell the field name ${quoted(name)}`, {
    hint: "a ZON name cannot be empty or hold a zero byte; choose another format",
  });
}

function braces(items: readonly string[], isStruct: boolean): string {
  const padded = items.length > (isStruct ? 0 : 1);
  return padded ? `.{ ${items.join(", ")} }` : `.{${items.join("")}}`;
}

/** The index just past the JSON string that starts at `start`. */
function stringEnd(json: string, start: number): number {
  let at = start + 1;
  while (at < json.length && json[at] !== '"') at += json[at] === "\\" ? 2 : 1;
  return at + 1;
}

/** Respells strict JSON as ZON, keeping every digit and the order of keys. */
function jsonToZon(json: string): string {
  const token = /[^\s,:[\]{}"]+|[[\]{}"]/g;
  const open: { items: string[]; isStruct: boolean; label?: string }[] = [];
  for (let match; (match = token.exec(json)) !== null;) {
    let value = match[0] === "-0" ? "-0.0" : match[0];
    if (value === "[" || value === "{") {
      open.push({ items: [], isStruct: value === "{" });
      continue;
    }
    if (value === "]" || value === "}") value = braces(open.pop()!.items, value === "}");
    const parent = open.at(-1);
    if (value === '"') {
      token.lastIndex = stringEnd(json, match.index);
      const text: string = JSON.parse(json.slice(match.index, token.lastIndex));
      if (parent?.isStruct && parent.label === undefined) {
        parent.label = fieldLabel(text);
        continue;
      }
      value = quoteString(text);
    }
    if (parent === undefined) return value;
    parent.items.push((parent.label ?? "") + value);
    parent.label = undefined;
  }
  throw new Error("a json column holds text that is not JSON");
}

function listCell(element: ValueType, { offsets, child }: ListVector): CellWriter {
  const item = zonCell(element, child);
  return (out, row) => {
    const first = offsets[row]!;
    const end = offsets[row + 1]!;
    out.literal(OPEN);
    if (end - first > 1) out.literal(SPACE);
    for (let i = first; i < end; i++) {
      if (i > first) out.literal(COMMA);
      item(out, i);
    }
    if (end - first > 1) out.literal(SPACE);
    out.literal(CLOSE);
  };
}

export function zonStruct(fields: readonly Field[], columns: readonly Vector[]): CellWriter {
  return labelled(
    fields.map(({ name }, i) => (i === 0 ? ".{ " : ", ") + fieldLabel(name)),
    fields.map(({ type }, i) => zonCell(type, columns[i]!)),
    fields.length === 0 ? ".{}" : " }",
  );
}

function presentCell(type: ValueType, vector: Vector): CellWriter {
  switch (type.kind) {
    case "float": {
      const { values } = vector as FloatVector;
      return (out, row) => out.text(floatLiteral(values[row]!));
    }
    case "str":
      return textCell(vector, (out, bytes, _, start, end) => writeQuoted(out, bytes, start, end));
    case "json":
      return textCell(vector, (out, bytes, _, start, end) => {
        out.text(jsonToZon(decodeUtf8(bytes, start, end)));
      });
    case "array":
      return listCell(type.element, vector as ListVector);
    case "struct":
      return zonStruct(type.fields, (vector as StructVector).children);
    default:
      return jsonCell(type, vector);
  }
}

export function zonCell(type: ValueType, vector: Vector): CellWriter {
  return orNull(vector, presentCell(type, vector));
}

// Each value goes on one line, spaced as `zig fmt` would leave it.
import type { Field, ValueType } from "../../columns/types.ts";
import type { FloatVector, ListVector, StructVector, Vector } from "../../columns/vector.ts";
import { JsonScanner } from "../../json/scanner.ts";
import { OPEN_BRACE, OPEN_BRACKET, QUOTE } from "../../text/ascii.ts";
import { ZiqError } from "../../text/error.ts";
import { quoted } from "../../text/printable.ts";
import {
  floatLiteral,
  isValidName,
  quoteName,
  quoteString,
  writeQuoted,
} from "../../zig/literals.ts";
import { labelled, orNull, presentOnly, textCell } from "./cells.ts";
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

/** Respells the JSON value that comes next as ZON, keeping every digit and the order of keys. */
function respell(scanner: JsonScanner): string {
  const next = scanner.peek();
  if (next !== OPEN_BRACE && next !== OPEN_BRACKET) {
    scanner.value();
    const text = scanner.text();
    return next === QUOTE ? quoteString(text) : text === "-0" ? "-0.0" : text;
  }
  const items: string[] = [];
  // Whatever made the column has bounded its depth.
  for (const closer = scanner.open(0); !scanner.take(closer); scanner.endItem(closer)) {
    if (next === OPEN_BRACE) scanner.key();
    items.push((next === OPEN_BRACE ? fieldLabel(scanner.text()) : "") + respell(scanner));
  }
  return braces(items, next === OPEN_BRACE);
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
        out.text(respell(new JsonScanner(bytes.subarray(0, end), start, "strict")));
      });
    case "array":
      return listCell(type.element, vector as ListVector);
    case "struct": {
      const [{ fields }, { children }] = [type, vector as StructVector];
      if (!type.isUnion) return zonStruct(fields, children);
      return presentOnly(
        fields.map(({ name }) => fieldLabel(name)),
        fields.map(({ type }, i) => zonCell(type, children[i]!)),
        children,
        [".{ ", ", ", " }", ".{}"],
      );
    }
    default:
      return jsonCell(type, vector);
  }
}

export function zonCell(type: ValueType, vector: Vector): CellWriter {
  return orNull(vector, presentCell(type, vector));
}

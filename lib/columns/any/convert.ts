// Text as `any`, and `any` as a fixed type.
import { JsonScanner } from "../../json/scanner.ts";
import { QUOTE, SPACE } from "../../text/ascii.ts";
import { ZiqError } from "../../text/error.ts";
import { decodeUtf8, encodeUtf8 } from "../../text/utf8.ts";
import { builderFor, ListBuilder, type TextBuilder } from "../builder.ts";
import { toBytes } from "../cast/bytes.ts";
import { toDecimal } from "../cast/decimal.ts";
import { convertVector } from "../cast/exact.ts";
import { ownersOf } from "../lists.ts";
import { HEAP } from "../memory/arena.ts";
import { isBytes, type ScalarKind, type StructType, type ValueType } from "../types.ts";
import { entryOf, isNull, type TextVector, valueAt, type Vector } from "../vector.ts";
import {
  entriesOf,
  fieldOf,
  itemsOf,
  Kind,
  kindAt,
  mapped,
  pushPlain,
  stringEnd,
} from "./parts.ts";

/** What Python writes for the floats that JSON lacks, and what ziq does. */
const FLOAT_WORDS = /"(?:[^"\\]|\\.)*"|NaN|-?Infinity/g;

function passes(check: () => void): boolean {
  try {
    check();
    return true;
  } catch (error) {
    if (error instanceof ZiqError) return false;
    throw error;
  }
}

function isJson(bytes: Uint8Array): boolean {
  const scanner = new JsonScanner(bytes, 0, "strict");
  return passes(() => scanner.value()) && scanner.peek() < 0;
}

function pushCompact(out: TextBuilder, json: Uint8Array): void {
  const room = out.buffer.reserve(json.length);
  const first = out.buffer.length;
  let length = first;
  for (let at = 0; at < json.length;) {
    if (json[at]! <= SPACE) at++;
    else {
      const end = json[at] === QUOTE ? stringEnd(json, at) : at + 1;
      while (at < end) room[length++] = json[at++]!;
    }
  }
  if (kindAt(room, first) === Kind.Null) return out.pushNull();
  out.buffer.length = length;
  out.endRow();
}

/** Whether each text is an array or an object that is spelled as an `any` is, as a file's are. */
function areValues(texts: TextVector): boolean {
  const { bytes, offsets } = texts;
  const scanner = new JsonScanner(bytes, 0, "strict");
  for (let row = 0; row < texts.length; row++) {
    if (isNull(texts, row)) continue;
    const entry = entryOf(texts, row);
    const [start, end] = [offsets[entry]!, offsets[entry + 1]!];
    scanner.at = start;
    if (kindAt(bytes, start) < Kind.Array || !passes(() => scanner.value())) return false;
    if (scanner.at !== end || scanner.hasSkipped) return false;
  }
  return true;
}

/** JSON texts as values. `misfit` is called for any other text, which gives null. */
export function parsedAsAny(texts: Vector, misfit?: (row: number) => void): TextVector {
  if (areValues(texts as TextVector)) return texts as TextVector;
  return mapped(texts, (out, bytes, start, end, row) => {
    const given = bytes.subarray(start, end);
    if (isJson(given)) return pushCompact(out, given);
    const mended = encodeUtf8(
      decodeUtf8(given).replace(
        FLOAT_WORDS,
        (word) => word[0] === '"' ? word : `"${word.toLowerCase().replace("inity", "")}"`,
      ),
    );
    if (isJson(mended)) return pushCompact(out, mended);
    misfit?.(row);
    out.pushNull();
  });
}

/** The values of one kind; the others are null. */
export function ofKind(vector: Vector, kind: Kind, other?: (row: number) => void): TextVector {
  return mapped(vector, (out, bytes, start, end, row) => {
    if (kindAt(bytes, start) === kind) return out.pushBytes(bytes, start, end);
    other?.(row);
    out.pushNull();
  });
}

/** Each string's content, and any other value as it is spelled. */
export function plainTexts(vector: Vector): TextVector {
  return mapped(vector, pushPlain);
}

function structsOf(vector: Vector, type: StructType, lose: (row: number) => void): Vector {
  const objects = ofKind(vector, Kind.Struct, lose);
  const known = new Set(type.fields.map(({ name }) => name));
  const { keys, values } = entriesOf(objects);
  ownersOf(keys.offsets, HEAP).forEach((row, entry) => {
    if (!isNull(values, entry) && !known.has(valueAt(keys.child, entry) as string)) lose(row);
  });
  const children = type.fields.map(({ name, type }) => fromAny(fieldOf(objects, name), type, lose));
  return { kind: "struct", length: objects.length, valid: objects.valid, children };
}

function listsOf(vector: Vector, element: ValueType, lose: (row: number) => void): Vector {
  const { offsets, child } = itemsOf(vector);
  const owners = ownersOf(offsets, HEAP);
  const items = fromAny(child, element, (item) => lose(owners[item]!));
  const lists = new ListBuilder(builderFor(element, items.length), vector.length);
  for (let row = 0; row < vector.length; row++, lists.endRow()) {
    for (let item = offsets[row]!; item < offsets[row + 1]!; item++) {
      if (isNull(items, item)) lose(row);
      else lists.child.pushRow(items, item);
    }
  }
  return lists.finish();
}

/**
 * The nearest values of a type with no links, by the spellings that ziq writes. `lose` is called,
 * maybe more than once, for each row that does not keep its meaning.
 */
export function fromAny(vector: Vector, type: ValueType, lose: (row: number) => void): Vector {
  if (type.kind === "json") return vector;
  if (type.kind === "struct") return structsOf(vector, type, lose);
  if (type.kind === "array") return listsOf(vector, type.element, lose);
  if (type.kind === "decimal") {
    return toDecimal(plainTexts(vector), { kind: "str" }, type, lose, lose);
  }
  if (isBytes(type)) return toBytes(plainTexts(vector), lose);
  return convertVector(plainTexts(vector), "str", type.kind as ScalarKind, lose);
}

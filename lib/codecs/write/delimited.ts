// CSV and TSV. Null is an empty cell, so whatever else could read as one is quoted.
import { vectorOf } from "../../columns/builder.ts";
import { plainCell } from "../../columns/cast/print.ts";
import type { Field, ValueType } from "../../columns/types.ts";
import type { Vector } from "../../columns/vector.ts";
import { isJsonText } from "../../json/exact.ts";
import { MINUS } from "../../text/ascii.ts";
import { decodeUtf8, encodeUtf8 } from "../../text/utf8.ts";
import { labelled, orNull, QUOTE, textCell, type TextWriter } from "./cells.ts";
import { jsonCell } from "./json.ts";
import { type CellWriter, literal, Output, wordsOf } from "../../text/output.ts";

export type Delimiter = "," | "\t";

const APOSTROPHE = 0x27;
const EMPTY = literal("");

function byteSet(characters: string): Uint8Array {
  const set = new Uint8Array(256);
  for (const character of characters) set[character.charCodeAt(0)] = 1;
  return set;
}

/** The bytes that force quotes. Many readers of CSV guess between a comma and a semicolon. */
const SPECIAL: Readonly<Record<Delimiter, Uint8Array>> = {
  ",": byteSet('",;').fill(1, 0, 0x20),
  "\t": byteSet('"').fill(1, 0, 0x20),
};
const FORMULA_START = byteSet("=+-@\t\r");
const MISREAD = /^(?:null|none|nil|nan|n\/?a|#n\/a|\\n|sep=.)$|^\s|\s$/i;
const LONGEST_MISREAD_WORD = 4;
const MISREAD_WORD_START = byteSet("nN#\\");
/** The first and last bytes of the characters that count as space. */
const SPACE_START = byteSet(" \xc2\xe1\xe2\xe3\xef");
const SPACE_END = byteSet(" \xa0\xa8\xa9\xaf\x9f\xbf").fill(1, 0x80, 0x8b);

/**
 * For flat_rows.zig: by its first byte, the longest text that may need more than copying, and then 1
 * for each last byte that may. The module itself looks for special bytes and for `=`.
 */
export function fieldDoubts(): number[] {
  const longest = Array.from(
    SPACE_START,
    (isSpace, byte) =>
      isSpace || FORMULA_START[byte] || byte === APOSTROPHE
        ? -1 >>> 0
        : MISREAD_WORD_START[byte]! * LONGEST_MISREAD_WORD,
  );
  return [...longest, ...SPACE_END];
}

/** Whether a reader might trim the text, or take it for a null or a directive. */
function mayBeMisread(bytes: Uint8Array, start: number, end: number): boolean {
  const first = bytes[start]!;
  const suspect = SPACE_START[first] === 1 || SPACE_END[bytes[end - 1]!] === 1 ||
    (end - start <= LONGEST_MISREAD_WORD
      ? MISREAD_WORD_START[first] === 1
      : bytes[start + 3] === 0x3d);
  return suspect && MISREAD.test(decodeUtf8(bytes, start, end));
}

/** Whether a spreadsheet would run the text, or would after a reader removed one apostrophe. */
function needsGuard(bytes: Uint8Array, start: number, end: number): boolean {
  let at = start;
  while (at < end && bytes[at] === APOSTROPHE) at++;
  return at < end && FORMULA_START[bytes[at]!] === 1;
}

/** Writes a cell, in quotes if `force` is set or one of its bytes is special. */
function writeField(
  out: Output,
  special: Uint8Array,
  bytes: Uint8Array,
  start: number,
  end: number,
  guard: boolean,
  force: boolean,
): void {
  const target = out.reserve((end - start) * 2 + 3);
  let at = out.length;
  let found = force ? 1 : 0;
  if (guard) target[at++] = APOSTROPHE;
  for (let i = start; i < end; i++) found |= special[target[at++] = bytes[i]!]!;
  if (found === 1) {
    at = out.length;
    target[at++] = QUOTE;
    if (guard) target[at++] = APOSTROPHE;
    for (let i = start; i < end; i++) {
      if ((target[at++] = bytes[i]!) === QUOTE) target[at++] = QUOTE;
    }
    target[at++] = QUOTE;
  }
  out.length = at;
}

export function textWriter(delimiter: Delimiter): TextWriter {
  const special = SPECIAL[delimiter];
  return (out, bytes, _, start, end) => {
    const force = start === end || mayBeMisread(bytes, start, end);
    writeField(out, special, bytes, start, end, needsGuard(bytes, start, end), force);
  };
}

/** A negative integer is no formula. */
function withBareInts(write: TextWriter): TextWriter {
  return (out, bytes, words, start, end) => {
    const isNegative = bytes[start] === MINUS && /^-\d+$/.test(decodeUtf8(bytes, start, end));
    if (isNegative) out.append(bytes, start, end);
    else write(out, bytes, words, start, end);
  };
}

/** Writes a value's JSON text as one cell. A string is bare, unless it would then read as JSON; null is empty. */
function nestedCell(type: ValueType, vector: Vector, delimiter: Delimiter): CellWriter {
  const json = jsonCell(type, vector);
  const writeText = textWriter(delimiter);
  const scratch = new Output();
  return (out, row) => {
    scratch.length = 0;
    json(scratch, row);
    const { bytes, length } = scratch;
    const string = bytes[0] === QUOTE ? JSON.parse(decodeUtf8(bytes, 0, length)) : undefined;
    if (string !== undefined && !isJsonText(string)) {
      const text = encodeUtf8(string);
      writeText(out, text, wordsOf(text), 0, text.length);
    } else if (bytes[0] !== 0x6e) {
      writeField(out, SPECIAL[delimiter], bytes, 0, length, false, false);
    }
  };
}

export function delimitedCell(type: ValueType, vector: Vector, delimiter: Delimiter): CellWriter {
  switch (type.kind) {
    case "str": {
      const write = textWriter(delimiter);
      return orNull(vector, textCell(vector, type.holdsInts ? withBareInts(write) : write), EMPTY);
    }
    case "json":
    case "array":
    case "struct":
      return nestedCell(type, vector, delimiter);
    default:
      return orNull(vector, plainCell(type, vector), EMPTY);
  }
}

/** Writes a row, without its line end. */
export function delimitedRow(
  fields: readonly Field[],
  columns: readonly Vector[],
  delimiter: Delimiter,
): CellWriter {
  return labelled(
    fields.map((_, i) => i === 0 ? "" : delimiter),
    fields.map(({ type }, i) => delimitedCell(type, columns[i]!, delimiter)),
    "",
  );
}

export function delimitedHeader(fields: readonly Field[], delimiter: Delimiter): string {
  const type = { kind: "str" } as const;
  const names = fields.map(({ name }) => vectorOf(type, [name]));
  const out = new Output();
  delimitedRow(fields.map(({ name }) => ({ name, type })), names, delimiter)(out, 0);
  return `${decodeUtf8(out.view())}\n`;
}

// Rows in JSON: an array, a sequence of values (NDJSON), or an array under one key of an object.
import { lineEnd } from "../../../text/ascii.ts";
import { placeInText, syntaxFault } from "../../../text/byte_place.ts";
import { ZiqError } from "../../../text/error.ts";
import { LIMITS } from "../../../text/limits.ts";
import { quoted } from "../../../text/printable.ts";
import { Keys } from "../grid/keys.ts";
import * as ascii from "../../../text/ascii.ts";
import { textOf } from "../grid/cells.ts";
import { tooManyColumns } from "../grid/fault.ts";
import { ABSENT, type Grid, GridBuilder } from "../grid/grid.ts";
import { commentEnd, JsonScanner } from "../../../json/scanner.ts";
import { foldName } from "../typing/mapping.ts";
import type { ReadOptions } from "../options.ts";

const { APOSTROPHE, BACKSLASH, COMMA, CR, LF, QUOTE, SLASH } = ascii;
const { CLOSE_BRACE, CLOSE_BRACKET, OPEN_BRACE, OPEN_BRACKET } = ascii;

/** The one column of a file whose rows are not objects. */
export const VALUE_COLUMN = "value";

export interface JsonLayout {
  readonly shape: "array" | "wrapped" | "sequence";
  readonly ofObjects: boolean;
}

/**
 * The length of the whole rows at the start of JSON or ZON text. A row ends with its comma in a
 * list, and otherwise with its line or its closing bracket.
 */
export function wholeBracketedRows(bytes: Uint8Array, inList: boolean): number {
  let whole = 0;
  for (let at = 0, depth = 0; at < bytes.length && depth >= 0; at++) {
    const byte = bytes[at]!;
    if (byte === QUOTE || byte === APOSTROPHE) {
      for (let next; (next = bytes[++at] ?? LF) !== byte && next !== LF && next !== CR;) {
        if (next === BACKSLASH) at++;
      }
      // A string that is not closed on its line is an error, which the parser will word.
      if (at < bytes.length && bytes[at] !== byte) return at + 1;
    } else if (byte === OPEN_BRACE || byte === OPEN_BRACKET) depth++;
    else if (byte === CLOSE_BRACE || byte === CLOSE_BRACKET) {
      if (--depth <= 0 && !inList) whole = at + 1;
    } else if (byte === (inList ? COMMA : LF)) {
      if (depth === 0) whole = at + 1;
    } else if (byte === SLASH) at = Math.max(at, commentEnd(bytes, at) - 1);
    else if (byte === BACKSLASH) at = lineEnd(bytes, at) - 1;
  }
  return whole;
}

/** Splits whole rows. The `last` piece of an array also holds its end. */
export function jsonGrid(bytes: Uint8Array, { shape, ofObjects }: JsonLayout, last: boolean): Grid {
  const scanner = new JsonScanner(bytes);
  const builder = new GridBuilder();
  const keys = new Keys();
  const inList = shape !== "sequence";
  const addValue = (column: number): void => {
    scanner.value();
    builder.add(column, scanner.mark, scanner.start, scanner.end);
  };
  for (let byte; (byte = scanner.peek()) >= 0 && !(inList && byte === CLOSE_BRACKET);) {
    builder.startRow(scanner.line);
    if (!ofObjects) addValue(0);
    else if (!scanner.take(OPEN_BRACE)) throw scanner.unexpected("an object for the next row");
    else {
      for (let i = 0; !scanner.take(CLOSE_BRACE); scanner.endItem(CLOSE_BRACE)) {
        scanner.key();
        const column = keys.column(scanner, i++);
        if (keys.names.length > LIMITS.columns) {
          throw tooManyColumns(placeInText(bytes, scanner.start, scanner.end));
        }
        if (keys.repeats(column, builder.rows)) {
          const reason = `this row has the key ${quoted(keys.names[column]!)} twice`;
          throw syntaxFault(bytes, scanner.start, reason);
        }
        addValue(column);
      }
    }
    if (inList) scanner.endItem(CLOSE_BRACKET);
  }
  if (inList && last) readEnd(scanner, shape);
  const grid = builder.build(bytes, ofObjects ? keys.names : [VALUE_COLUMN], ABSENT);
  return { ...grid, isSource: true, lineCount: scanner.line - 1 };
}

function readEnd(scanner: JsonScanner, shape: JsonLayout["shape"]): void {
  if (!scanner.take(CLOSE_BRACKET)) throw scanner.unexpected('another row or "]"');
  if (shape === "wrapped") {
    for (scanner.endItem(CLOSE_BRACE); !scanner.take(CLOSE_BRACE); scanner.endItem(CLOSE_BRACE)) {
      scanner.key();
      scanner.value();
    }
  }
  if (scanner.peek() >= 0) throw scanner.unexpected("the end of the file after the rows");
}

/** Looks in the object at `at` for the array that holds the rows, if the object is not a row itself. */
function findWrappedRows(
  head: Uint8Array,
  at: number,
  options: ReadOptions,
): { key: string; start: number } | undefined {
  const scanner = new JsonScanner(head, at + 1);
  const expected = new Set(options.expected?.map(foldName));
  let found;
  try {
    for (; !scanner.take(CLOSE_BRACE); scanner.endItem(CLOSE_BRACE)) {
      scanner.key();
      const key = textOf(head, scanner.mark, scanner.start, scanner.end);
      if (found === undefined && scanner.peek() === OPEN_BRACKET) {
        const start = scanner.at + 1;
        if (key === options.sheet) return { key, start };
        const ofObjects = new JsonScanner(head, start).peek() === OPEN_BRACE;
        if (ofObjects && !expected.has(foldName(key)) && !options.sheet) found = { key, start };
      }
      scanner.value();
    }
    return scanner.peek() < 0 ? found : undefined;
  } catch (error) {
    // Either the head ends inside the object, or reading the rows will meet the same fault.
    if (error instanceof ZiqError) return found;
    throw error;
  }
}

/** The shape of a file, from its start. The rows begin at byte `start`. */
export function findJsonLayout(
  head: Uint8Array,
  path: string,
  options: ReadOptions,
): { layout: JsonLayout; start: number } {
  const from = (shape: JsonLayout["shape"], start: number) => {
    const first = new JsonScanner(head, start).peek();
    const ofObjects = first === OPEN_BRACE || first === CLOSE_BRACKET || first < 0;
    return { layout: { shape, ofObjects }, start };
  };
  const scanner = new JsonScanner(head);
  const first = scanner.peek();
  if (first < 0 && options.format !== "ndjson") {
    throw new ZiqError("invalid", "the file is empty", { path });
  }
  if (first === OPEN_BRACKET) return from("array", scanner.at + 1);
  const mayWrap = first === OPEN_BRACE && options.format !== "ndjson" &&
    (!options.rootIsRow || options.sheet !== undefined);
  const wrapped = mayWrap ? findWrappedRows(head, scanner.at, options) : undefined;
  if (wrapped !== undefined) {
    const message = `the rows are the array ${quoted(wrapped.key)}; other keys are left out`;
    const hint = "--sheet picks another key, and --input-format ndjson reads the object as one row";
    if (options.sheet === undefined) options.report?.({ path, severity: "note", message, hint });
    return from("wrapped", wrapped.start);
  }
  if (options.sheet !== undefined) {
    const reason = `there is no array named ${quoted(options.sheet)} near the start of the file`;
    throw new ZiqError("not-found", reason, { path });
  }
  return from("sequence", 0);
}

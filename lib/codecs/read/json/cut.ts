// Where the rows of JSON or ZON text end, found without splitting them.
import { Buffer } from "node:buffer";
import { commentEnd, JsonScanner } from "../../../json/scanner.ts";
import * as ascii from "../../../text/ascii.ts";
import { ZiqError } from "../../../text/error.ts";
import type { JsonLayout } from "./grid.ts";
import { readPages } from "./pages.ts";

const { APOSTROPHE, BACKSLASH, COMMA, CR, LF, lineEnd, QUOTE, SLASH, SPACE } = ascii;
const { CLOSE_BRACE, CLOSE_BRACKET, OPEN_BRACE, OPEN_BRACKET } = ascii;
const NEW_ROW = Uint8Array.of(LF, OPEN_BRACE);

function searchable(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/**
 * The length of the whole rows at the start of JSON or ZON text. A row ends with its comma in a
 * list, and otherwise with its line or its closing bracket.
 */
export function wholeBracketedRows(
  bytes: Uint8Array,
  inList: boolean,
): { length: number; leavesList: boolean } {
  let whole = 0;
  let depth = 0;
  for (let at = 0; at < bytes.length && depth >= 0; at++) {
    const byte = bytes[at]!;
    if (byte === QUOTE || byte === APOSTROPHE) {
      for (let next; (next = bytes[++at] ?? LF) !== byte && next !== LF && next !== CR;) {
        if (next === BACKSLASH) at++;
      }
      // A string that is not closed on its line is an error, which the parser will word.
      if (at < bytes.length && bytes[at] !== byte) return { length: at + 1, leavesList: false };
    } else if (byte === OPEN_BRACE || byte === OPEN_BRACKET) depth++;
    else if (byte === CLOSE_BRACE || byte === CLOSE_BRACKET) {
      if (--depth <= 0 && !inList) whole = at + 1;
    } else if (byte === (inList ? COMMA : LF)) {
      if (depth === 0) whole = at + 1;
    } else if (byte === SLASH) at = Math.max(at, commentEnd(bytes, at) - 1);
    else if (byte === BACKSLASH) at = lineEnd(bytes, at) - 1;
  }
  return { length: whole, leavesList: depth < 0 };
}

/** The length of a piece that ends before a row. */
export function wholeJsonRows(bytes: Uint8Array, layout: JsonLayout, first: boolean): number {
  const { path, isLines } = layout;
  if (path === undefined) {
    // A broken line may leave a bracket open, so lines are cut without counting those.
    const lines = isLines ? searchable(bytes).lastIndexOf(NEW_ROW) + 1 : 0;
    return lines || wholeBracketedRows(bytes, false).length;
  }
  const quick = first ? undefined : wholeBracketedRows(bytes, true);
  if (quick?.leavesList === false) return quick.length;
  const scanner = new JsonScanner(bytes);
  let whole = 0;
  try {
    readPages(scanner, path, { first, last: false }, (isListed) => {
      if (isListed) whole = scanner.at;
      scanner.value();
    });
  } catch (error) {
    // Either the text ends here, or reading the rows will meet the same fault.
    if (!(error instanceof ZiqError)) throw error;
  }
  return whole;
}

/** Where a row probably starts in text from the middle of a file, or -1. */
export function guessJsonRow(bytes: Uint8Array, { path, opening }: JsonLayout): number {
  const text = searchable(bytes);
  if (path === undefined) return text.indexOf(NEW_ROW) + 1 || -1;
  for (let at = 0; opening !== undefined && (at = text.indexOf(opening, at + 1)) > 0;) {
    let before = at - 1;
    while (bytes[before]! <= SPACE) before--;
    if (bytes[before] === COMMA) return at;
  }
  return -1;
}

// Where the rows of delimited text end, found without splitting them all.
import { CR, endsLine, lineStart } from "../../../text/ascii.ts";
import type { CsvLayout } from "./grid.ts";
import { CsvScanner, type Dialect, NONE, QuoteFault } from "./scanner.ts";

/** Lines that are tried as the start of a row, and the rows that must then be sound. */
const TRIES = 64;
const SOUND_ROWS = 3;

/** The whole lines of a text. A CR at its very end may be half of a CRLF. */
export function wholeLines(bytes: Uint8Array): Uint8Array {
  return bytes.subarray(0, lineStart(bytes, bytes.length - Number(bytes.at(-1) === CR)));
}

/** The length of the whole rows at the start of some text. */
export function wholeCsvRows(text: Uint8Array, dialect: Dialect): number {
  const bytes = wholeLines(text);
  const scanner = new CsvScanner(bytes, dialect);
  while (scanner.hasRow()) {
    if (dialect.escape === NONE) {
      // Only a row with a quote can be more than a line.
      const quote = dialect.singleLine ? -1 : bytes.indexOf(dialect.quote, scanner.at);
      if (quote < 0) break;
      scanner.at = lineStart(bytes, quote);
      if (!scanner.hasRow()) break;
    }
    const start = scanner.at;
    const row = scanner.skipRow();
    if (row instanceof QuoteFault && row.isOpen) return start;
  }
  return bytes.length;
}

/** Where a row probably starts in text from the middle of a file, or -1. */
export function guessCsvRow(text: Uint8Array, layout: CsvLayout): number {
  const bytes = wholeLines(text);
  let first = -1;
  for (let at = 1, tries = 0; at < bytes.length && tries < TRIES; at++) {
    if (bytes[at - 1]! > CR || !endsLine(bytes, at - 1)) continue;
    if (tries++ === 0) first = at;
    const scanner = new CsvScanner(bytes, layout);
    scanner.at = at;
    let sound = 0;
    while (sound < SOUND_ROWS && scanner.hasRow() && scanner.skipRow() === layout.names.length) {
      sound++;
    }
    if (sound === SOUND_ROWS) return at;
  }
  return first;
}

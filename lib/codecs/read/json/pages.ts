// Rows that lie in an array somewhere in a JSON value, or in each of several values: the pages.
import type { JsonScanner } from "../../../json/scanner.ts";
import { CLOSE_BRACE, CLOSE_BRACKET, OPEN_BRACE, OPEN_BRACKET } from "../../../text/ascii.ts";
import { textOf } from "../grid/cells.ts";

/** The way from a page to its rows: keys, and null for each item of an array. */
export type RowPath = readonly (string | null)[];

const LETTER_N = 0x6e;
/** Unwinds the walk at the end of a piece. */
const PIECE_END = Symbol();

/**
 * Calls `readRow` with the scanner at each row. A piece that is not the `first` starts, and one that
 * is not the `last` ends, before a row that `isListed` in an array. An object where that array
 * would be is one row. Returns the line of the first page that has neither, nor null.
 */
export function readPages(
  scanner: JsonScanner,
  path: RowPath,
  { first, last }: { readonly first: boolean; readonly last: boolean },
  readRow: (isListed: boolean) => void,
): number | undefined {
  let found = 0;
  let barren: number | undefined;
  const closerAt = (level: number): number => path[level] === null ? CLOSE_BRACKET : CLOSE_BRACE;

  function rows(): void {
    for (; !scanner.take(CLOSE_BRACKET); scanner.endItem(CLOSE_BRACKET)) {
      if (scanner.peek() < 0) throw last ? scanner.unexpected('another row or "]"') : PIECE_END;
      readRow(true);
    }
  }

  function entries(level: number): void {
    for (const closer = closerAt(level); !scanner.take(closer); scanner.endItem(closer)) {
      if (closer === CLOSE_BRACE) scanner.key();
      const { bytes, mark, start, end } = scanner;
      if (closer === CLOSE_BRACKET || textOf(bytes, mark, start, end) === path[level]) {
        value(level + 1);
      } else scanner.value();
    }
  }

  function value(level: number): void {
    if (level < path.length) {
      const opener = path[level] === null ? OPEN_BRACKET : OPEN_BRACE;
      return scanner.take(opener) ? entries(level) : scanner.value();
    }
    const next = scanner.peek();
    if (next === OPEN_BRACKET || next === OPEN_BRACE || next === LETTER_N) found++;
    if (scanner.take(OPEN_BRACKET)) rows();
    else if (next === OPEN_BRACE) readRow(false);
    else scanner.value();
  }

  try {
    if (!first) {
      rows();
      for (let level = path.length - 1; level >= 0; level--) {
        scanner.endItem(closerAt(level));
        entries(level);
      }
    }
    for (let next; (next = scanner.peek()) >= 0;) {
      if (next !== OPEN_BRACE && next !== OPEN_BRACKET) {
        throw scanner.unexpected("the end of the file after the rows");
      }
      const [{ line }, before] = [scanner, found];
      value(0);
      if (found === before) barren ??= line;
    }
    if (!last) throw scanner.unexpected("more rows");
  } catch (error) {
    if (error !== PIECE_END) throw error;
  }
  return barren;
}

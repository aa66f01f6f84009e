import { doubled } from "../../../columns/memory/room.ts";
import { syntaxFault } from "../../../text/byte_place.ts";
import { counted } from "../../../text/printable.ts";
import { BACKSLASH, CR, endsLine, LF, QUOTE, SPACE, TAB } from "../../../text/ascii.ts";
import {
  checkCellCount,
  DOUBLED_FIELD,
  FIELD,
  type Grid,
  nameFilledColumns,
  NULL,
} from "../grid/grid.ts";

/** The separator of a file with one column: a byte that UTF-8 never holds. */
export const NO_SEPARATOR = 0xff;

export interface CsvLayout {
  readonly separator: number;
  readonly names: Grid["names"];
  /** A short row is filled up with nulls instead of being refused. */
  readonly padRows: boolean;
}

function isPadding(byte: number, separator: number): boolean {
  return (byte === SPACE || byte === TAB) && byte !== separator;
}

/** Reads fields one by one from text that ends with a line break. */
export class CsvScanner {
  at = 0;
  line = 1;
  /** The field last read. */
  mark = NULL;
  start = 0;
  end = 0;
  readonly #bytes: Uint8Array;
  readonly #separator: number;
  readonly #tolerant: boolean;

  /** A `tolerant` scanner takes a field such as `"Big" Joe` as it stands. */
  constructor(bytes: Uint8Array, separator: number, tolerant: boolean) {
    this.#bytes = bytes;
    this.#separator = separator;
    this.#tolerant = tolerant;
  }

  /** Reads a field, and returns whether its row has more. */
  next(): boolean {
    const bytes = this.#bytes;
    const separator = this.#separator;
    let at = this.at;
    while (isPadding(bytes[at]!, separator)) at++;
    at = bytes[at] === QUOTE ? this.#quoted(at) : this.#bare(at, at);
    this.at = at + 1;
    if (bytes[at] === separator) return true;
    if (bytes[at] === CR && bytes[at + 1] === LF) this.at++;
    this.line++;
    return false;
  }

  #bare(start: number, at: number): number {
    const bytes = this.#bytes;
    const separator = this.#separator;
    let byte = bytes[at]!;
    while (byte !== separator && (byte > CR || (byte !== LF && byte !== CR))) byte = bytes[++at]!;
    let end = at;
    while (end > start && isPadding(bytes[end - 1]!, separator)) end--;
    this.mark = end === start ? NULL : FIELD;
    this.start = start;
    this.end = end;
    return at;
  }

  #quoted(open: number): number {
    const bytes = this.#bytes;
    const firstLine = this.line;
    let at = open + 1;
    this.mark = FIELD;
    for (;; at++) {
      if (at >= bytes.length) throw syntaxFault(bytes, open, "this quote is never closed");
      const byte = bytes[at]!;
      if (byte > QUOTE) continue;
      if (byte === QUOTE) {
        if (bytes[at + 1] !== QUOTE) break;
        this.mark = DOUBLED_FIELD;
        at++;
      } else if (endsLine(bytes, at)) this.line++;
    }
    this.start = open + 1;
    this.end = at++;
    while (isPadding(bytes[at]!, this.#separator)) at++;
    if (bytes[at] === this.#separator || bytes[at] === LF || bytes[at] === CR) return at;
    return this.#strayQuote(open, at, this.line > firstLine);
  }

  #strayQuote(open: number, at: number, spansLines: boolean): number {
    const bytes = this.#bytes;
    const escaped = bytes[this.end - 1] === BACKSLASH;
    const spansFields = spansLines || bytes.subarray(open, at).includes(this.#separator);
    if (this.#tolerant && !escaped && !spansFields) return this.#bare(open, at);
    if (spansLines) {
      const hint = 'close it, or write a quote that is part of the value as ""';
      throw syntaxFault(bytes, open, "this quote is not closed where its value ends", hint);
    }
    const hint = `write a quote inside quotes as ""${escaped ? ', not as \\"' : ""}`;
    throw syntaxFault(bytes, at, "a quoted value goes on after its closing quote", hint);
  }
}

/** The length of the whole rows at the start of some text, found without splitting them. */
export function wholeCsvRows(bytes: Uint8Array, separator: number): number {
  // The last byte may be half of a CRLF or of a doubled quote.
  const limit = bytes.length - 1;
  const lastBreak = (start: number, end: number): number => {
    for (let at = end - 1; at >= start; at--) if (endsLine(bytes, at)) return at + 1;
    return 0;
  };
  let whole = 0;
  for (let outside = 0, at = 0;;) {
    const open = bytes.indexOf(QUOTE, at);
    if (open < 0) return lastBreak(outside, limit) || whole;
    at = open + 1;
    let before = open - 1;
    while (before >= 0 && isPadding(bytes[before]!, separator)) before--;
    const byte = before < 0 ? LF : bytes[before];
    if (byte !== separator && byte !== LF && byte !== CR) continue;
    whole = lastBreak(outside, open) || whole;
    do {
      at = bytes.indexOf(QUOTE, at) + 1;
      if (at === 0 || at > limit) return whole;
    } while (bytes[at] === QUOTE && ++at);
    outside = at;
  }
}

/** Splits whole rows, the last of which ends with a line break. */
export function csvGrid(bytes: Uint8Array, { separator, names, padRows }: CsvLayout): Grid {
  const width = names.length;
  const needed = padRows ? 0 : names.findLastIndex((name) => name !== undefined) + 1;
  // Tab-separated files are often written with no quoting at all.
  const scanner = new CsvScanner(bytes, separator, separator === TAB);
  let lines = new Int32Array(Math.ceil((bytes.length / 8 + 1) / width));
  let marks = new Uint8Array(lines.length * width);
  let bounds = new Int32Array(2 * marks.length);
  let rows = 0;
  let emptyRows = 0;
  while (scanner.at < bytes.length) {
    if (rows === lines.length) {
      checkCellCount(marks.length);
      [lines, marks, bounds] = [doubled(lines), doubled(marks), doubled(bounds)];
    }
    lines[rows] = scanner.line;
    const first = rows * width;
    let count = 0;
    let filled = 0;
    for (let more = true; more; count++) {
      more = scanner.next();
      const { mark, start, end } = scanner;
      filled |= end - start;
      if (count < width) {
        marks[first + count] = mark;
        bounds[2 * (first + count)] = start;
        bounds[2 * (first + count) + 1] = end;
      } else if (end > start) {
        const reason = `this row has more values than the ${
          counted(width, "column")
        } of the header`;
        throw syntaxFault(bytes, start, reason, "put a value that holds the separator in quotes");
      }
    }
    if (filled === 0 && width > 1 && isEmptyRow(marks, first, Math.min(count, width))) {
      if (count > 1) emptyRows++;
      continue;
    }
    if (count < needed) {
      const reason = `this row ends before column ${names.slice(count).find(Boolean)}: it has ${
        counted(count, "value")
      }, and the header has ${needed}`;
      throw syntaxFault(bytes, scanner.end, reason, "--pad-rows reads missing values as null");
    }
    if (count < width) marks.fill(NULL, first + count, first + width);
    rows++;
  }
  const lineCount = scanner.line - 1;
  lines = lines.subarray(0, rows);
  const grid = { bytes, isSource: true, names, rows, marks, bounds, lines, lineCount, emptyRows };
  return nameFilledColumns(grid);
}

/** Whether cells that hold no text are all null, or all `""` as when every field is quoted. */
function isEmptyRow(marks: Uint8Array, first: number, count: number): boolean {
  for (let i = 1; i < count; i++) if (marks[first + i] !== marks[first]) return false;
  return true;
}

// Rows in JSON: values one after another (NDJSON), or the items of arrays.
import { JsonScanner } from "../../../json/scanner.ts";
import { CLOSE_BRACE, COMMA, lineEnd, OPEN_BRACE } from "../../../text/ascii.ts";
import { placeInText, syntaxFault } from "../../../text/byte_place.ts";
import { ZiqError } from "../../../text/error.ts";
import { LIMITS } from "../../../text/limits.ts";
import { quoted } from "../../../text/printable.ts";
import { tooManyColumns } from "../grid/fault.ts";
import { ABSENT, type Grid, GridBuilder, type RowFault } from "../grid/grid.ts";
import { Keys } from "../grid/keys.ts";
import type { Remark } from "../grid/remarks.ts";
import { readPages, type RowPath } from "./pages.ts";

/** The one column of a file whose rows are not objects. */
export const VALUE_COLUMN = "value";

export interface JsonLayout {
  /** Where the rows are in each value of the file. If this is missing, those values are the rows. */
  readonly path?: RowPath;
  readonly ofObjects: boolean;
  /** Each row is a line. */
  readonly isLines?: boolean;
  /** A line that is not a row becomes a fault, and reading goes on. */
  readonly survivesLines?: boolean;
  /** An item of an array that is not an object becomes a fault, and reading goes on. */
  readonly survivesItems?: boolean;
  /** How the first row of an array starts, up to the end of its first key. */
  readonly opening?: Uint8Array;
}

class Rows {
  readonly builder = new GridBuilder();
  readonly keys = new Keys();
  readonly #scanner: JsonScanner;
  readonly #ofObjects: boolean;
  readonly #isListed: boolean;

  constructor(scanner: JsonScanner, ofObjects: boolean, isListed = false) {
    this.#isListed = isListed;
    this.#scanner = scanner;
    this.#ofObjects = ofObjects;
  }

  read(): void {
    const { builder, keys } = this;
    const scanner = this.#scanner;
    builder.startRow(scanner.line);
    if (!this.#ofObjects) return this.#add(0);
    if (!scanner.take(OPEN_BRACE)) {
      const error = scanner.unexpected("an object for the next row");
      throw this.#isListed && /["\dtfn-]/.test(String.fromCharCode(scanner.peek()))
        ? withSkipHint(error, "items")
        : error;
    }
    for (let i = 0; !scanner.take(CLOSE_BRACE); scanner.endItem(CLOSE_BRACE)) {
      scanner.key();
      const column = keys.column(scanner, i++);
      const { bytes, start, end } = scanner;
      if (keys.names.length > LIMITS.columns) throw tooManyColumns(placeInText(bytes, start, end));
      if (keys.repeats(column, builder.rows)) {
        throw syntaxFault(
          bytes,
          start,
          `this row has the key ${quoted(keys.names[column]!)} twice`,
        );
      }
      this.#add(column);
    }
  }

  #add(column: number): void {
    const scanner = this.#scanner;
    scanner.value();
    this.builder.add(column, scanner.mark, scanner.start, scanner.end);
  }
}

function readSequence(scanner: JsonScanner, rows: Rows): void {
  for (; scanner.peek() >= 0; scanner.take(COMMA)) rows.read();
}

/** Why a line is not whole rows, if it is not. */
function faultInLine(line: Uint8Array, ofObjects: boolean): string | undefined {
  const scanner = new JsonScanner(line);
  try {
    readSequence(scanner, new Rows(scanner, ofObjects));
  } catch (error) {
    if (error instanceof ZiqError) return error.reason;
    throw error;
  }
}

function readLines(scanner: JsonScanner, rows: Rows, ofObjects: boolean): Map<number, RowFault> {
  const faults = new Map<number, RowFault>();
  for (let checked = 0; scanner.peek() >= 0;) {
    const { bytes, at } = scanner;
    const reason = at < checked
      ? undefined
      : faultInLine(bytes.subarray(at, checked = lineEnd(bytes, at)), ofObjects);
    if (reason === undefined) {
      rows.read();
      scanner.take(COMMA);
    } else {
      faults.set(rows.builder.rows, { at, reason });
      rows.builder.startRow(scanner.line);
      scanner.at = checked;
    }
  }
  return faults;
}

function readItem(scanner: JsonScanner, rows: Rows, faults: Map<number, RowFault>): void {
  if (scanner.peek() === OPEN_BRACE) return rows.read();
  faults.set(rows.builder.rows, { at: scanner.at, reason: "this row is not an object" });
  rows.builder.startRow(scanner.line);
  scanner.value();
}

function withSkipHint(error: unknown, what: "lines" | "items"): unknown {
  if (!(error instanceof ZiqError) || error.code !== "syntax") return error;
  const [{ message, hint = `--bad-rows skip leaves out such ${what}`, ...place }] =
    error.diagnostics;
  return new ZiqError(error.code, message, { ...place, hint });
}

export function jsonGrid(
  bytes: Uint8Array,
  layout: JsonLayout,
  first: boolean,
  last: boolean,
): Grid {
  const { path, ofObjects } = layout;
  const scanner = new JsonScanner(bytes);
  const rows = new Rows(scanner, ofObjects, path !== undefined);
  const remarks: Remark[] = [];
  let faults;
  if (path !== undefined) {
    const strays = ofObjects && layout.survivesItems ? new Map<number, RowFault>() : undefined;
    const read = strays ? () => readItem(scanner, rows, strays) : () => rows.read();
    const line = readPages(scanner, path, { first, last }, read);
    faults = strays;
    const name = quoted(path.filter((step) => step !== null).join("."));
    const message = `this value has no array ${name}, and gives no rows`;
    if (line !== undefined) remarks.push({ topic: "barren", severity: "warning", line, message });
  } else if (layout.survivesLines) faults = readLines(scanner, rows, ofObjects);
  else {
    try {
      readSequence(scanner, rows);
    } catch (error) {
      throw layout.isLines ? withSkipHint(error, "lines") : error;
    }
  }
  const grid = rows.builder.build(bytes, ofObjects ? rows.keys.names : [VALUE_COLUMN], ABSENT);
  return { ...grid, isSource: true, lineCount: scanner.line - 1, faults, remarks };
}

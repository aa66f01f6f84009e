// Every format is first split into a grid of cells, each a range of bytes with a mark that says how
// it was written. Inference and conversion work on grids alone, so they are the same for all.
import { doubled } from "../../../columns/memory/room.ts";
import * as json from "../../../json/scanner.ts";
import { placeInText } from "../../../text/byte_place.ts";
import { ZiqError } from "../../../text/error.ts";
import { LIMITS } from "../../../text/limits.ts";
import type { Place } from "../../../text/place.ts";
import type { Remark } from "./remarks.ts";

// The marks are compared by order, and those that JSON has are its scanner's.

/** The row does not mention the column, so a default applies. */
export const ABSENT = 0;
export const NULL = json.NULL;
/** A CSV field, without its quotes or padding. Its type is open. */
export const FIELD = 2;
/** A CSV field in which each quote is doubled. */
export const DOUBLED_FIELD = 3;
/** A string in a format that has other types too. */
export const STRING = json.STRING;
/** A string with JSON escapes. */
export const ESCAPED_STRING = json.ESCAPED_STRING;
/** A string that is never inferred to be anything else. */
export const VERBATIM = 6;
/** A number, a bool or a date that the format knows as one, in its standard spelling. */
export const LITERAL = json.LITERAL;
/** An array or object, as JSON text. */
export const NESTED = json.NESTED;

export interface Grid {
  readonly bytes: Uint8Array;
  /** Whether `bytes` is the file's own text, so that a cell has a place in it. */
  readonly isSource: boolean;
  /** Undefined for a column that has neither a name nor a value. */
  readonly names: readonly (string | undefined)[];
  readonly rows: number;
  /** A row's cells lie side by side: cell `row * names.length + column`. */
  readonly marks: Uint8Array;
  /** Cell c runs from `bounds[2 * c]` to `bounds[2 * c + 1]`. */
  readonly bounds: Int32Array;
  /** Each row's line, from 1 at the start of the piece. */
  readonly lines: Int32Array;
  /** The lines that the piece takes; 0 where `lines` count from the start of the file. */
  readonly lineCount: number;
  /** Rows of nothing but separators, which were left out. */
  readonly emptyRows: number;
  /** The rows that are malformed, which fail the read unless they are left out. */
  readonly faults?: ReadonlyMap<number, RowFault>;
  /** What splitting the rows skipped or assumed. */
  readonly remarks?: readonly Remark[];
  /** Where the file's own text ends in `bytes`, if values that were rewritten follow it. */
  readonly sourceBytes?: number;
}

export interface RowFault {
  /** A position in the grid's bytes. */
  readonly at: number;
  readonly reason: string;
  readonly hint?: string;
  /** The row may go on in the text that follows. */
  readonly isOpen?: boolean;
}

/** Rows that each name a few of very many columns would otherwise fill memory with nulls. */
export function checkCellCount(cells: number): void {
  if (cells <= LIMITS.pieceCells) return;
  throw new ZiqError("limit", "these rows have too few columns in common to be a table", {
    line: 1,
  });
}

export function placeOfCell(grid: Grid, row: number, column: number): Place {
  if (!grid.isSource) return { line: grid.lines[row]!, column: column + 1 };
  const cell = row * grid.names.length + column;
  if (grid.bounds[2 * cell]! >= (grid.sourceBytes ?? Infinity)) return { line: grid.lines[row]! };
  return placeInText(grid.bytes, grid.bounds[2 * cell]!, grid.bounds[2 * cell + 1]!);
}

export function positionalName(column: number): string {
  return `column${column + 1}`;
}

/** Gives each column that has values but no name in the header a name by its position. */
export function nameFilledColumns(grid: Grid): Grid {
  const { names, marks, rows } = grid;
  const isFilled = (column: number): boolean => {
    for (let row = 0; row < rows; row++) {
      const cell = row * names.length + column;
      if (grid.bounds[2 * cell]! < grid.bounds[2 * cell + 1]! && marks[cell]! > NULL) return true;
    }
    return false;
  };
  const taken = new Set(names);
  const spare = (name: string): string => taken.has(name) ? spare(`${name}_`) : name;
  const named = names.map((name, i) => name ?? (isFilled(i) ? spare(positionalName(i)) : name));
  return { ...grid, names: named };
}

/** Some of a grid's rows, in a grid of their own. */
export function someRows(grid: Grid, kept: Int32Array): Grid {
  const width = grid.names.length;
  const marks = new Uint8Array(kept.length * width);
  const bounds = new Int32Array(2 * marks.length);
  kept.forEach((row, to) => {
    marks.set(grid.marks.subarray(row * width, (row + 1) * width), to * width);
    bounds.set(grid.bounds.subarray(2 * row * width, 2 * (row + 1) * width), 2 * to * width);
  });
  const lines = kept.map((row) => grid.lines[row]!);
  return { ...grid, rows: kept.length, marks, bounds, lines, faults: undefined };
}

const ENTRY = 5;

/** Collects cells whose columns are not all known until the last row. */
export class GridBuilder {
  rows = 0;
  #lines = new Int32Array(64);
  /** Row, column, mark, start and end of each cell. */
  #entries = new Int32Array(64 * ENTRY);
  #used = 0;

  startRow(line: number): void {
    if (this.rows === this.#lines.length) this.#lines = doubled(this.#lines);
    this.#lines[this.rows++] = line;
  }

  add(column: number, mark: number, start: number, end: number): void {
    if (this.#used === this.#entries.length) this.#entries = doubled(this.#entries);
    const entries = this.#entries;
    const at = this.#used;
    entries[at] = this.rows - 1;
    entries[at + 1] = column;
    entries[at + 2] = mark;
    entries[at + 3] = start;
    entries[at + 4] = end;
    this.#used += ENTRY;
  }

  /** Cells that were never added get the mark `missing`. */
  build(bytes: Uint8Array, names: Grid["names"], missing: number): Grid {
    const { rows } = this;
    checkCellCount(rows * names.length);
    const marks = new Uint8Array(rows * names.length).fill(missing);
    const bounds = new Int32Array(2 * marks.length);
    const entries = this.#entries;
    for (let at = 0; at < this.#used; at += ENTRY) {
      const cell = entries[at]! * names.length + entries[at + 1]!;
      marks[cell] = entries[at + 2]!;
      bounds[2 * cell] = entries[at + 3]!;
      bounds[2 * cell + 1] = entries[at + 4]!;
    }
    const lines = this.#lines.subarray(0, rows);
    return {
      bytes,
      isSource: false,
      names,
      rows,
      marks,
      bounds,
      lines,
      lineCount: 0,
      emptyRows: 0,
    };
  }
}

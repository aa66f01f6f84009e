// A column of JSON arrays or objects as a grid of their parts, which is read like any other.
import { isNullWord } from "../../../columns/cast/parse.ts";
import { JsonScanner } from "../../../json/scanner.ts";
import { CLOSE_BRACE, CLOSE_BRACKET, OPEN_BRACE, OPEN_BRACKET } from "../../../text/ascii.ts";
import { ByteBuffer } from "../../../text/byte_buffer.ts";
import { ZiqError } from "../../../text/error.ts";
import { appendText, cellText } from "./cells.ts";
import { ABSENT, type Grid, GridBuilder, LITERAL, NESTED, NULL, STRING, VERBATIM } from "./grid.ts";
import { Keys } from "./keys.ts";

/** Hears of a cell that cannot be split, and returns whether to go on. */
export type OnMisfit = (row: number, isJson: boolean) => boolean;

/** A column's cells as JSON: in place if the format has checked them all, and otherwise copied. */
class JsonCells {
  readonly #grid: Grid;
  readonly #column: number;
  readonly #copy: ByteBuffer | undefined;
  readonly #scanner: JsonScanner;

  constructor(grid: Grid, column: number) {
    this.#grid = grid;
    this.#column = column;
    this.#scanner = new JsonScanner(grid.bytes);
    for (let row = 0; row < grid.rows && this.#copy === undefined; row++) {
      if (this.mark(row) > NULL && this.mark(row) !== NESTED) this.#copy = new ByteBuffer();
    }
  }

  mark(row: number): number {
    return this.#grid.marks[row * this.#grid.names.length + this.#column]!;
  }

  isNullWord(row: number): boolean {
    return isNullWord(cellText(this.#grid, row * this.#grid.names.length + this.#column).trim());
  }

  /** Whether `read` took a cell's whole text. */
  read(row: number, read: (scanner: JsonScanner, row: number) => boolean): boolean {
    const { bytes, bounds, names } = this.#grid;
    const cell = row * names.length + this.#column;
    if (this.#copy === undefined) {
      this.#scanner.at = bounds[2 * cell]!;
      return read(this.#scanner, row);
    }
    const start = this.#copy.length;
    const mark = this.mark(row) === NESTED ? VERBATIM : this.mark(row);
    appendText(this.#copy, bytes, mark, bounds[2 * cell]!, bounds[2 * cell + 1]!);
    const scanner = new JsonScanner(this.#copy.view(), start);
    try {
      return read(scanner, row) && scanner.peek() < 0;
    } catch (error) {
      if (error instanceof ZiqError) return false;
      throw error;
    }
  }

  build(builder: GridBuilder, names: Grid["names"]): Grid {
    const { bytes, isSource } = this.#grid;
    const built = builder.build(this.#copy?.view() ?? bytes, names, ABSENT);
    return { ...built, isSource: isSource && this.#copy === undefined };
  }
}

/** The splits that met no misfit, so that a survey's serves the conversion too. */
const splits = new WeakMap<Grid, Map<number, Lists | Objects>>();

export function rememberSplit<T extends Lists | Objects>(grid: Grid, column: number, split: T): T {
  splits.set(grid, (splits.get(grid) ?? new Map()).set(column, split));
  return split;
}

/** The elements of a column of arrays. */
export interface Lists {
  /** One column, with a row for each element. */
  readonly elements: Grid;
  /** Row r's elements are from `offsets[r]` to `offsets[r + 1]`. */
  readonly offsets: Uint32Array;
}

/** Where a format marks its values, one that is not an array counts as an array of one. */
export function splitLists(grid: Grid, column: number, onMisfit: OnMisfit): Lists | undefined {
  const known = splits.get(grid)?.get(column);
  if (known !== undefined && "offsets" in known) return known;
  let isClean = true;
  const cells = new JsonCells(grid, column);
  const builder = new GridBuilder();
  const offsets = new Uint32Array(grid.rows + 1);
  const add = (row: number, mark: number, start: number, end: number): void => {
    builder.startRow(grid.lines[row]!);
    builder.add(0, mark, start, end);
  };
  const addElements = (scanner: JsonScanner, row: number): boolean => {
    if (scanner.take(OPEN_BRACKET)) {
      for (; !scanner.take(CLOSE_BRACKET); scanner.endItem(CLOSE_BRACKET)) {
        scanner.value();
        add(row, scanner.mark, scanner.start, scanner.end);
      }
      return true;
    }
    const mark = cells.mark(row);
    if (mark === NESTED) {
      scanner.value();
      // ZON's `.{}` comes as either bracket.
      if (scanner.end - scanner.start > "{}".length) add(row, mark, scanner.start, scanner.end);
      return true;
    }
    if (mark < STRING || cells.isNullWord(row)) return false;
    add(row, mark === LITERAL ? mark : STRING, scanner.at, scanner.at = scanner.bytes.length);
    return true;
  };
  for (let row = 0; row < grid.rows; row++) {
    const fits = cells.mark(row) <= NULL || cells.read(row, addElements) || cells.isNullWord(row);
    isClean &&= fits;
    if (!fits && !onMisfit(row, false)) return undefined;
    offsets[row + 1] = builder.rows;
  }
  const lists = { elements: cells.build(builder, [grid.names[column]]), offsets };
  return isClean ? rememberSplit(grid, column, lists) : lists;
}

/** The fields of a column of objects. */
export interface Objects {
  /** A column for each key, and the same rows. */
  readonly fields: Grid;
  /** 1 for each row that has an object. */
  readonly present: Uint8Array;
  /** Whether every object has exactly one key, which is not null. */
  readonly areSingle: boolean;
}

/** An object that repeats a key, or brings the different keys past `mostKeys`, is a misfit. */
export function splitObjects(
  grid: Grid,
  column: number,
  mostKeys: number,
  onMisfit: OnMisfit,
): Objects | undefined {
  const known = splits.get(grid)?.get(column);
  if (known !== undefined && "present" in known) return known;
  let isClean = true;
  const cells = new JsonCells(grid, column);
  const builder = new GridBuilder();
  const keys = new Keys();
  const present = new Uint8Array(grid.rows);
  let areSingle = true;
  let isIrregular = false;
  const addFields = (scanner: JsonScanner, row: number): boolean => {
    if (scanner.take(OPEN_BRACKET)) return scanner.take(CLOSE_BRACKET);
    if (!scanner.take(OPEN_BRACE)) return false;
    let count = 0;
    for (; !scanner.take(CLOSE_BRACE); scanner.endItem(CLOSE_BRACE)) {
      scanner.key();
      const field = keys.column(scanner, count++);
      isIrregular = field >= mostKeys || keys.repeats(field, row);
      if (isIrregular) return false;
      scanner.value();
      builder.add(field, scanner.mark, scanner.start, scanner.end);
    }
    areSingle &&= count === 1 && scanner.mark !== NULL;
    return true;
  };
  for (let row = 0; row < grid.rows; row++) {
    builder.startRow(grid.lines[row]!);
    isIrregular = false;
    if (cells.mark(row) <= NULL) continue;
    if (cells.read(row, addFields)) present[row] = 1;
    else if (!cells.isNullWord(row)) {
      isClean = false;
      if (!onMisfit(row, isIrregular)) return undefined;
    }
  }
  const objects = {
    fields: cells.build(builder, keys.names.slice(0, mostKeys)),
    present,
    areSingle,
  };
  return isClean ? rememberSplit(grid, column, objects) : objects;
}

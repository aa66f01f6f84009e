import { isNullWord } from "../../../columns/cast/parse.ts";
import { isValue } from "../formats/header.ts";
import { cellText } from "../grid/cells.ts";
import { type Grid, NULL } from "../grid/grid.ts";
import { Remarks } from "../grid/remarks.ts";

/** How many rows show what the data is like. */
const SAMPLE_ROWS = 30;

/** A grid's rows as text, from which those that are not data are struck out. */
export class Table {
  readonly grid: Grid;
  readonly remarks = new Remarks();
  readonly struck = new Set<number>();
  #sample: string[][] | undefined;

  constructor(grid: Grid) {
    this.grid = grid;
    this.remarks.addAll(grid.remarks);
  }

  cells(row: number): string[] {
    const { grid } = this;
    return grid.names.map((_, column) => {
      const cell = row * grid.names.length + column;
      return grid.marks[cell]! > NULL ? cellText(grid, cell).trim() : "";
    });
  }

  isMalformed(row: number): boolean {
    return this.grid.faults?.has(row) === true;
  }

  /** As many as `most` of the rows that are left, from `from` on, upwards if `step` is -1. */
  rowsLeft(from: number, step: 1 | -1, most: number): number[] {
    const rows: number[] = [];
    for (let row = from; row >= 0 && row < this.grid.rows && rows.length < most; row += step) {
      if (!this.struck.has(row)) rows.push(row);
    }
    return rows;
  }

  /** The texts of the first sound rows. */
  get sample(): readonly string[][] {
    return this.#sample ??= this.rowsLeft(0, 1, SAMPLE_ROWS)
      .filter((row) => !this.isMalformed(row)).map((row) => this.cells(row));
  }

  /** Whether a row starts with words where the others start with a number or a date. */
  startsOddly([first = ""]: readonly string[]): boolean {
    if (!/^\W*\p{L}/u.test(first) || isValue(first) || isNullWord(first)) return false;
    const values = this.sample.filter((cells) => isValue(cells[0]!)).length;
    return values > 0 && values * 2 >= this.sample.length;
  }

  /** Leaves a row out, with a note that reads on from "skipped 2 rows". */
  strike(row: number, topic: string, message: string, hint: string): void {
    this.struck.add(row);
    this.#sample = row < SAMPLE_ROWS ? undefined : this.#sample;
    const line = this.grid.lines[row]!;
    this.remarks.add({ topic, severity: "note", line, message, hint, skipped: 1 });
  }
}

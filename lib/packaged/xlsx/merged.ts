// A merged cell's value is stored in its first cell alone. This gives it to the others.
import { LITERAL } from "../../codecs/read/grid/grid.ts";
import type { ReadOptions } from "../../codecs/read/options.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import type { CellRange } from "./sheet.ts";

export interface Cell {
  readonly mark: number;
  readonly text: Uint8Array;
}

function isNumber({ mark, text }: Cell): boolean {
  return mark === LITERAL && !Number.isNaN(Number(decodeUtf8(text)));
}

/**
 * Follows the merged cells down a sheet. Unless told, it repeats a label down its rows, and keeps
 * once a number, which a sum would count again, and whatever spans columns.
 */
export class MergedCells {
  readonly #waiting: CellRange[];
  readonly #choice: ReadOptions["merged"];
  #open: { range: CellRange; cell: Cell; right: number }[] = [];
  #repeated: CellRange | undefined;
  #keptOnce: CellRange | undefined;

  constructor(merges: readonly CellRange[], choice: ReadOptions["merged"]) {
    this.#waiting = choice === "first" ? [] : merges.toSorted((a, b) => b.top - a.top);
    this.#choice = choice;
  }

  /** Takes each row in turn, and calls `fill` with the cells that it gains. */
  row(
    line: number,
    cellAt: (column: number) => Cell | undefined,
    fill: (column: number, cell: Cell) => void,
  ): void {
    while ((this.#waiting.at(-1)?.top ?? Infinity) <= line) {
      const range = this.#waiting.pop()!;
      const cell = range.top === line ? cellAt(range.left) : undefined;
      if (cell !== undefined) this.#start(range, cell);
    }
    if (this.#open.length === 0) return;
    // Ranges cannot overlap, so a column's last one ends any other.
    const open = this.#open.filter(({ range }) => range.bottom >= line);
    this.#open = [...new Map(open.map((it) => [it.range.left, it])).values()];
    for (const { range, cell, right } of this.#open) {
      if (line > range.top) this.#repeated ??= range;
      for (let column = range.left + Number(line === range.top); column <= right; column++) {
        fill(column, cell);
      }
    }
  }

  /** What was assumed in the rows so far. */
  notes(): Diagnostic[] {
    const note = (range: CellRange | undefined, how: string, hint: string): Diagnostic[] => {
      if (range === undefined || this.#choice !== undefined) return [];
      const message = `the value of merged cells such as ${range.name} is ${how}`;
      return [{ severity: "note", line: range.top, message, hint }];
    };
    return [
      ...note(this.#repeated, "repeated in each row", "--merged first leaves the others null"),
      ...note(this.#keptOnce, "in the first of them only", "--merged fill repeats it in each"),
    ];
  }

  #start(range: CellRange, cell: Cell): void {
    const fills = this.#choice === "fill";
    const repeats = fills || !isNumber(cell);
    if (!repeats || range.right > range.left) this.#keptOnce ??= range;
    if (repeats) this.#open.push({ range, cell, right: fills ? range.right : range.left });
  }
}

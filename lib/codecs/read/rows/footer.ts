// Rows at the end of a table that are not data: totals, counts, page numbers and small print.
import { plainNumber } from "../../../columns/cast/numbers.ts";
import { DECIMALS } from "../../../columns/cast/style.ts";
import { quoted } from "../../../text/printable.ts";
import type { Table } from "./table.ts";

const MOST_ROWS = 20;
const TOTAL =
  /^(?:(?:grand|overall|report) )?(?:totals?|totale|totaal|totaux|sum|summe|gesamt(?:summe)?|итого|合計|合计|总计)(?![\p{L}\d])/iu;
const ONLY_TOTAL = /^(?:\S+ )?(?:total\p{L}*|sum|summe|gesamt\p{L}*|\P{sc=Latin}+)\W*$/iu;
const SMALL_PRINT = new RegExp(
  String
    .raw`^\W*(?:end\b(?: of\b|\W*$)|eof\W*$|page \d|\d[\d,]* (?:rows?|row\(s\)|records?|lines?|items?)\b|` +
    String
      .raw`(?:report )?(?:generated|printed|exported|created|downloaded|updated|run)(?: on| by| at|:| \d)|` +
    String
      .raw`(?:sources?|notes?|disclaimer|completion time|elapsed|(?:row|record) ?count|rows|records|count) ?:|` +
    String.raw`copyright\b|confidential\b)|^(?:©|\*\*\*|\x60{3}$|\x1a$)`,
  "i",
);

/** Whether one of a row's numbers is the sum of those above it, of which there are several. */
function addsUp(table: Table, row: number): boolean {
  const total = table.cells(row);
  const above = table.rowsLeft(row - 1, -1, Infinity).map((it) => table.cells(it));
  return above.length > 1 && total.some((text, column) =>
    DECIMALS.some((decimal) => {
      const read = (cell: string): number => Number(plainNumber(cell || "0", decimal));
      if (!read(text)) return false;
      const parts = above.map((cells) => read(cells[column]!));
      const sum = parts.reduce((a, b) => a + b);
      return parts.filter(Boolean).length > 1 && Math.abs(sum - read(text)) < 0.005;
    })
  );
}

class Footer {
  readonly #table: Table;
  readonly #isWhole: boolean;

  constructor(table: Table, isWhole: boolean) {
    this.#table = table;
    this.#isWhole = isWhole;
  }

  #followsBlank(row: number): boolean {
    const { lines } = this.#table.grid;
    const hasGap = (at: number): boolean =>
      lines[at]! - lines[at - 1]! > this.#table.cells(at - 1).join("").split("\n").length;
    // Some files have a blank line after every row.
    return row > 0 && hasGap(row) && (row === 1 || !hasGap(1));
  }

  #isTotal(row: number, cells: readonly string[], label: string): boolean {
    const table = this.#table;
    const others = table.sample.filter((it) => it.join() !== cells.join());
    const hasGap = others.length > 0 &&
      cells.some((cell, column) => cell === "" && others.every((it) => it[column] !== ""));
    const isSum = (): boolean => this.#isWhole && addsUp(table, row);
    if (!TOTAL.test(label)) return cells[0] === "" && hasGap && others.length > 1 && isSum();
    return table.isMalformed(row) && !ONLY_TOTAL.test(label) && /\d/.test(label) ||
      table.startsOddly(cells) || this.#followsBlank(row) ||
      ((ONLY_TOTAL.test(label) || label.includes(":")) && (hasGap || table.isMalformed(row))) ||
      isSum();
  }

  /** Whether a row is plainly no data. */
  holds(row: number): boolean {
    const table = this.#table;
    const cells = table.cells(row);
    const [label = "", ...rest] = cells.filter(Boolean);
    if (this.#isTotal(row, cells, label)) return true;
    const isMalformed = table.isMalformed(row);
    if (!isMalformed && rest.length > 0) return SMALL_PRINT.test(label) && table.startsOddly(cells);
    if (SMALL_PRINT.test(label)) return true;
    const isProse = label.includes(" ") && cells.length > 2;
    return table.startsOddly(cells) && (isMalformed || isProse);
  }

  /** Whether a row would pass for a footer below a blank line. */
  #isSparse(row: number): boolean {
    const table = this.#table;
    const cells = table.cells(row);
    const filled = cells.filter(Boolean);
    if (table.isMalformed(row) || this.holds(row)) return /\p{L}/u.test(filled[0] ?? "");
    if (filled.length === 1) return /\p{L} /u.test(filled[0]!);
    const [label = ""] = filled;
    const isPair = filled.length === 2 && cells.length > 2;
    return isPair && (label.endsWith(":") || (label.includes(" ") && table.startsOddly(cells)));
  }

  /** How many of the last rows, given from the end upwards, are a footer. */
  length(tail: readonly number[]): number {
    let count = 0;
    for (let at = 0; at < tail.length; at++) {
      const row = tail[at]!;
      if (at === count && this.holds(row)) count++;
      else if (!this.#isSparse(row)) break;
      else if (this.#followsBlank(row)) count = at + 1;
    }
    return count;
  }
}

/** `isWhole` is whether the table has all of the file's rows, so that sums can be checked. */
export function strikeFooter(table: Table, isWhole: boolean): void {
  const tail = table.rowsLeft(table.grid.rows - 1, -1, MOST_ROWS);
  const count = new Footer(table, isWhole).length(tail);
  const labelOf = (row: number): string => table.cells(row).find(Boolean) ?? "";
  const hint = `--skip-footer ${count} says so, and --skip-footer 0 reads every row as data`;
  for (const row of tail.slice(0, count).reverse()) {
    table.strike(row, "footer", `at the end, from ${quoted(labelOf(row))} on`, hint);
  }
  const last = tail[count];
  if (last === undefined || !TOTAL.test(labelOf(last)) || !ONLY_TOTAL.test(labelOf(last))) return;
  table.remarks.add({
    topic: "total",
    severity: "warning",
    line: table.grid.lines[last]!,
    message: "the last row looks like a row of totals, and was read like any other",
    hint: `--skip-footer ${count + 1} leaves it out`,
  });
}

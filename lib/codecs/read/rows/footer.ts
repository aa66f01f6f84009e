// Rows at the end of a table that are not data: totals, counts, page numbers and small print.
import { plainNumber } from "../../../columns/cast/numbers.ts";
import { DECIMALS } from "../../../columns/cast/style.ts";
import { quoted } from "../../../text/printable.ts";
import { isValue } from "../formats/header.ts";
import type { Table } from "./table.ts";

const MOST_ROWS = 20;
/** The most rows that are summed to check a last row that nothing else marks as a total. */
const MOST_SUMMED = 200;
const TOTAL_WORDS = "total(?:s|e|es|t)?|totaal|totaux|sum|summa|summe|gesamt(?:summe)?|" +
  "insgesamt|razem|celkem|yhteensä|összesen|toplam|итого|всего|合計|合计|总计|합계";
const TOTAL = new RegExp(
  String.raw`^(?:(?:grand|overall|report) )?(?:${TOTAL_WORDS})(?![\p{L}\d])`,
  "iu",
);
const ONLY_TOTAL = new RegExp(String.raw`^(?:\S+ )?(?:${TOTAL_WORDS})[^\p{L}\d]*$`, "iu");
const STATISTIC = /^(?:average|avg|mean|median|min(?:imum)?|max(?:imum)?|count|std ?(?:dev)?)\W*$/i;
const MADE = "(?:report )?(?:generated|printed|exported|created|downloaded|updated|run)";
const SMALL_PRINT = new RegExp(
  [
    String.raw`^\W*(?:end of (?:the )?(?:report|file|data|list|table|export|statement)\b`,
    String.raw`page \d+ ?(?:of|/) ?\d|\d[\d,]* (?:rows?|records?)\b|(?:data )?as of .*\d`,
    String.raw`${MADE}(?::| (?:on|at|by)\b.*\d| \d)|copyright\b.*(?:\d{4}|©)`,
    String.raw`(?:sources?|notes?|disclaimer|completion time|elapsed) ?:`,
    String.raw`(?:(?:row|record) ?count|rows|records|count) ?:)`,
    String.raw`^(?:©|\*\*\*|\W+(?:end|eof)\W*$|\x60{3}$|\x1a$|(?:[*†]+|\(\d\)|\[\d\]) [a-z])`,
  ].join("|"),
  "i",
);
/** Small print, or else the name of a film or a product. */
const MAYBE_PRINT = new RegExp(
  String.raw`^\W*(?:end of\b|(?:end|eof)\W*$|page \d|\d[\d,]* (?:lines?|items?)\b|` +
    String.raw`${MADE} (?:on|by|at)\b|copyright\b|confidential\b)`,
  "i",
);

/** For each number in a row, how many of those above it it is the sum of: several, or else 0. */
function summands(table: Table, row: number): number[] {
  const above = table.rowsLeft(row - 1, -1, Infinity).map((it) => table.cells(it));
  return table.cells(row).flatMap((text, column) => {
    const counts = DECIMALS.flatMap((decimal) => {
      const read = (cell: string): number => Number(plainNumber(cell || "0", decimal));
      if (!read(text)) return [];
      const parts = above.map((cells) => read(cells[column]!)).filter((part) => part !== 0);
      const sum = parts.reduce((a, b) => a + b, 0);
      return parts.length > 1 && Math.abs(sum - read(text)) < 0.005 ? parts.length : 0;
    });
    return counts.length > 0 ? Math.max(...counts) : [];
  });
}

/** How many numbers a row sums up. One sum among other numbers may be chance, and counts as none. */
function summed(counts: readonly number[]): number {
  const sums = counts.filter(Boolean);
  return sums.length > 1 || sums.length === counts.length ? sums.reduce((a, b) => a + b, 0) : 0;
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
    const sums = (): number[] => this.#isWhole ? summands(table, row) : [];
    if (STATISTIC.test(label)) return table.startsOddly(cells);
    if (!TOTAL.test(label)) return cells[0] === "" && hasGap && summed(sums()) > 2;
    const isMalformed = table.isMalformed(row);
    const isBare = ONLY_TOTAL.test(label);
    if (this.#followsBlank(row) || (isMalformed && /\d/.test(label))) return true;
    if ((isBare || label.includes(":")) && (hasGap || isMalformed)) return true;
    if (table.startsOddly(cells)) return isBare || hasGap || /\d/.test(cells.join());
    return isBare ? sums().some(Boolean) : summed(sums()) > 0;
  }

  /** Whether a row is plainly no data. */
  holds(row: number): boolean {
    const table = this.#table;
    const cells = table.cells(row);
    const [label = "", ...rest] = cells.filter(Boolean);
    if (this.#isTotal(row, cells, label)) return true;
    const isMalformed = table.isMalformed(row);
    const standsOut = isMalformed || table.startsOddly(cells) || this.#followsBlank(row);
    if (SMALL_PRINT.test(label)) return standsOut || rest.length === 0;
    if (MAYBE_PRINT.test(label)) return standsOut;
    if (!isMalformed && rest.length > 0) return false;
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
    // Averages and the like belong to the footer if they lie below a part of it.
    let statistics = 0;
    for (let at = 0; at < tail.length; at++) {
      const row = tail[at]!;
      if (at <= count + statistics && this.holds(row)) [count, statistics] = [at + 1, 0];
      else if (STATISTIC.test(this.#table.cells(row).find(Boolean) ?? "")) statistics++;
      else if (!this.#isSparse(row)) break;
      else if (this.#followsBlank(row)) count = at + 1;
    }
    return count;
  }

  /** What a last row that is kept looks like, if not like data. */
  likeness(row: number): string | undefined {
    const cells = this.#table.cells(row);
    const [label = "", ...rest] = cells.filter(Boolean);
    if (rest.length === 0 && cells.length > 2 && MAYBE_PRINT.test(label)) return "small print";
    const mayBeSum = this.#isWhole && row <= MOST_SUMMED && !isValue(cells[0]!);
    const counts = mayBeSum ? summands(this.#table, row) : [];
    // 1, 2 and 3 add up too, so a row with a name of its own needs a longer sum.
    const least = cells[0] === "" || /^(?:all|overall)\b/i.test(label) ? 2 : 4;
    const isSum = summed(counts) > 0 && counts.some((count) => count >= least);
    return isSum || (TOTAL.test(label) && ONLY_TOTAL.test(label)) ? "a row of totals" : undefined;
  }
}

/** `isWhole` is whether the table has all of the file's rows, so that sums can be checked. */
export function strikeFooter(table: Table, isWhole: boolean): void {
  const tail = table.rowsLeft(table.grid.rows - 1, -1, MOST_ROWS);
  const footer = new Footer(table, isWhole);
  const count = footer.length(tail);
  const labelOf = (row: number): string => table.cells(row).find(Boolean) ?? "";
  const hint = `--skip-footer ${count} says so, and --skip-footer 0 reads every row as data`;
  for (const row of tail.slice(0, count).reverse()) {
    table.strike(row, "footer", `at the end, from ${quoted(labelOf(row))} on`, hint);
  }
  const last = tail[count];
  const likeness = last === undefined ? undefined : footer.likeness(last);
  if (likeness === undefined) return;
  table.remarks.add({
    topic: "total",
    severity: "warning",
    line: table.grid.lines[last!]!,
    message: `the last row looks like ${likeness}, and was read like any other`,
    hint: `--skip-footer ${count + 1} leaves it out`,
  });
}

// Rows at the top of a table, or among its rows, that are not data: more headers, comments, rules.
import { isNullWord } from "../../../columns/cast/parse.ts";
import { quoted } from "../../../text/printable.ts";
import { compareBytes, encodeUtf8 } from "../../../text/utf8.ts";
import { isRule, isValue } from "../formats/header.ts";
import { cellText } from "../grid/cells.ts";
import { type Grid, NULL } from "../grid/grid.ts";
import type { Table } from "./table.ts";

const KEEP = "--all-rows reads such rows as data";
const SUBTOTAL = /^sub-? ?totals?\b/i;
/** The starts of a comment, a total, a rule, and the byte order mark of a file that was joined on. */
const SUSPECT_STARTS = [
  "# ",
  "// ",
  "Subt",
  "SUBT",
  "Total",
  "TOTAL",
  "subt",
  "Sub-",
  "Sub T",
  "Sub t",
  "---",
  "===",
  "\ufeff",
]
  .map(encodeUtf8);
const MOST_HEADERS = 4;
/** The rows that are searched for a header in another order, which no first byte gives away. */
const MOST_SHUFFLED = 1000;
const MOST_TITLES = 5;
const PAGE_NUMBER = /^\W*page \d+(?: ?(?:of|\/) ?\d+)?\W*$/i;
const UNIT =
  /^[([{].*[)\]}]$|\p{L}\?$|^[%°]|^\p{Sc}$|^(?:[kmc]?[gml]|m?s|min|km\/h|m\/s|usd|eur|gbp|string|str|text|int|integer|number|float|double|date|datetime)$/iu;
const MISSING =
  /^(?:unknown|missing|absent|closed|withheld|suppressed|redacted|cancell?ed|failed|pending|tb[acd]|n\.[ad]\.?|not .*|no .*|error|#.*|\W+)$/i;

/** The rows whose cell in a column, which must have a name, suggests that they are not data. */
export function suspectRows(grid: Grid, column: number): number[] {
  const { bytes, marks, bounds, rows, names } = grid;
  const name = names[column]!;
  const capitalised = name.charAt(0).toUpperCase() + name.slice(1).toLowerCase();
  const spellings = [...new Set([name, name.toLowerCase(), name.toUpperCase(), capitalised])]
    .map(encodeUtf8);
  const firstBytes = new Uint8Array(256);
  for (const [byte = 0] of [...spellings, ...SUSPECT_STARTS]) firstBytes[byte] = 1;
  const suspects: number[] = [];
  for (let row = 0, cell = column; row < rows; row++, cell += names.length) {
    const start = bounds[2 * cell]!;
    if (firstBytes[bytes[start]!] === 0 || marks[cell]! <= NULL) continue;
    const end = bounds[2 * cell + 1]!;
    const has = (word: Uint8Array, to: number): boolean =>
      bytes[start] === word[0] && compareBytes(bytes, start, to, word, 0, word.length) === 0;
    const isSuspect = spellings.some((word) => word.length === end - start && has(word, end)) ||
      SUSPECT_STARTS.some((word) => has(word, Math.min(end, start + word.length)));
    if (isSuspect) suspects.push(row);
  }
  return suspects;
}

function repeatsHeader(cells: readonly string[], names: Grid["names"]): boolean {
  return cells.every((cell, column) => {
    const [name = "", text = cell.replace(/^"(.*)"$/, "$1")] = [names[column]];
    return name.toLowerCase() === text.toLowerCase() ||
      (name.startsWith(`${text}_`) && /_\d+$/.test(name));
  });
}

function isComment(table: Table, row: number, cells: readonly string[], label: string): boolean {
  if (table.isMalformed(row)) {
    // Where sound rows start alike, as colours do, this is one of them and lacks a value.
    const start = /^(?:#|\/\/) ?/.exec(cells[0]!)?.[0];
    const alike = table.sample.filter(([first]) => start && first!.startsWith(start));
    return start !== undefined && (start.endsWith(" ") || alike.length * 2 <= table.sample.length);
  }
  return /^(?:#|\/\/) (?!of )/.test(label) &&
    (cells.filter(Boolean).length === 1 || table.startsOddly(cells));
}

/** Strikes out a page's number, and the titles between it and the next page's header. */
function strikePageBreak(table: Table, row: number): void {
  const below = table.rowsLeft(row + 1, 1, MOST_TITLES + 1);
  const next = below.findIndex((it) => !table.isMalformed(it));
  if (next < 0) return;
  const isHeaded = repeatsHeader(table.cells(below[next]!), table.grid.names);
  for (const it of [row, ...below.slice(0, isHeaded ? next : 0)]) {
    table.strike(it, "page", "between pages", KEEP);
  }
}

/** Warns of a second file's header with the same names in another order, as `cat` can leave. */
export function noteShuffledHeader(table: Table): void {
  const { grid } = table;
  const names = new Set(grid.names);
  const row = table.rowsLeft(0, 1, MOST_SHUFFLED).find((row) => {
    if (grid.marks[row * grid.names.length]! <= NULL) return false;
    if (!names.has(cellText(grid, row * grid.names.length))) return false;
    const cells = new Set(table.cells(row));
    return cells.size === grid.names.length && [...cells].every((cell) => names.has(cell));
  });
  if (row === undefined) return;
  table.remarks.add({
    topic: "shuffled",
    severity: "warning",
    line: grid.lines[row]!,
    message: "this looks like the header in another order, and was read like any other row",
    hint: "if files were joined, give them apart: their columns are then matched by name",
  });
}

export function strikeIntruders(table: Table): void {
  const { grid } = table;
  const named = grid.names.findIndex((name) => name !== undefined);
  const suspects = [...grid.faults?.keys() ?? [], ...named < 0 ? [] : suspectRows(grid, named)];
  for (const row of new Set(suspects.sort((a, b) => a - b))) {
    if (table.struck.has(row)) continue;
    const cells = table.cells(row);
    const label = cells[named] ?? "";
    const isMalformed = table.isMalformed(row);
    const gaps = cells.filter((cell) => cell === "").length;
    if (repeatsHeader(cells, grid.names)) table.strike(row, "header", "like the header", KEEP);
    else if (isMalformed && PAGE_NUMBER.test(label)) strikePageBreak(table, row);
    else if (isComment(table, row, cells, label)) {
      table.strike(
        row,
        "comment",
        "of comments",
        `--comment PREFIX says what they start with, and ${KEEP}`,
      );
    } else if (isRule(cells) && (isMalformed || gaps === 0)) {
      table.strike(row, "rule", "of dashes", KEEP);
    }
  }
}

/** The totals of groups, among the rows. A category may be called Total too, so that needs more. */
export function strikeSubtotals(table: Table): void {
  const { grid } = table;
  const named = grid.names.findIndex((name) => name !== undefined);
  for (const row of named < 0 ? [] : suspectRows(grid, named)) {
    if (table.struck.has(row)) continue;
    const cells = table.cells(row);
    const label = cells[named]!;
    const hasGaps = table.isMalformed(row) || cells.slice(named).includes("");
    const isTotal = SUBTOTAL.test(label)
      ? hasGaps || !label.includes(" ") || table.startsOddly(cells)
      : /^total\b/i.test(label) && table.startsOddly(cells) && (hasGaps || /\d/.test(cells.join()));
    if (isTotal) table.strike(row, "subtotal", "of subtotals", KEEP);
    else if (hasGaps && /^total:?$/i.test(label)) {
      const message = "this looks like a row of totals, and was read like any other";
      table.remarks.add({ topic: "total", severity: "warning", line: grid.lines[row]!, message });
    }
  }
}

/** Whether a row has words in every column that it fills of those that hold values further down. */
function isSecondHeader(cells: readonly string[], valued: readonly number[]): boolean {
  const texts = valued.map((column) => cells[column]!).filter((text) => !isNullWord(text));
  if (
    texts.some((text) => /^[-+.<>~$€£]* ?\d/.test(text) || (MISSING.test(text) && !UNIT.test(text)))
  ) return false;
  return texts.length > 1 || texts.some((text) => UNIT.test(text));
}

/** Strikes out the units, questions or types that some files put under the names. */
export function strikeSecondHeaders(table: Table): void {
  const rows = table.rowsLeft(0, 1, 30).filter((row) => !table.isMalformed(row));
  const texts = rows.map((row) => table.cells(row));
  if (texts[0] && isRule(texts[0])) return table.strike(rows[0]!, "rule", "of dashes", KEEP);
  for (let count = Math.min(MOST_HEADERS, rows.length - 1); count > 0; count--) {
    const below = texts.slice(count);
    const valued = [...table.grid.names.keys()].filter((column) => {
      const filled = below.map((cells) => cells[column]!).filter((text) => !isNullWord(text));
      return filled.length > 0 && filled.every(isValue);
    });
    if (!texts.slice(0, count).every((cells) => isSecondHeader(cells, valued))) continue;
    const example = quoted(valued.map((column) => texts[0]![column]!).find(Boolean)!);
    const hint = `--skip-rows ${count} says so, and --skip-rows 0 reads them as data`;
    for (const row of rows.slice(0, count)) {
      table.strike(
        row,
        "headers",
        `under the header, with words such as ${example} above values`,
        hint,
      );
    }
    return;
  }
}

// Finds the row that names the columns, among the first rows of a CSV file or a sheet.
import { ZiqError } from "../../../text/error.ts";

import { counted, quoted } from "../../../text/printable.ts";
import { isUuid } from "../../../text/uuid.ts";

import { type Grid, positionalName } from "../grid/grid.ts";
import { foldName } from "../typing/mapping.ts";
import type { ReadOptions } from "../options.ts";

/** How many rows are looked at. */
export const HEAD_ROWS = 100;
const MOST_PREAMBLE_ROWS = 50;

/** One of the first rows that are not blank. */
export interface HeadRow {
  readonly line: number;
  readonly cells: readonly string[];
  readonly afterBlank: boolean;
}

const VALUE = /^[-+]?\.?\d[-+\d.,:/ TZ]{0,40}$/;
const YEAR = /^(?:1[89]|2[01])\d\d$/;

function filled({ cells }: HeadRow): string[] {
  return cells.filter((cell) => cell !== "");
}

export function isValue(text: string): boolean {
  return VALUE.test(text) || isUuid(text);
}

/** Whether a row is a line drawn across a table, such as `---+---`. */
export function isRule(cells: readonly string[]): boolean {
  return cells.every((cell) => /^[-=+|:_ ─┼]*$/.test(cell)) && /[-=_─]{3}/.test(cells.join(""));
}

/** Years are values, but they head columns too. */
function holdsNames(row: HeadRow): boolean {
  const cells = filled(row);
  return !cells.every(isValue) && cells.every((cell) => !isValue(cell) || YEAR.test(cell));
}

/** How many of a row's cells name something that the caller expects. */
export function countExpected(row: HeadRow, expected: readonly string[] = []): number {
  const names = new Set(expected.map(foldName));
  return new Set(filled(row).map(foldName).filter((name) => names.has(name))).size;
}

/** Whether a row is a comment, and not a header with `#` before it, whatever its width. */
function isRemark({ cells: [first = ""] }: HeadRow, next: HeadRow): boolean {
  return /^(?:#|\/\/)/.test(first) && (/\w \w/.test(first) || next.cells[0]![0] === first[0]);
}

/** Whether the row at `index` is a title, a comment, a setting or group names above `header`. */
function isPreamble(rows: readonly HeadRow[], index: number, header: number): boolean {
  const [row, names] = [rows[index]!, rows[header]!];
  const count = filled(row).length;
  const width = filled(names).length;
  const below = rows.slice(header + 1);
  const overValues = below.length > 0 && !holdsNames(below[0]!);
  if (row.cells[0]!.startsWith("# ") && row.cells.length !== names.cells.length) return true;
  if (isRule(row.cells)) return true;
  if (overValues && isRemark(row, rows[index + 1]!) && !names.cells[0]!.startsWith("#")) {
    return true;
  }
  const isSetting = count <= 2 && (row.cells[0]!.endsWith(":") || !holdsNames(rows[0]!));
  if (isSetting && overValues && (names.afterBlank || row.cells.length < width)) return true;
  if (count >= width) return false;
  if (rows.slice(index + 1, header + 1).some(({ afterBlank }) => afterBlank)) return true;
  if (row.cells.length === 1) {
    // The other reading is a single column whose values hold the separator.
    const even = below.filter(({ cells }) => cells.length === names.cells.length).length;
    return even * 2 > below.length && (overValues || /[\s#]/.test(row.cells[0]!));
  }
  if (count === 1 && row.cells[0] !== "") return true;
  const hasGaps = row.cells.length >= names.cells.length && row.cells.slice(1).includes("");
  return overValues && (hasGaps || count * 2 <= width);
}

/** The index of the header among the first rows, of which there is at least one. */
export function findHeader(rows: readonly HeadRow[], options: ReadOptions): number {
  if (options.headerLine !== undefined) return 0;
  const matches = rows.map((row) => countExpected(row, options.expected));
  if (matches[0]! > 1) return 0;
  let header = 0;
  for (let next = 1; next < Math.min(rows.length, MOST_PREAMBLE_ROWS); next++) {
    if (!holdsNames(rows[next]!)) continue;
    if (rows.slice(0, next).every((_, index) => isPreamble(rows, index, next))) header = next;
  }
  const candidates = matches.slice(0, header + 1).some(Boolean)
    ? matches.slice(0, header + 1)
    : matches.map((count, index) => count * 2 > filled(rows[index]!).length ? count : 0);
  const most = Math.max(...candidates);
  return most === 0 || matches[header] === most ? header : candidates.indexOf(most);
}

/** The names of the columns, given the header, or with `--no-header` the widest of the first rows. */
export function columnNames(
  rows: readonly HeadRow[],
  header: number,
  path: string,
  options: ReadOptions,
): Grid["names"] {
  const row = rows[header]!;
  const place = { path, line: row.line };

  if (options.headerLine === 0) {
    const width = Math.max(...rows.map(({ cells }) => cells.length));
    return Array.from({ length: width }, (_, i) => options.positional?.[i] ?? positionalName(i));
  }
  if (options.headerLine === undefined) checkHeader(row, header, path, options);
  const taken = new Set(row.cells);
  const uses = new Map<string, number>();
  return row.cells.map((name) => {
    if (name === "") return undefined;
    let use = (uses.get(name) ?? 0) + 1;
    while (use > 1 && taken.has(`${name}_${use}`)) use++;
    uses.set(name, use);
    if (use === 1) return name;
    taken.add(`${name}_${use}`);
    const message = `column ${quoted(name)} is repeated, and is read as ${name}_${use}`;
    options.report?.({ ...place, severity: "warning", message });
    return `${name}_${use}`;
  });
}

function checkHeader(row: HeadRow, above: number, path: string, options: ReadOptions): void {
  const place = { path, line: row.line };
  if (above > 0) {
    const message = `this is the header; ${counted(above, "row")} above it ${
      above === 1 ? "was" : "were"
    } skipped`;
    options.report?.({ ...place, severity: "note", message, hint: "--header-line picks another" });
  }
  if (holdsNames(row) || countExpected(row, options.expected) > 0) return;
  const value = quoted(filled(row).find(isValue) ?? "");
  if (filled(row).every(isValue)) {
    throw new ZiqError("invalid", `the first row holds values such as ${value}, not column names`, {
      ...place,
      hint: `pass --no-header, or --header-line ${row.line} if these are the names`,
    });
  }
  const message = `this row is taken as the header, though it holds ${value}`;
  options.report?.({
    ...place,
    severity: "warning",
    message,
    hint: "--no-header reads it as data",
  });
}

import { doubled } from "../../../columns/memory/room.ts";
import { counted } from "../../../text/printable.ts";
import { joinBytes } from "../formats/encoding.ts";
import { checkCellCount, type Grid, NULL, type RowFault } from "../grid/grid.ts";
import type { Remark } from "../grid/remarks.ts";
import { BACKSLASH_NOTE, swallowsRows } from "./quoting.ts";
import { CsvScanner, type Dialect, QuoteFault, type Repair } from "./scanner.ts";

export interface CsvLayout extends Dialect {
  readonly names: Grid["names"];
  /** A short row is filled up with nulls instead of being refused. */
  readonly padRows: boolean;
  /** The first rows had no line break in a value, so a later one may come of a stray quote. */
  readonly watchesQuotes?: boolean;
}

const REPAIRS: Readonly<Record<Repair, Omit<Remark, "topic">>> = {
  backslash: BACKSLASH_NOTE,
  undoubled: {
    severity: "warning",
    message: "a quote inside a quoted value is not doubled, and is read as part of it",
    hint: "--quote none reads every quote as plain text",
  },
  formula: {
    severity: "note",
    message: 'values written as ="text" are read as that text',
    hint: "--quote none keeps them as they are",
  },
  rest: { severity: "note", message: "the last column takes the rest of each line" },
};

function swallowed(line: number, lines: number): Remark {
  const message = `a quoted value here takes in ${counted(lines - 1, "more line")} like rows`;
  const hint = "--single-line reads them as rows, and the quote as plain text";
  return { topic: "swallowed", severity: "warning", line, message, hint };
}

function tooLong(at: number, width: number): RowFault {
  const reason = `this row has more values than the ${counted(width, "column")} of the header`;
  return { at, reason, hint: "put a value that holds the separator in quotes" };
}

function tooShort(at: number, count: number, needed: number, { names }: CsvLayout): RowFault {
  const reason = `this row ends before column ${names.slice(count).find(Boolean)}: it has ${
    counted(count, "value")
  }, and the header has ${needed}`;
  return { at, reason, hint: "--pad-rows reads missing values as null" };
}

/** Whether cells that hold no text are all null, or all `""` as when every field is quoted. */
function isEmptyRow(marks: Uint8Array, first: number, count: number): boolean {
  for (let i = 1; i < count; i++) if (marks[first + i] !== marks[first]) return false;
  return true;
}

/** Splits whole rows, the last of which ends with a line break. */
export function csvGrid(text: Uint8Array, layout: CsvLayout): Grid {
  const { names, padRows } = layout;
  const width = names.length;
  const needed = padRows ? 0 : names.findLastIndex((name) => name !== undefined) + 1;
  const scanner = new CsvScanner(text, layout);
  const faults = new Map<number, RowFault>();
  const remarks: Remark[] = [];
  let lines = new Int32Array(Math.ceil((text.length / 8 + 1) / width));
  let marks = new Uint8Array(lines.length * width);
  let bounds = new Int32Array(2 * marks.length);
  let rows = 0;
  let emptyRows = 0;
  while (scanner.hasRow()) {
    if (rows === lines.length) {
      checkCellCount(marks.length);
      [lines, marks, bounds] = [doubled(lines), doubled(marks), doubled(bounds)];
    }
    const { at: rowStart, line } = scanner;
    const first = rows * width;
    let count = 0;
    let filled = 0;
    let fault: RowFault | undefined;
    try {
      for (let more = true; more; count++) {
        const { at } = scanner;
        more = scanner.next(count === width - 1);
        const { mark, start, end } = scanner;
        filled |= end - start;
        if (count < width) {
          marks[first + count] = mark;
          bounds[2 * (first + count)] = start;
          bounds[2 * (first + count) + 1] = end;
        } else if (end > start) fault ??= tooLong(at, width);
      }
    } catch (error) {
      if (!(error instanceof QuoteFault)) throw error;
      scanner.skipLine();
      fault = error;
    }
    if (!fault && filled === 0 && width > 1 && isEmptyRow(marks, first, Math.min(count, width))) {
      if (count > 1) emptyRows++;
      continue;
    }
    if (count < needed) {
      fault ??= tooShort(scanner.end < text.length ? scanner.end : rowStart, count, needed, layout);
    }
    if (count < width) marks.fill(NULL, first + count, first + width);
    if (fault !== undefined) faults.set(rows, fault);
    else if (scanner.line > line + 1 && layout.watchesQuotes && remarks.length === 0) {
      const row = text.subarray(rowStart, scanner.at);
      if (swallowsRows(row, layout, width)) remarks.push(swallowed(line, scanner.line - line));
    }
    lines[rows++] = line;
  }
  for (const [topic, line] of scanner.repairs) remarks.push({ ...REPAIRS[topic], topic, line });
  const { rewritten } = scanner;
  return {
    bytes: rewritten.length === 0 ? text : joinBytes(text, rewritten.view()),
    sourceBytes: text.length,
    isSource: true,
    names,
    rows,
    marks,
    bounds,
    lines: lines.subarray(0, rows),
    lineCount: scanner.line - 1,
    emptyRows,
    faults,
    remarks,
  };
}

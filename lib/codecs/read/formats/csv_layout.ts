// Works out, from the start of a file, its separator, its header and where its rows begin.
import { ZiqError } from "../../../text/error.ts";
import { LIMITS } from "../../../text/limits.ts";
import { decodeUtf8 } from "../../../text/utf8.ts";
import { BAR, COMMA, endsLine, SEMICOLON, TAB } from "../../../text/ascii.ts";
import { textOf } from "../grid/cells.ts";
import { type CsvLayout, CsvScanner, NO_SEPARATOR } from "./csv.ts";
import { inFile, tooManyColumns } from "../grid/fault.ts";
import { columnNames, countExpected, findHeader, HEAD_ROWS, type HeadRow } from "./header.ts";
import type { ReadOptions } from "../options.ts";

/** The rarer a character is in text, the more it means that every row has it. */
const SEPARATORS = [TAB, SEMICOLON, COMMA, BAR];
const SEPARATOR_LINE = /^"?sep=([\t -~])"?[\t,;]*[\r\n]/i;

interface Row extends HeadRow {
  readonly start: number;
  readonly end: number;
}

/** The first rows as one separator splits them, up to the first that it cannot split. */
interface Reading {
  readonly separator: number;
  readonly rows: readonly Row[];
  readonly header: number;
  readonly fault?: unknown;
}

function read(head: Uint8Array, skip: number, separator: number, options: ReadOptions): Reading {
  const scanner = new CsvScanner(head, separator, true);
  for (; scanner.line <= skip && scanner.at < head.length; scanner.at++) {
    if (endsLine(head, scanner.at)) scanner.line++;
  }
  const rows: Row[] = [];
  let fault: unknown;
  try {
    for (let afterBlank = false; scanner.at < head.length && rows.length < HEAD_ROWS;) {
      const { line, at: start } = scanner;
      const cells: string[] = [];
      for (let more = true; more && cells.length <= LIMITS.columns;) {
        more = scanner.next();
        const { mark, start, end } = scanner;
        cells.push(start === end ? "" : textOf(head, mark, start, end));
      }
      const blank = cells.every((cell) => cell === "");
      if (!blank) rows.push({ line, cells, afterBlank, start, end: scanner.at });
      afterBlank = blank;
    }
  } catch (error) {
    fault = error;
  }
  return { separator, rows, header: rows.length > 0 ? findHeader(rows, options) : 0, fault };
}

/** Names that were expected count most, then rows that are as wide as the header. */
function merit({ rows, header }: Reading, options: ReadOptions): number {
  const names = rows[header];
  if (names === undefined || names.cells.length === 1) return 0;
  const even = rows.filter(({ cells }) => cells.length === names.cells.length).length;
  const width = Math.min(names.cells.length, LIMITS.columns) / (LIMITS.columns + 1);
  return countExpected(names, options.expected) * (HEAD_ROWS + 1) + even + width;
}

function bestReading(head: Uint8Array, skip: number, options: ReadOptions): Reading {
  const usual = options.format === "tsv" ? TAB : COMMA;
  const readings = SEPARATORS.map((separator) => read(head, skip, separator, options));
  const merits = readings.map((reading) => merit(reading, options));
  if (usual === TAB && merits[SEPARATORS.indexOf(TAB)]! > 0) {
    return readings[SEPARATORS.indexOf(TAB)]!;
  }
  const most = Math.max(...merits);
  if (most > 0) return readings[merits.indexOf(most)]!;
  // Rows of bare separators are empty, not one column of them.
  const empty = readings.find(({ rows, fault }) => rows.length === 0 && fault === undefined);
  if (empty !== undefined) return empty;
  const single = read(head, skip, NO_SEPARATOR, options);
  return single.rows.length > 0 ? single : readings[SEPARATORS.indexOf(usual)]!;
}

/** `head` ends with a line break, and `isWhole` if it is all the text. The rows begin at byte `start`. */
export function findCsvLayout(
  head: Uint8Array,
  isWhole: boolean,
  path: string,
  options: ReadOptions,
): { layout: CsvLayout; start: number } {
  const declared = SEPARATOR_LINE.exec(decodeUtf8(head, 0, 1024))?.[1];
  const skip = Math.max((options.headerLine ?? 0) - 1, declared === undefined ? 0 : 1);
  const given = (options.separator ?? declared)?.charCodeAt(0);
  const { separator, rows, header, fault } = given === undefined
    ? bestReading(head, skip, options)
    : read(head, skip, given, options);
  const row = rows[header];
  if (row !== undefined && row.cells.length > LIMITS.columns) {
    throw tooManyColumns({ path, line: row.line });
  }
  if (
    !isWhole && options.headerLine !== 0 && fault === undefined &&
    (row?.end ?? head.length) === head.length
  ) {
    const reason = `there is no header in the first ${Math.floor(head.length / 2 ** 20)} MiB`;
    throw new ZiqError("limit", reason, { path });
  }
  if (row === undefined) {
    if (fault !== undefined) throw inFile(fault, { path, lines: 0, characters: 0 });
    const reason = skip > 0 ? `there is no header after line ${skip}` : "the file is empty";
    throw new ZiqError("invalid", reason, { path });
  }
  if (options.headerLine !== 0 && row.cells.some((cell) => cell.includes("\0"))) {
    const hint = "if it is text, name its encoding with --encoding";
    throw new ZiqError("invalid", "this is a binary file in no format that ziq reads", {
      path,
      hint,
    });
  }
  const names = columnNames(rows, header, path, options);
  const layout = { separator, names, padRows: options.padRows === true };
  return { layout, start: options.headerLine === 0 ? row.start : row.end };
}

// Works out, from the start of a file, its separator, its header and where its rows begin.
import { ZiqError } from "../../../text/error.ts";
import { LIMITS } from "../../../text/limits.ts";
import { quoted } from "../../../text/printable.ts";
import { decodeUtf8, encodeUtf8 } from "../../../text/utf8.ts";
import {
  APOSTROPHE,
  BAR,
  COMMA,
  countLines,
  lineStart,
  QUOTE,
  SEMICOLON,
  SPACE,
  TAB,
} from "../../../text/ascii.ts";
import { syntaxFault } from "../../../text/byte_place.ts";
import { positionalName } from "../grid/grid.ts";
import type { CsvLayout } from "./grid.ts";
import { findQuoting } from "./quoting.ts";
import { CsvScanner, type Dialect, NONE, QuoteFault } from "./scanner.ts";
import { EmptyInput, inFile, tooManyColumns } from "../grid/fault.ts";
import {
  columnNames,
  countExpected,
  findHeader,
  HEAD_ROWS,
  type HeadRow,
  isValue,
} from "../formats/header.ts";
import type { ReadOptions } from "../options.ts";

/** The rarer a character is in text, the more it means that every row has it. */
const SEPARATORS = [TAB, SEMICOLON, COMMA, BAR];
/** Too rare to be assumed, with how each is typed in a shell. */
const RARE_SEPARATORS = Object.entries({
  "^": "'^'",
  "~": "'~'",
  "::": ":",
  "\x01": "$'\\x01'",
  "\x1f": "$'\\x1f'",
});
const SEPARATOR_LINE = /^"?sep=([\t -~])"?[\t,;]*[\r\n]/i;

interface Row extends HeadRow {
  readonly start: number;
  readonly end: number;
}

/** The first rows as one dialect splits them, up to the first that it cannot split. */
interface Reading {
  readonly dialect: Dialect;
  readonly rows: readonly Row[];
  readonly header: number;
  readonly fault?: QuoteFault;
}

function dialectOf(
  separator: number,
  { quote, escape, comment, singleLine }: ReadOptions,
): Dialect {
  const quoteByte = quote === "none" ? NONE : quote?.charCodeAt(0) ?? QUOTE;
  // A quote that escapes itself is one that is doubled.
  const isEscape = escape !== undefined && escape !== "none" && escape.charCodeAt(0) !== quoteByte;
  return {
    separator,
    quote: quoteByte,
    escape: isEscape ? escape.charCodeAt(0) : NONE,
    escapesLetters: escape === "\\",
    comment: comment ? encodeUtf8(comment) : undefined,
    singleLine,
  };
}

function read(head: Uint8Array, skip: number, dialect: Dialect, options: ReadOptions): Reading {
  const scanner = new CsvScanner(head, dialect);
  while (scanner.line <= skip && scanner.at < head.length) scanner.skipLine();
  const rows: Row[] = [];
  let fault: QuoteFault | undefined;
  try {
    for (let afterBlank = false; scanner.hasRow() && rows.length < HEAD_ROWS;) {
      const { line, at: start } = scanner;
      const cells = scanner.texts(LIMITS.columns + 1);
      const blank = cells.every((cell) => cell === "");
      if (!blank) rows.push({ line, cells, afterBlank, start, end: scanner.at });
      afterBlank = blank;
    }
  } catch (error) {
    if (!(error instanceof QuoteFault)) throw error;
    fault = error;
  }
  return { dialect, rows, header: rows.length > 0 ? findHeader(rows, options) : 0, fault };
}

function evenRows({ rows, header }: Reading): number {
  return rows.filter(({ cells }) => cells.length === rows[header]!.cells.length).length;
}

/** Names that were expected count most, then rows that are as wide as the header. */
function merit(reading: Reading, options: ReadOptions): number {
  const names = reading.rows[reading.header];
  if (names === undefined || names.cells.length === 1) return 0;
  const width = Math.min(names.cells.length, LIMITS.columns) / (LIMITS.columns + 1);
  return countExpected(names, options.expected) * (HEAD_ROWS + 1) + evenRows(reading) + width;
}

function bestReading(head: Uint8Array, skip: number, options: ReadOptions): Reading {
  const usual = options.format === "tsv" ? TAB : COMMA;
  const readings = SEPARATORS.map((separator) =>
    read(head, skip, dialectOf(separator, options), options)
  );
  const merits = readings.map((reading) => merit(reading, options));
  if (usual === TAB && merits[SEPARATORS.indexOf(TAB)]! > 0) {
    return readings[SEPARATORS.indexOf(TAB)]!;
  }
  const most = Math.max(...merits);
  if (most > 0) return readings[merits.indexOf(most)]!;
  // Rows of bare separators are empty, not one column of them.
  const empty = readings.find(({ rows, fault }) => rows.length === 0 && fault === undefined);
  if (empty !== undefined) return empty;
  const single = read(head, skip, dialectOf(NONE, options), options);
  return single.rows.length > 0 ? single : readings[SEPARATORS.indexOf(usual)]!;
}

/** Columns that are lined up may have single spaces in their values, if more lie between them. */
function linedUp(head: Uint8Array, skip: number, options: ReadOptions): Reading {
  const [narrow, wide] = ([1, 2] as const).map((gap) =>
    read(head, skip, { ...dialectOf(SPACE, options), gap }, options)
  ) as [Reading, Reading];
  const isTable = (wide.rows[wide.header]?.cells.length ?? 0) > 1;
  return isTable && evenRows(wide) > evenRows(narrow) ? wide : narrow;
}

/** What may separate columns in a file that was read as having one. */
function missedSeparator(
  head: Uint8Array,
  skip: number,
  { rows, header }: Reading,
  options: ReadOptions,
): { name: string; typed: string } | undefined {
  const [names = "", ...values] = rows.slice(header).map(({ cells }) => cells[0]!);
  for (const [mark, typed] of RARE_SEPARATORS) {
    const width = names.split(mark).length;
    const even = values.filter((text) => text.split(mark).length === width).length;
    if (width > 1 && even * 2 > values.length) return { name: quoted(mark), typed };
  }
  if (!/\S(?: {2,}\S|" ")|^\S+(?: \S+)+$/.test(names)) return undefined;
  const spaced = linedUp(head, skip, options);
  const first = spaced.rows[1]?.cells ?? [];
  const isTable = (/ {2}|"/.test(names) || first.some(isValue)) && first.length > 1 &&
    evenRows(spaced) * 2 > spaced.rows.length - 1;
  return isTable ? { name: "spaces", typed: "spaces" } : undefined;
}

function firstReading(
  head: Uint8Array,
  path: string,
  options: ReadOptions,
): [Reading, skip: number] {
  const declared = SEPARATOR_LINE.exec(decodeUtf8(head, 0, 1024))?.[1];
  const skip = Math.max((options.headerLine ?? 0) - 1, declared === undefined ? 0 : 1);
  const given = options.separator ?? declared;
  if (given === "spaces") return [linedUp(head, skip, options), skip];
  const reading = given === undefined
    ? bestReading(head, skip, options)
    : read(head, skip, dialectOf(given.charCodeAt(0), options), options);
  const { cells = [], line } = reading.rows[reading.header] ?? {};
  if (options.quote === undefined && cells.length > 1 && cells.every((it) => /^'.*'$/.test(it))) {
    const message = "values are read as enclosed in single quotes";
    options.report?.({ path, line, severity: "note", message, hint: "--quote none keeps them" });
    return [read(head, skip, { ...reading.dialect, quote: APOSTROPHE }, options), skip];
  }
  const missed = given === undefined && cells.length === 1 &&
    missedSeparator(head, skip, reading, options);
  if (missed) {
    const message = `the file is read as one column, though ${missed.name} may separate several`;
    const hint = `--separator ${missed.typed} splits it`;
    options.report?.({ path, line, severity: "warning", message, hint });
  }
  return [reading, skip];
}

/** Whether each row starts with a name that the header has no cell for, as R writes them. */
function hasRowNames(head: Uint8Array, { dialect, rows, header }: Reading): boolean {
  const below = rows.slice(header + 1);
  const width = rows[header]!.cells.length + 1;
  if (below.some(({ cells }) => cells.length !== width)) return false;
  if (below.every(({ cells }) => cells.at(-1) === "")) return false;
  if (new Set(below.map(({ cells }) => cells[0])).size < below.length) return false;
  const areCounted = below.every(({ cells }, i) => cells[0] === `${i + 1}`);
  const areQuoted = below.every(({ start }) => head[start] === dialect.quote);
  // A comma too many is more often a decimal comma that was not quoted.
  if (dialect.separator === COMMA) return areQuoted && head[rows[header]!.start] === dialect.quote;
  return areCounted || areQuoted || (below.length > 1 && dialect.separator === TAB);
}

/** `head` ends with a line break, and `isWhole` if it is all the text. The rows begin at byte `start`. */
export function findCsvLayout(
  head: Uint8Array,
  isWhole: boolean,
  path: string,
  options: ReadOptions,
): { layout: CsvLayout; start: number } {
  const [reading, skip] = firstReading(head, path, options);
  const { rows, header, fault } = reading;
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
    if (fault !== undefined) {
      const error = syntaxFault(head, fault.at, fault.reason, fault.hint);
      throw inFile(error, { path, lines: 0, characters: 0 });
    }
    if (skip === 0) throw new EmptyInput(path);
    throw new ZiqError("invalid", `there is no header after line ${skip}`, { path });
  }
  if (options.headerLine !== 0 && row.cells.some((cell) => cell.includes("\0"))) {
    const hint = "if it is text, name its encoding with --encoding";
    throw new ZiqError("invalid", "this is a binary file in no format that ziq reads", {
      path,
      hint,
    });
  }
  let names = columnNames(rows, header, path, options);
  if (options.headerLine !== 0 && hasRowNames(head, reading)) {
    names = [undefined, ...names];
    const message = `the header is one name short, so each row's first value is ${
      positionalName(0)
    }`;
    options.report?.({ path, line: row.line, severity: "note", message });
  }
  const start = options.headerLine === 0 ? row.start : row.end;
  const end = isWhole ? head.length : lineStart(head, head.length - 1);
  const below = head.subarray(start, Math.max(start, end));
  const { dialect, hasTallRows, note } = findQuoting(below, reading.dialect, names.length, options);
  if (note) options.report?.({ ...note, path, line: countLines(head, 0, start) + note.line! });
  const watchesQuotes = !hasTallRows && options.quote === undefined;
  return { layout: { ...dialect, names, padRows: options.padRows === true, watchesQuotes }, start };
}

// Whether a file's quotes mean what CSV says: some are escaped by a backslash, and some are inches.
import { BACKSLASH, TAB } from "../../../text/ascii.ts";
import type { Diagnostic } from "../../../text/diagnostic.ts";
import { isUuid } from "../../../text/uuid.ts";
import { isValue } from "../formats/header.ts";
import type { ReadOptions } from "../options.ts";
import { CsvScanner, type Dialect, NONE, QuoteFault } from "./scanner.ts";

function shapeOf(text: string): string {
  return isUuid(text) ? "uuid" : isValue(text) ? "value" : "text";
}

/** Whether each line of a row that takes several reads as a row by itself, much like the first. */
export function swallowsRows(row: Uint8Array, dialect: Dialect, width: number): boolean {
  const scanner = new CsvScanner(row, { ...dialect, escape: NONE, singleLine: true });
  let first: string[] | undefined;
  let shared: number[] = [];
  let lines = 0;
  for (; scanner.hasRow(); lines++) {
    const shapes = scanner.texts(width + 1).map(shapeOf);
    if (shapes.length !== width || shapes[0] !== (first ??= shapes)[0]) return false;
    shared = (lines === 0 ? [...shapes.keys()] : shared).filter((i) => shapes[i] !== "text");
  }
  return width > 1 && (dialect.separator === TAB || shared.length > 0 || (lines > 2 && width > 2));
}

/** What a dialect makes of the first rows, each known by its line. */
class Trial {
  readonly uneven = new Set<number>();
  readonly broken = new Set<number>();
  /** The rows that take several lines, and those of them whose lines all look like rows. */
  readonly tall: number[] = [];
  readonly swallowing: number[] = [];
  readonly backslashed: number | undefined;
  /** The last line opens a quote, as in a file that was cut off. */
  isCutOff = false;

  constructor(rows: Uint8Array, dialect: Dialect, width: number) {
    const scanner = new CsvScanner(rows, dialect);
    while (scanner.hasRow()) {
      const { at, line } = scanner;
      const row = scanner.skipRow();
      if (row instanceof QuoteFault) {
        this.broken.add(line);
        this.isCutOff = row.isOpen && scanner.at === rows.length;
      } else if (row !== width) this.uneven.add(line);
      if (scanner.line === line + 1) continue;
      this.tall.push(line);
      if (swallowsRows(rows.subarray(at, scanner.at), dialect, width)) this.swallowing.push(line);
    }
    this.backslashed = scanner.repairs.get("backslash");
  }

  /** The first line that this reads better than `standard`, if it reads none worse. */
  mends(standard: Trial): number | undefined {
    if (this.broken.size > 0 || !this.uneven.isSubsetOf(standard.uneven)) return undefined;
    const [line] = [...standard.broken, ...standard.uneven.difference(this.uneven)].sort((a, b) =>
      a - b
    );
    return line;
  }
}

export interface Quoting {
  readonly dialect: Dialect;
  /** Whether a value of the first rows has a line break. */
  readonly hasTallRows: boolean;
  /** What was assumed, at a line that counts from the first row. */
  readonly note?: Diagnostic;
}

export const BACKSLASH_NOTE = {
  severity: "note",
  message: "a backslash is read as escaping the quote or separator after it",
  hint: "--escape '\\' says so, and also reads \\n, \\t and \\N",
} as const;

/** Settles what the user left open, from the whole lines below the header. */
export function findQuoting(
  rows: Uint8Array,
  dialect: Dialect,
  width: number,
  options: ReadOptions,
): Quoting {
  const mayEscape = options.escape === undefined && rows.includes(BACKSLASH);
  if (!mayEscape && !rows.includes(dialect.quote)) return { dialect, hasTallRows: false };
  const standard = new Trial(rows, dialect, width);
  const hasTallRows = standard.tall.length > 0;
  const isSound = standard.broken.size + standard.uneven.size === 0;
  if (mayEscape && (!isSound || standard.backslashed !== undefined)) {
    const escaped = { ...dialect, escape: BACKSLASH };
    const trial = new Trial(rows, escaped, width);
    const isNoWorse = trial.broken.size === 0 && trial.uneven.isSubsetOf(standard.uneven);
    const line = isNoWorse ? standard.backslashed ?? trial.mends(standard) : undefined;
    if (line !== undefined) {
      return { dialect: escaped, hasTallRows, note: { ...BACKSLASH_NOTE, line } };
    }
  }
  const swallows = hasTallRows && standard.swallowing.length === standard.tall.length;
  const isSettled = options.quote !== undefined || (standard.isCutOff && dialect.separator !== TAB);
  if (isSettled || (isSound && !swallows)) return { dialect, hasTallRows };
  for (const plain of [{ ...dialect, singleLine: true }, { ...dialect, quote: NONE }]) {
    const trial = new Trial(rows, plain, width);
    const isNoWorse = trial.uneven.isSubsetOf(standard.uneven);
    const line = trial.mends(standard) ?? (swallows && isNoWorse ? standard.tall[0] : undefined);
    if (line === undefined) continue;
    const message = "a quote here does not enclose a value, and is read as plain text";
    const hint = `--quote none reads every quote so, and --quote '"' lets values run over lines`;
    return {
      dialect: plain,
      hasTallRows: false,
      note: { severity: "warning", line, message, hint },
    };
  }
  return { dialect, hasTallRows };
}

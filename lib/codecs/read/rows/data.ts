// From a piece to the grid of its data.
import { syntaxFault } from "../../../text/byte_place.ts";
import { compareBytes, encodeUtf8 } from "../../../text/utf8.ts";
import { quickCsvGrid } from "../quick/csv.ts";
import { quickJsonGrid, type Shape } from "../quick/json.ts";
import { type Grid, nameFilledColumns, NESTED, NULL, someRows } from "../grid/grid.ts";
import { badRow } from "../grid/remarks.ts";
import { splitPiece } from "../piece.ts";
import { shellWord } from "../typing/explain.ts";
import { strikeFooter } from "./footer.ts";
import type { Frame } from "./frames.ts";
import {
  noteShuffledHeader,
  strikeIntruders,
  strikeSecondHeaders,
  strikeSubtotals,
  suspectRows,
} from "./intruders.ts";
import { Table } from "./table.ts";

/** A malformed row this near the end may be a footer that was not recognised. */
const NEAR_END = 10;

/** Thrown for a piece that was cut by a guess, if its last row may go on in the next. */
export class BadCut extends Error {}

function settleFaults(table: Table, { rules, last }: Frame): void {
  const { bytes, faults = [], lines, rows } = table.grid;
  for (const [row, { at, reason, hint }] of faults) {
    if (table.struck.has(row)) continue;
    if (rules.badRows !== "skip") {
      const prefix = /^(?:--|[;%!*]+)/.exec(table.cells(row)[0]!)?.[0];
      const ways = ["--bad-rows skip leaves out such rows"];
      if (prefix) ways.push(`--comment=${shellWord(prefix)} those that start so`);
      if (last && row > 0 && rows - row <= NEAR_END) {
        ways.push(`--skip-footer ${rows - row} those from here on`);
      }
      throw syntaxFault(bytes, at, reason, `${hint}\n${ways.join(", and ")}`);
    }
    table.struck.add(row);
    table.remarks.add(badRow(lines[row]!, reason.replace(/^this row/, "the row")));
  }
}

function withoutExtras(grid: Grid, frame: Frame): Grid {
  const { rules, first, last, skipsAbove = 0, skipsBelow = 0 } = frame;
  const table = new Table(grid);
  for (let row = 0; row < skipsAbove; row++) table.struck.add(row);
  for (let row = grid.rows - skipsBelow; row < grid.rows; row++) table.struck.add(row);
  // With one column, any text may be a value.
  if (rules.mayHaveExtras && grid.names.length > 1) {
    strikeIntruders(table);
    if (first) noteShuffledHeader(table);
    if (last && rules.skipFooter === undefined) strikeFooter(table, first);
    if (rules.skipFooter !== 0) strikeSubtotals(table);
    if (first && rules.skipRows === undefined) strikeSecondHeaders(table);
  }
  settleFaults(table, frame);
  const kept = table.struck.size === 0
    ? grid
    : someRows(grid, Int32Array.from(table.rowsLeft(0, 1, Infinity)));
  return { ...kept, remarks: table.remarks.all };
}

function markNulls({ bytes, marks, bounds, rows, names }: Grid, nulls: readonly string[]): void {
  for (const word of nulls.map(encodeUtf8)) {
    for (let cell = 0; cell < rows * names.length; cell++) {
      const start = bounds[2 * cell]!;
      const end = bounds[2 * cell + 1]!;
      if (end - start !== word.length || marks[cell]! <= NULL || marks[cell] === NESTED) continue;
      if (names[cell % names.length] === undefined) continue;
      if (compareBytes(bytes, start, end, word, 0, word.length) === 0) marks[cell] = NULL;
    }
  }
}

/** The needed columns of a piece from the middle of a file, if it has nothing but plain rows. */
function quickGrid(frame: Frame, shape: Shape | undefined): Grid | undefined {
  const { piece, rules, first, last, skipsAbove, skipsBelow } = frame;
  if (first || last || skipsAbove || skipsBelow) return undefined;
  if (piece.format === "json") return shape && quickJsonGrid(piece.bytes, piece.layout, shape);
  if (piece.format !== "csv") return undefined;
  const watched = piece.layout.names.find((name) => name !== undefined);
  const isNeeded = (name: string): boolean =>
    shape === undefined || shape.isWhole || name === watched || shape.keys.has(name);
  const grid = quickCsvGrid(piece.bytes, piece.layout, isNeeded);
  if (grid === undefined || watched === undefined) return undefined;
  const isPlain = !rules.mayHaveExtras ||
    suspectRows(grid, grid.names.indexOf(watched)).length === 0;
  return isPlain ? nameFilledColumns(grid) : undefined;
}

/**
 * A piece's data, which is valid until the next piece is split on this thread. With a `shape`, it
 * may lack the other columns.
 */
export function gridOf(frame: Frame, shape?: Shape, isGuess = false): Grid {
  let grid = quickGrid(frame, shape);
  if (grid === undefined) {
    grid = splitPiece(frame.piece, frame.first);
    if (isGuess && grid.faults?.values().some((fault) => fault.isOpen)) throw new BadCut();
    grid = withoutExtras(grid, frame);
    if (frame.piece.format === "csv") grid = nameFilledColumns(grid);
  }
  if (frame.rules.nulls !== undefined) markNulls(grid, frame.rules.nulls);
  return grid;
}

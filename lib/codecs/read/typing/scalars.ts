// Turns a grid's column into a vector of one plain type.
import {
  builderFor,
  type NumberBuilder,
  TextBuilder,
  UuidBuilder,
} from "../../../columns/builder.ts";
import type { Reading } from "../../../columns/cast/moments.ts";
import { splitUnit } from "../../../columns/cast/numbers.ts";
import { Misfit, type ParsedKind, parseValue, Unsettled } from "../../../columns/cast/parse.ts";
import {
  isFinerThanMicros,
  type NumberKind,
  scanAs,
  scanUuid,
} from "../../../columns/cast/scan.ts";
import type { Style } from "../../../columns/cast/style.ts";
import { isSharedAbbreviation } from "../../../columns/cast/zones.ts";
import type { ScalarKind, Value } from "../../../columns/types.ts";
import type { TextVector, Vector } from "../../../columns/vector.ts";
import { COMMA, DOT } from "../../../text/ascii.ts";
import { quoted } from "../../../text/printable.ts";
import { UUID_BYTES } from "../../../text/uuid.ts";
import { appendText, cellText } from "../grid/cells.ts";
import { type Grid, LITERAL, NULL } from "../grid/grid.ts";
import type { Remarks } from "../grid/remarks.ts";
import { dictionaryOf } from "./dictionary.ts";
import { typeFlag } from "./explain.ts";

/** One column on its way to a vector. */
export interface Cells {
  readonly grid: Grid;
  readonly column: number;
  /** The file's column, and the path to these cells from it. */
  readonly name: string;
  readonly path: string;
  /** Names are matched exactly, and text that repeats becomes a dictionary. */
  readonly isQuery?: boolean;
  readonly style: Style;
  /** Whether `1.234` has a decimal point if the style does not say. */
  readonly pointIsUsual: boolean;
  readonly remarks: Remarks;
  /** Hears of a value that does not fit. If it returns, the cell is null. */
  readonly misfit: (row: number, misfit: Misfit) => void;
}

const NO_POINT = -1;

/** Says, once for each column, what reading a value dropped or assumed. */
function remark(cells: Cells, row: number, topic: string, what: string, hint?: string): void {
  const { grid, column, name, path, remarks } = cells;
  const label = name + path;
  if (remarks.has(`${topic} ${label}`)) return;
  const text = quoted(cellText(grid, row * grid.names.length + column));
  remarks.add({
    topic: `${topic} ${label}`,
    about: name,
    severity: "note",
    line: grid.lines[row]!,
    message: `in column ${label}, ${text} and its like are read ${what}`,
    hint: hint ??
      (path === "" ? `${typeFlag(label, "str")} keeps them as text` : undefined),
  });
}

function remarkOnTruncation(cells: Cells, row: number): void {
  remark(cells, row, "digits", "to the microsecond, without their last digits");
}

function remarkOnMoment(cells: Cells, row: number, { guessedYear, zone, isTruncated }: Reading) {
  const { firstYear, timeZone } = cells.style;
  if (isTruncated) remarkOnTruncation(cells, row);
  if (zone !== undefined) {
    const hint = isSharedAbbreviation(zone) && timeZone === undefined
      ? `${zone} names several zones, and the commonest was taken; --time-zone NAME picks another`
      : undefined;
    remark(cells, row, "zone", "as UTC times, without their zone's name", hint);
  }
  if (guessedYear === undefined || firstYear !== undefined) return;
  if (guessedYear >= 2000 && guessedYear <= new Date().getUTCFullYear()) return;
  const other = guessedYear < 2000 ? 2000 : 1900;
  const hint = `--first-year ${other} reads it as ${other + guessedYear % 100}`;
  remark(cells, row, `century ${other}`, `with the year as ${guessedYear}`, hint);
}

function slowValue(cells: Cells, row: number, kind: ParsedKind): Value {
  const { grid, column, style } = cells;
  const cell = row * grid.names.length + column;
  const text = cellText(grid, cell).trim();
  try {
    const own: Style = grid.marks[cell] === LITERAL
      ? { ...style, decimal: ".", dateOrder: "ymd" }
      : style;
    const value = parseValue(text, kind, own, (reading) => remarkOnMoment(cells, row, reading));
    const [unit] = value !== null && (kind === "int" || kind === "float") ? splitUnit(text) : [];
    if (unit !== undefined) remark(cells, row, `unit ${unit}`, `as numbers, without the ${unit}`);
    return value;
  } catch (error) {
    if (error instanceof Unsettled && /\.|\]\[/.test(cells.path)) {
      cells.misfit(row, new Misfit("ambiguous", "pass --date-order dmy or --date-order mdy"));
    } else if (error instanceof Misfit) cells.misfit(row, error);
    else throw error;
    return null;
  }
}

function convertText(
  { bytes, marks, bounds, rows, names }: Grid,
  column: number,
): TextVector {
  const builder = new TextBuilder(rows);
  for (let row = 0, cell = column; row < rows; row++, cell += names.length) {
    const mark = marks[cell]!;
    if (mark <= NULL) builder.pushNull();
    else {
      appendText(builder.buffer, bytes, mark, bounds[2 * cell]!, bounds[2 * cell + 1]!);
      builder.endRow();
    }
  }
  return builder.finish();
}

function convertUuids(cells: Cells): Vector {
  const { grid: { bytes, marks, bounds, rows, names }, column } = cells;
  const all = new Uint8Array(rows * UUID_BYTES);
  let done = 0;
  for (let cell = column; done < rows && marks[cell]! > NULL; done++, cell += names.length) {
    if (!scanUuid(bytes, bounds[2 * cell]!, bounds[2 * cell + 1]!, all, done * UUID_BYTES)) {
      break;
    }
  }
  if (done === rows) return { kind: "uuid", length: rows, valid: null, bytes: all };
  // Only a column with nulls or unusual spellings needs a builder.
  const builder = new UuidBuilder(rows);
  const uuid = new Uint8Array(UUID_BYTES);
  for (let row = 0, cell = column; row < rows; row++, cell += names.length) {
    if (marks[cell]! <= NULL) builder.pushNull();
    else if (scanUuid(bytes, bounds[2 * cell]!, bounds[2 * cell + 1]!, uuid, 0)) {
      builder.pushBytes(uuid, 0);
    } else builder.push(slowValue(cells, row, "uuid"));
  }
  return builder.finish();
}

function convertNumbers(cells: Cells, kind: NumberKind): Vector {
  const { grid: { bytes, marks, bounds, rows, names }, column, style } = cells;
  const unknown = cells.pointIsUsual ? DOT : NO_POINT;
  const point = style.decimal === undefined ? unknown : style.decimal === "." ? DOT : COMMA;
  const isZoned = kind === "datetime" && style.timeZone !== undefined;
  let watchesDigits = kind === "time" || kind === "datetime";
  const builder = builderFor({ kind }, rows) as NumberBuilder;
  for (let row = 0, cell = column; row < rows; row++, cell += names.length) {
    const mark = marks[cell]!;
    if (mark <= NULL) {
      builder.pushNull();
      continue;
    }
    const start = bounds[2 * cell]!;
    const end = bounds[2 * cell + 1]!;
    const value = scanAs(kind, bytes, start, end, mark === LITERAL ? DOT : point, style.dateOrder);
    if (isZoned || Number.isNaN(value)) builder.push(slowValue(cells, row, kind));
    else {
      builder.pushNumber(value);
      if (watchesDigits && isFinerThanMicros(bytes, start, end)) {
        remarkOnTruncation(cells, row);
        watchesDigits = false;
      }
    }
  }
  return builder.finish();
}

export function convertScalars(cells: Cells, kind: ScalarKind): Vector {
  const { grid, column, isQuery } = cells;
  if (kind === "str") return (isQuery && dictionaryOf(grid, column)) || convertText(grid, column);
  return kind === "uuid" ? convertUuids(cells) : convertNumbers(cells, kind);
}

// Turns a grid's columns into vectors of known types.
import {
  builderFor,
  type NumberBuilder,
  TextBuilder,
  UuidBuilder,
} from "../../../columns/builder.ts";
import type { Style } from "../../../columns/cast/style.ts";
import { isExtended, type ScalarType } from "../../../columns/types.ts";
import { isNull, type Vector } from "../../../columns/vector.ts";
import { ZiqError } from "../../../text/error.ts";
import { quoted } from "../../../text/printable.ts";
import { UUID_BYTES } from "../../../text/uuid.ts";
import { COMMA, DOT } from "../../../text/ascii.ts";
import { appendText, cellText } from "../grid/cells.ts";
import { ABSENT, type Grid, LITERAL, NULL, placeOfCell } from "../grid/grid.ts";
import { splitLists } from "../grid/lists.ts";
import { convertExact } from "./exact.ts";
import { mapColumns, type Mapping, type Target } from "./mapping.ts";
import { type NumberKind, scanAs, scanUuid } from "../../../columns/cast/scan.ts";
import { Misfit, type ParsedKind, parseValue, Unsettled } from "../../../columns/cast/parse.ts";

export interface Plan extends Mapping {
  /** By the file's name for the column. */
  readonly styles: ReadonlyMap<string, Style>;
  /** For the columns that `styles` leaves out. */
  readonly style: Style;
  /** Whether `1.234` has a decimal point in a column whose style is not known. */
  readonly pointIsUsual: boolean;
}

export interface Converted {
  readonly length: number;
  /** By target name. */
  readonly columns: ReadonlyMap<string, Vector>;
  /** The columns that had no target. */
  readonly skipped: readonly string[];
}

const NO_POINT = -1;
const STANDARD: Style = { decimal: ".", dateOrder: "ymd" };

/** Converts every column, or returns undefined if the plan leaves a value ambiguous. */
export function convertGrid(grid: Grid, plan: Plan): Converted | undefined {
  const columns = new Map<string, Vector>();
  const skipped: string[] = [];
  let first: { misfit: Misfit; column: number; target: Target } | undefined;
  for (const [column, target] of mapColumns(grid.names, plan).entries()) {
    const name = grid.names[column];
    if (name === undefined) continue;
    try {
      if (target === undefined) skipped.push(name);
      else columns.set(target.name, convertColumn(grid, column, target, plan));
    } catch (misfit) {
      if (misfit instanceof Unsettled) return undefined;
      if (!(misfit instanceof Misfit)) throw misfit;
      if (misfit.row < (first?.misfit.row ?? Infinity)) first = { misfit, column, target: target! };
    }
  }
  if (first === undefined) return { length: grid.rows, columns, skipped };
  const { misfit, column, target } = first;
  const value = misfit.element ?? cellText(grid, misfit.row * grid.names.length + column);
  const where = `${misfit.element === undefined ? "" : "an array in "}column ${grid.names[column]}`;
  throw new ZiqError("invalid", `${quoted(value)} in ${where} is ${misfit.reason}`, {
    ...placeOfCell(grid, misfit.row, column),
    hint: target.hint ?? misfit.hint,
  });
}

function convertColumn(grid: Grid, column: number, target: Target, plan: Plan): Vector {
  const { type, fallback } = target;
  const style = plan.styles.get(grid.names[column]!) ?? plan.style;
  const vector = type.kind === "array"
    ? convertLists(grid, column, type.element, { ...style, decimal: "." })
    : convertScalars(grid, column, type, style, plan.pointIsUsual);
  if (
    fallback === undefined ||
    !grid.marks.subarray(0, grid.rows * grid.names.length).includes(ABSENT)
  ) {
    return vector;
  }
  const builder = builderFor(type, grid.rows);
  for (let row = 0; row < grid.rows; row++) {
    if (grid.marks[row * grid.names.length + column] === ABSENT) builder.push(fallback);
    else builder.pushRow(vector, row);
  }
  return builder.finish();
}

function convertScalars(
  grid: Grid,
  column: number,
  type: ScalarType,
  style: Style,
  pointIsUsual: boolean,
): Vector {
  if (isExtended(type)) return convertExact(grid, column, type, style);
  const { kind } = type;
  if (kind === "str") return convertText(grid, column);
  if (kind === "uuid") return convertUuids(grid, column);
  const unknown = pointIsUsual ? DOT : NO_POINT;
  const point = style.decimal === undefined ? unknown : style.decimal === "." ? DOT : COMMA;
  return convertNumbers(grid, column, kind, style, point);
}

function slowValue(grid: Grid, row: number, column: number, kind: ParsedKind, style: Style) {
  const cell = row * grid.names.length + column;
  try {
    const text = cellText(grid, cell).trim();
    return parseValue(text, kind, grid.marks[cell] === LITERAL ? STANDARD : style);
  } catch (error) {
    if (error instanceof Misfit) error.row = row;
    throw error;
  }
}

function convertText({ bytes, marks, bounds, rows, names }: Grid, column: number): Vector {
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

function convertUuids(grid: Grid, column: number): Vector {
  const { bytes, marks, bounds, rows, names } = grid;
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
    } else builder.push(slowValue(grid, row, column, "uuid", STANDARD));
  }
  return builder.finish();
}

function convertNumbers(
  grid: Grid,
  column: number,
  kind: NumberKind,
  style: Style,
  point: number,
): Vector {
  const { bytes, marks, bounds, rows, names } = grid;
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
    if (Number.isNaN(value)) builder.push(slowValue(grid, row, column, kind, style));
    else builder.pushNumber(value);
  }
  return builder.finish();
}

function convertLists(grid: Grid, column: number, type: ScalarType, style: Style): Vector {
  const lists = splitLists(grid, column);
  if (typeof lists === "number") {
    const example = type.kind === "int" || type.kind === "float" ? "[1, 2]" : '["a", "b"]';
    throw Object.assign(new Misfit("not an array", `write it as JSON: ${example}`), { row: lists });
  }
  const { elements, offsets } = lists;
  try {
    const child = convertScalars(elements, 0, type, style, true);
    for (let row = 0; child.valid !== null && row < child.length; row++) {
      if (isNull(child, row)) {
        throw Object.assign(new Misfit("null, which no array holds"), { row });
      }
    }
    return { kind: "list", length: grid.rows, valid: null, offsets, child };
  } catch (error) {
    if (!(error instanceof Misfit)) throw error;
    error.element = cellText(elements, error.row);
    error.row = offsets.findIndex((end) => end > error.row) - 1;
    throw error;
  }
}

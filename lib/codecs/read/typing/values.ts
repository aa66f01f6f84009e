// Turns a grid's column into a vector of any type, by splitting nested values down to scalars.
import { parsedAsAny } from "../../../columns/any/convert.ts";
import { newBitmap, setBit } from "../../../columns/bitmap.ts";
import { builderFor, TextBuilder } from "../../../columns/builder.ts";
import { Misfit } from "../../../columns/cast/parse.ts";
import { firstWhere } from "../../../columns/compare.ts";
import {
  emptyValue,
  isBytes,
  isScalar,
  type StructType,
  type ValueType,
} from "../../../columns/types.ts";
import { isNull, type Vector } from "../../../columns/vector.ts";
import { isJsonText } from "../../../json/exact.ts";
import { LIMITS } from "../../../text/limits.ts";
import type { Place } from "../../../text/place.ts";
import { quoted } from "../../../text/printable.ts";
import { didYouMean } from "../../../text/suggest.ts";
import { cellText } from "../grid/cells.ts";
import {
  ABSENT,
  ESCAPED_STRING,
  type Grid,
  LITERAL,
  NESTED,
  NULL,
  placeOfCell,
  STRING,
} from "../grid/grid.ts";
import { splitLists, splitObjects } from "../grid/nested.ts";
import { convertExact } from "./exact.ts";
import { looseLookup, type Target } from "./mapping.ts";
import { type Cells, convertScalars } from "./scalars.ts";

/** A misfit inside a nested value. */
export class InnerMisfit extends Misfit {
  /** From the cell to the part, such as `[2].chance`. */
  readonly path: string;
  readonly text: string;
  /** Its own place, if that is in the file's text. */
  readonly place: (() => Place) | undefined;

  constructor(misfit: Misfit, step: string, grid: Grid, row: number, column: number) {
    super(misfit.reason, misfit.hint);
    const inner = misfit instanceof InnerMisfit ? misfit : undefined;
    this.path = step + (inner?.path ?? "");
    this.text = inner?.text ?? cellText(grid, row * grid.names.length + column);
    this.place = inner?.place ?? (grid.isSource ? () => placeOfCell(grid, row, column) : undefined);
  }
}

export interface NestedCells extends Cells {
  /** A string may be JSON text, as in a workbook. */
  readonly stringsHoldJson?: boolean;
  /** Keys that no field is named for are left out instead of being refused. */
  readonly skipUnknown?: boolean;
  /** The marks of the cells that give a null array. Other cells with no value give an empty one. */
  readonly nullLists?: readonly number[];
}

/** A bitmap of the rows that pass, or null if all do. */
function validity(rows: number, isValid: (row: number) => boolean): Uint8Array | null {
  const valid = newBitmap(rows);
  let count = 0;
  for (let row = 0; row < rows; row++) {
    if (!isValid(row)) continue;
    setBit(valid, row);
    count++;
  }
  return count === rows ? null : valid;
}

function partsOf(cells: NestedCells, grid: Grid): NestedCells {
  const style = { ...cells.style, decimal: "." } as const;
  return { ...cells, grid, column: 0, style, stringsHoldJson: false };
}

function convertAny({ grid, column, stringsHoldJson, misfit }: NestedCells): Vector {
  const texts = new TextBuilder(grid.rows);
  for (let row = 0, cell = column; row < grid.rows; row++, cell += grid.names.length) {
    const mark = grid.marks[cell]!;
    if (mark <= NULL) {
      texts.pushNull();
      continue;
    }
    const text = cellText(grid, cell);
    if (mark === NESTED) {
      // Files may have control characters in their strings, which strict JSON may not.
      texts.push(text.replace(/[^ -\uffff]/g, (control) => JSON.stringify(control).slice(1, -1)));
      continue;
    }
    const isString = (mark === STRING || mark === ESCAPED_STRING) && !stringsHoldJson;
    const isJson = !isString && (isJsonText(text) || (mark === LITERAL && /[Ny]$/.test(text)));
    texts.push(isJson ? text : JSON.stringify(text));
  }
  return parsedAsAny(texts.finish(), (row) => misfit(row, new Misfit("not JSON")));
}

function convertLists(cells: NestedCells, element: ValueType): Vector {
  const { grid, column, misfit, nullLists } = cells;
  const example = element.kind === "int" || element.kind === "float" ? "[1, 2]" : '["a", "b"]';
  const { elements, offsets } = splitLists(grid, column, (row) => {
    misfit(row, new Misfit("not an array", `write it as JSON: ${example}`));
    return true;
  })!;
  const inElement = (item: number, own: Misfit): void => {
    const row = firstWhere(grid.rows, (row) => offsets[row + 1]! > item);
    misfit(row, new InnerMisfit(own, `[${item - offsets[row]!}]`, elements, item, 0));
  };
  const parts = { ...partsOf(cells, elements), path: `${cells.path}[]`, misfit: inElement };
  const child = convertValues(parts, { name: "", type: element });
  for (let item = 0; child.valid !== null && item < child.length; item++) {
    if (isNull(child, item)) inElement(item, new Misfit("null, which no array holds"));
  }
  const valid = nullLists === undefined ? null : validity(
    grid.rows,
    (row) => !nullLists.includes(grid.marks[row * grid.names.length + column]!),
  );
  return { kind: "list", length: grid.rows, valid, offsets, child };
}

/** The column that holds each field. A key that names none is a misfit wherever it has a value. */
function columnsOfFields(cells: NestedCells, keys: Grid, fields: readonly Target[]) {
  const fieldNamed = looseLookup(fields.map((field) => [field.name, field]));
  const columns = new Map<Target, number>();
  const exact = new Set(keys.names);
  keys.names.forEach((name, column) => {
    if (name === undefined) return;
    const field = fieldNamed(name);
    const isFree = field &&
      (field.name === name || !(cells.isQuery || exact.has(field.name) || columns.has(field)));
    if (isFree) return void columns.set(field, column);
    if (cells.skipUnknown) return;
    const guess = didYouMean(name, fields.map((it) => it.name)) ?? "";
    const misfit = new Misfit(
      `under the key ${quoted(name)}, which no field is named for`,
      `${guess} --skip-unknown leaves it out`.trim(),
    );
    for (let row = 0; row < keys.rows; row++) {
      if (keys.marks[row * keys.names.length + column]! <= NULL) continue;
      cells.misfit(row, new InnerMisfit(misfit, "", keys, row, column));
    }
  });
  return columns;
}

/** A grid of one column, which no row mentions. */
function absentFrom(grid: Grid): Grid {
  const { rows } = grid;
  return { ...grid, names: [""], marks: new Uint8Array(rows), bounds: new Int32Array(2 * rows) };
}

function convertStructs(cells: NestedCells, type: StructType, fields: readonly Target[]): Vector {
  const { grid, column, misfit } = cells;
  const { fields: keys, present } = splitObjects(grid, column, LIMITS.columns, (row, isJson) => {
    const example = `write it as JSON: {${quoted(fields[0]?.name ?? "a")}: …}`;
    misfit(
      row,
      isJson
        ? new Misfit("an object with a repeated key, or too many")
        : new Misfit("not a struct", example),
    );
    return true;
  })!;
  const columns = columnsOfFields(cells, keys, fields);
  const children = fields.map((field) => {
    const own = columns.has(field) ? keys : absentFrom(keys);
    const at = columns.get(field) ?? 0;
    const step = `.${field.name}`;
    return convertValues(
      {
        ...partsOf(cells, own),
        column: at,
        path: cells.path + step,
        nullLists: type.isUnion ? [ABSENT, NULL] : cells.nullLists && [NULL],
        misfit: (row, inner) => misfit(row, new InnerMisfit(inner, step, own, row, at)),
      },
      field,
      present,
    );
  });
  const valid = validity(grid.rows, (row) => present[row] === 1);
  return { kind: "struct", length: grid.rows, valid, children };
}

/** `present` marks the rows whose struct is there, since only those get a field's fallback. */
export function convertValues(cells: NestedCells, target: Target, present?: Uint8Array): Vector {
  const { type, fallback } = target;
  const vector = type.kind === "decimal" || isBytes(type)
    ? convertExact(cells, type)
    : isScalar(type)
    ? convertScalars(cells, type.kind)
    : type.kind === "array"
    ? convertLists(cells, type.element)
    : type.kind === "struct"
    ? convertStructs(cells, type, target.fields ?? type.fields)
    : convertAny(cells);
  const { grid: { marks, rows, names }, column } = cells;
  if (fallback === undefined || !marks.subarray(0, rows * names.length).includes(ABSENT)) {
    return vector;
  }
  const builder = builderFor(type, rows);
  for (let row = 0; row < rows; row++) {
    if (marks[row * names.length + column] !== ABSENT) builder.pushRow(vector, row);
    else builder.push(present?.[row] === 0 ? emptyValue(type) : fallback);
  }
  return builder.finish();
}

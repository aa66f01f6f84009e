// One sheet with a header row. What a cell cannot hold exactly is text, spelled as in JSON.
import { writeXlsxStream, XLSX_MAX_ROWS_PER_SHEET } from "hucre/xlsx";
import { jsonCell } from "../../codecs/write/json.ts";
import { Output } from "../../text/output.ts";
import type { Field, Value, ValueType } from "../../columns/types.ts";
import { type Rows, valueAt, type Vector } from "../../columns/vector.ts";
import { ZiqError } from "../../text/error.ts";
import type { Integer } from "../../text/integer.ts";
import { counted, quoted } from "../../text/printable.ts";
import { MICROS_PER_DAY, splitDatetime } from "../../text/time.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import { EPOCH_SERIAL, FIRST_SERIAL } from "./number_formats.ts";

type Cell = string | number | boolean | null;

const LONGEST_TEXT = 32_767;
const LONGEST_SHEET_NAME = 31;
const HINT = "csv and parquet have no such limit";

const COLUMN_STYLES: Readonly<
  Partial<Record<ValueType["kind"], { numFmt?: string; width: number }>>
> = {
  int: { numFmt: "0", width: 12 },
  uuid: { width: 38 },
  str: { width: 24 },
  date: { numFmt: "yyyy-mm-dd", width: 12 },
  time: { numFmt: "hh:mm:ss", width: 12 },
  datetime: { numFmt: "yyyy-mm-dd hh:mm:ss", width: 20 },
};

function dayFraction(micros: number): number | undefined {
  return micros % 1000 === 0 ? micros / MICROS_PER_DAY : undefined;
}

function serial(days: number, micros: number): number | undefined {
  const fraction = dayFraction(micros);
  const day = days + EPOCH_SERIAL;
  return fraction !== undefined && day >= FIRST_SERIAL ? day + fraction : undefined;
}

/** A value as a cell of its own kind, if one holds it exactly. */
function exactCell(type: ValueType, value: Value): Cell | undefined {
  const { kind } = type;
  if (value === null || kind === "bool" || kind === "str" || kind === "uuid") return value as Cell;
  switch (type.kind) {
    case "int":
      return typeof value === "number" && Math.abs(value) < 1e15 ? value : undefined;
    case "decimal": {
      const isShort = typeof value === "number" && Math.abs(value) < 1e15;
      return isShort ? Number(`${value}e-${type.places}`) : undefined;
    }
    case "float":
      return Number.isFinite(value) && !Object.is(value, -0) ? value as number : undefined;
    case "date":
      return serial(value as number, 0);
    case "time":
      return dayFraction(value as number);
    case "datetime":
      return serial(...splitDatetime(value as Integer));
    default:
      return undefined;
  }
}

/**
 * `_x000D_` in a sheet stands for a character, so text that looks like that is escaped. So are the
 * two characters that XML forbids and the library lets through.
 */
function literalText(text: string): string {
  return text.replace(
    /_(?=x[\da-f]{4})|[\ufffe\uffff]/gi,
    (found) => `_x${found.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}_`,
  );
}

function cellReader({ name, type }: Field, vector: Vector): (row: number) => Cell {
  const json = jsonCell(type, vector);
  const out = new Output();
  const spelled = (row: number): Cell => {
    out.length = 0;
    json(out, row);
    const text = decodeUtf8(out.view());
    // A string of `any` keeps its quotes, which tell "1" from 1.
    return text[0] === '"' && type.kind !== "json" ? JSON.parse(text) : text;
  };
  return (row) => {
    const exact = exactCell(type, valueAt(vector, row));
    const cell = exact === undefined ? spelled(row) : exact;
    if (typeof cell !== "string") return cell;
    if (cell.length <= LONGEST_TEXT) return literalText(cell);
    const sizes = `${counted(cell.length, "character")}, and an xlsx cell holds 32,767`;
    const reason = `the value ${quoted(cell.slice(0, 20) + "…")} of ${quoted(name)} has ${sizes}`;
    throw new ZiqError("constraint", reason, { hint: HINT });
  };
}

async function* sheetRows({ fields, batches }: Rows): AsyncGenerator<Cell[]> {
  let count = 1;
  for await (const { length, columns } of batches) {
    if ((count += length) > XLSX_MAX_ROWS_PER_SHEET) {
      const most = counted(XLSX_MAX_ROWS_PER_SHEET - 1, "row");
      throw new ZiqError("constraint", `an xlsx sheet holds at most ${most}`, { hint: HINT });
    }
    const readers = fields.map((field, i) => cellReader(field, columns[i]!));
    for (let row = 0; row < length; row++) yield readers.map((read) => read(row));
  }
}

function sheetName(title: string): string {
  const name = title.slice(0, LONGEST_SHEET_NAME).replace(/[[\]:*?/\\'\p{C}]/gu, "_");
  return /^history$/i.test(name) ? `${name}_` : name;
}

export function xlsxChunks(rows: Rows, title: string): AsyncIterable<Uint8Array> {
  const columns = rows.fields.map(({ name, type }) => ({
    header: literalText(name),
    ...COLUMN_STYLES[type.kind],
    ...type.kind === "decimal" && { numFmt: (0).toFixed(type.places), width: 14 },
  }));
  const options = { name: sheetName(title), columns, freezePane: { rows: 1 } };
  return writeXlsxStream(sheetRows(rows), options);
}

// Parameters and results as JSON, with nothing rounded on the way.
import type { Cell, Row } from "../database/objects.ts";
import { NO_VALUE, taken } from "../database/taken.ts";
import { parseExact, parseWithNumbers } from "../json/exact.ts";
import { fromBase64, toBase64 } from "../text/base64.ts";

/** A scalar's name, a list of its items' type, or an entity's members. */
export type WireType = string | [WireType] | { readonly [member: string]: WireType };

const TEMPORAL = /^\[object Temporal\./;

function numberJson(value: number): string {
  if (!Number.isFinite(value)) return value !== value ? '"nan"' : value > 0 ? '"inf"' : '"-inf"';
  if (Object.is(value, -0)) return "-0";
  // Bare digits would be read as an exact integer, which so large a number is not.
  return Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value);
}

type Path = readonly (string | number)[];

/** The path of each Uint8Array is added to `bytes`. */
function valueJson(value: unknown, path: Path, bytes: Path[]): string {
  const inner = (own: unknown, key: string | number): string =>
    valueJson(own, typeof own === "object" ? [...path, key] : path, bytes);
  if (value === null || value === undefined) return "null";
  if (typeof value === "number") return numberJson(value);
  if (typeof value === "bigint" || typeof value === "boolean") return String(value);
  if (typeof value === "string") return JSON.stringify(value);
  if (value instanceof Uint8Array) {
    bytes.push(path);
    return `"${toBase64(value)}"`;
  }
  if (Array.isArray(value)) return `[${value.map(inner).join()}]`;
  if (value instanceof Date && !isNaN(value.getTime())) return JSON.stringify(value);
  if (TEMPORAL.test(Object.prototype.toString.call(value))) {
    return JSON.stringify(String(value).replace(/\[.*/, "").replace(/(\.\d{6})\d+/, "$1"));
  }
  // What is no value is refused by the server, which knows where the script uses it.
  const isObject = typeof value === "object" && !(value instanceof Date);
  const pairs = Object.entries(isObject ? value : NO_VALUE).filter(([, own]) => own !== undefined);
  return `{${pairs.map(([key, own]) => `${JSON.stringify(key)}:${inner(own, key)}`).join()}}`;
}

export function requestJson(script: string, parameters: object): string {
  const bytes: Path[] = [];
  const params = valueJson(taken(parameters), [], bytes);
  const marks = bytes.length > 0 ? `,"bytes":${JSON.stringify(bytes)}` : "";
  return `{"query":${JSON.stringify(script)},"params":${params}${marks},"types":true}`;
}

/** Puts right what JSON cannot say. `digits` is the same cell with each number as its text. */
function restored(cell: Cell, type: WireType, digits?: Cell): Cell {
  if (cell === null) return cell;
  if (typeof type === "string") {
    if (type === "bytes") return fromBase64(cell as string);
    if (type !== "float") return type.startsWith("decimal") ? digits! : cell;
    return cell === "inf" ? Infinity : cell === "-inf" ? -Infinity : Number(cell);
  }
  if (Array.isArray(type)) {
    return (cell as Cell[]).map((item, i) => restored(item, type[0], (digits as Cell[])?.[i]));
  }
  const row = cell as Row;
  // A union has only one of its fields.
  for (const name of Object.keys(row)) {
    row[name] = restored(row[name]!, type[name]!, (digits as Row)?.[name]);
  }
  return row;
}

export function resultsIn(text: string): Cell[][] {
  const { results, types } = parseExact(text) as { results: Cell[][]; types: WireType[] };
  const digits = JSON.stringify(types).includes('"decimal(')
    ? (parseWithNumbers(text, (written) => written) as { results: Cell[][] }).results
    : [];
  return results.map((rows, i) => restored(rows, [types[i]!], digits[i]) as Cell[]);
}

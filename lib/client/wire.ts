// Parameters and results as JSON, with nothing rounded on the way.
import type { Cell, Row } from "../database/objects.ts";
import { NO_VALUE, taken } from "../database/taken.ts";
import { parseExact } from "../json/exact.ts";

/** A scalar's name, a list of its items' type, or an entity's members. */
export type WireType = string | [WireType] | { readonly [member: string]: WireType };

const TEMPORAL = /^\[object Temporal\./;

function numberJson(value: number): string {
  if (!Number.isFinite(value)) return value !== value ? '"nan"' : value > 0 ? '"inf"' : '"-inf"';
  if (Object.is(value, -0)) return "-0";
  // Bare digits would be read as an exact integer, which so large a number is not.
  return Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value);
}

function valueJson(value: unknown): string {
  if (value === null || value === undefined) return "null";
  if (typeof value === "number") return numberJson(value);
  if (typeof value === "bigint" || typeof value === "boolean") return String(value);
  if (typeof value === "string") return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(valueJson).join()}]`;
  if (value instanceof Date && !isNaN(value.getTime())) return JSON.stringify(value);
  if (TEMPORAL.test(Object.prototype.toString.call(value))) {
    return JSON.stringify(String(value).replace(/\[.*/, "").replace(/(\.\d{6})\d+/, "$1"));
  }
  // What is no value is refused by the server, which knows where the script uses it.
  const isObject = typeof value === "object" && !(value instanceof Date);
  const pairs = Object.entries(isObject ? value : NO_VALUE).filter(([, own]) => own !== undefined);
  return `{${pairs.map(([key, own]) => `${JSON.stringify(key)}:${valueJson(own)}`).join()}}`;
}

export function requestJson(script: string, parameters: object): string {
  return `{"query":${JSON.stringify(script)},"params":${
    valueJson(taken(parameters))
  },"types":true}`;
}

/** Puts right the floats, which JSON gave as text or as whole numbers. */
function restored(cell: Cell, type: WireType): Cell {
  if (cell === null) return cell;
  if (typeof type === "string") {
    if (type !== "float") return cell;
    return cell === "inf" ? Infinity : cell === "-inf" ? -Infinity : Number(cell);
  }
  if (Array.isArray(type)) return (cell as Cell[]).map((item) => restored(item, type[0]));
  const row = cell as Row;
  for (const name in type) row[name] = restored(row[name]!, type[name]!);
  return row;
}

export function resultsIn(text: string): Cell[][] {
  const { results, types } = parseExact(text) as { results: Cell[][]; types: WireType[] };
  return results.map((rows, i) => restored(rows, [types[i]!]) as Cell[]);
}

// Integers past 2^53 as JSON strings, for readers that take every number for a double.
import { mapped } from "../../columns/any/parts.ts";
import { ANY, type ValueType } from "../../columns/types.ts";
import type { Batch, Rows, Vector } from "../../columns/vector.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import { jsonTexts } from "./json.ts";

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
const LEAST_DIGITS = String(Number.MAX_SAFE_INTEGER).length;

function mayHoldInts(type: ValueType): boolean {
  if (type.kind === "array") return mayHoldInts(type.element);
  if (type.kind === "struct") return type.fields.some((field) => mayHoldInts(field.type));
  return type.kind === "int" || type.kind === "json";
}

function quotedIfBig(token: string): string {
  return /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token;
}

function withBigQuoted(type: ValueType, vector: Vector): Vector {
  return mapped(jsonTexts(type, vector), (out, bytes, start, end) => {
    if (end - start < LEAST_DIGITS) out.pushBytes(bytes, start, end);
    else out.push(decodeUtf8(bytes, start, end).replace(STRING_OR_NUMBER, quotedIfBig));
  });
}

/** The same rows for a JSON writer, at any depth. */
export function bigIntsAsText(rows: Rows): Rows {
  const types = rows.fields.map(({ type }) => mayHoldInts(type) ? type : undefined);
  const convert = ({ length, columns }: Batch): Batch => ({
    length,
    columns: columns.map((own, i) => types[i] === undefined ? own : withBigQuoted(types[i], own)),
  });
  async function* batches(): AsyncGenerator<Batch> {
    for await (const batch of rows.batches) yield convert(batch);
  }
  return {
    ...rows,
    fields: rows.fields.map((field, i) => types[i] === undefined ? field : { ...field, type: ANY }),
    batches: Array.isArray(rows.batches) ? rows.batches.map(convert) : batches(),
  };
}

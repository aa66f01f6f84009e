// Each text is read as an import reads a column that holds nothing else, so that a cast's result
// depends on no other row: `1,234` and `1.234` have a decimal point, `1,5` has a decimal comma,
// `NA` is null, and `01/02/2024` does not fit, because the day or the month may come first.
import { DOT } from "../../text/ascii.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import { UUID_BYTES } from "../../text/uuid.ts";
import { builderFor, type NumberBuilder, type UuidBuilder } from "../builder.ts";
import type { Value } from "../types.ts";
import { entryOf, isNull, type TextVector, type Vector } from "../vector.ts";
import { plainNumber } from "./numbers.ts";
import { Misfit, type ParsedKind, parseValue, Unsettled } from "./parse.ts";
import { scanAs, scanUuid } from "./scan.ts";

export function fromText(
  vector: TextVector,
  to: ParsedKind,
  misfit: (row: number) => void,
): Vector {
  const { codes, length } = vector;
  const count = vector.offsets.length - 1;
  if (codes === null || count >= length) return readRows(vector, to, misfit);
  const misfits = new Uint8Array(count);
  const dictionary = { ...vector, length: count, valid: null, codes: null };
  const entries = readRows(dictionary, to, (entry) => misfits[entry] = 1);
  const builder = builderFor({ kind: to }, length);
  for (let row = 0; row < length; row++) {
    if (isNull(vector, row)) builder.pushNull();
    else {
      if (misfits[codes[row]!] === 1) misfit(row);
      builder.pushRow(entries, codes[row]!);
    }
  }
  return builder.finish();
}

function readRows(vector: TextVector, to: ParsedKind, misfit: (row: number) => void): Vector {
  const { bytes, offsets, length } = vector;
  const builder = builderFor({ kind: to }, length);
  const uuid = new Uint8Array(UUID_BYTES);
  for (let row = 0; row < length; row++) {
    if (isNull(vector, row)) {
      builder.pushNull();
      continue;
    }
    const entry = entryOf(vector, row);
    const start = offsets[entry]!;
    const end = offsets[entry + 1]!;
    const usual = to === "uuid" ? NaN : scanAs(to, bytes, start, end, DOT, undefined);
    if (!Number.isNaN(usual)) (builder as NumberBuilder).pushNumber(usual);
    else if (to === "uuid" && scanUuid(bytes, start, end, uuid, 0)) {
      (builder as UuidBuilder).pushBytes(uuid, 0);
    } else {
      const value = start === end ? null : unusualValue(decodeUtf8(bytes, start, end).trim(), to);
      if (value === undefined) misfit(row);
      builder.push(value ?? null);
    }
  }
  return builder.finish();
}

function unusualValue(text: string, kind: ParsedKind): Value | undefined {
  const hasComma = text.includes(",") && plainNumber(text, ".") === undefined;
  const hasGroups = text.indexOf(".") !== text.lastIndexOf(".");
  try {
    return parseValue(text, kind, { decimal: hasComma || hasGroups ? "," : "." });
  } catch (error) {
    if (error instanceof Misfit || error instanceof Unsettled) return undefined;
    throw error;
  }
}

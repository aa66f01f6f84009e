// From the values of a leaf as a file stores them to those of its type. A raw vector has no nulls
// and no dictionary, and holds any bytes as if they were text.
import { isUtf8 } from "node:buffer";
import { parsedAsAny } from "../../columns/any/convert.ts";
import { builderFor, vectorOf } from "../../columns/builder.ts";
import { ANY, type Value } from "../../columns/types.ts";
import { type IntVector, type TextVector, valueAt, type Vector } from "../../columns/vector.ts";
import { toBase64 } from "../../text/base64.ts";
import { fitsInt64 } from "../../text/integer.ts";
import { textOfBytes } from "../read/grid/value_grid.ts";
import { exactReader, narrowed, nearestDoubles, shortDecimal } from "./integers.ts";
import { intervalText, moments, momentText } from "./moments.ts";
import { addFinding, type Findings, FLOAT_DIGITS, type Leaf } from "./shape.ts";

/** Powers of ten up to this are exact doubles, so dividing by one rounds once. */
const EXACT_POWER = 22;

function computed(
  kind: "str" | "int" | "float",
  length: number,
  value: (row: number) => Value,
): Vector {
  const builder = builderFor({ kind }, length);
  for (let row = 0; row < length; row++) builder.push(value(row));
  return builder.finish();
}

export function rawBytes(offsets: Uint32Array, bytes: Uint8Array): TextVector {
  return { kind: "text", length: offsets.length - 1, valid: null, offsets, bytes, codes: null };
}

/** Values of one width, one after another. */
export function fixedBytes(bytes: Uint8Array, width: number, length: number): TextVector {
  const offsets = new Uint32Array(length + 1);
  for (let i = 1; i <= length; i++) offsets[i] = i * width;
  return rawBytes(offsets, bytes);
}

export function bytesAt({ bytes, offsets, codes }: TextVector, row: number): Uint8Array {
  const entry = codes === null ? row : codes[row]!;
  return bytes.subarray(offsets[entry], offsets[entry + 1]);
}

/** Bytes that are not UTF-8 are spelled out. */
function texts(raw: TextVector): Vector {
  const { bytes, offsets, length } = raw;
  let isText = isUtf8(bytes.subarray(0, offsets[length]));
  for (let row = 1; isText && row < length && offsets[row]! < offsets[length]!; row++) {
    isText = (bytes[offsets[row]!]! & 0xc0) !== 0x80;
  }
  return isText ? raw : computed("str", length, (row) => textOfBytes(bytesAt(raw, row)));
}

/** A text that is not JSON is a string. */
function jsonValues(text: Vector): Vector {
  const misfits = new Set<number>();
  const parsed = parsedAsAny(text, (row) => misfits.add(row));
  if (misfits.size === 0) return parsed;
  const value = (_: unknown, row: number): Value =>
    misfits.has(row) ? JSON.stringify(valueAt(text, row)) : valueAt(parsed, row);
  return vectorOf(ANY, Array.from({ length: text.length }, value));
}

function halfFloat([low = 0, high = 0]: Uint8Array): number {
  const exponent = high >> 2 & 31;
  const fraction = ((high & 3) << 8 | low) / 1024;
  const special = fraction === 0 ? Infinity : NaN;
  const size = exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15);
  return (high > 127 ? -1 : 1) * (exponent === 31 ? special : size);
}

/** Decimals and unsigned integers. One that the type would change is null, and a finding. */
function numbers(raw: Vector, leaf: Leaf, findings: Findings): Vector {
  const { meaning } = leaf;
  const { length } = raw;
  const decimal = meaning.kind === "decimal" ? meaning : undefined;
  const scale = decimal === undefined || decimal.inUnits ? 0 : decimal.scale;
  const values = nearestDoubles(raw, decimal?.littleEndian);
  const most = 10 ** FLOAT_DIGITS;
  const least = decimal === undefined ? -1 : -most;
  let row = 0;
  while (row < length && values[row]! > least && values[row]! < most) row++;
  if (row === length && scale >= 0 && scale <= EXACT_POWER) {
    const unit = Number(`1e${scale}`);
    if (scale > 0) { for (row = 0; row < length; row++) values[row]! /= unit; }
    return { kind: scale > 0 ? "float" : "int", length, valid: null, values };
  }
  const read = exactReader(raw, meaning);
  return computed(scale > 0 ? "float" : "int", length, (row) => {
    const text = shortDecimal(read(row), scale);
    if (scale <= 0 && fitsInt64(BigInt(text))) return BigInt(text);
    if (scale > 0 && text.replace(/^[-0.]*|\.0$|\./g, "").length <= FLOAT_DIGITS) return +text;
    addFinding(findings, leaf, "misfit");
    return null;
  });
}

export function convertLeaf(raw: Vector, leaf: Leaf, findings: Findings): Vector {
  const { meaning, spelled } = leaf;
  const { length } = raw;
  const spelledOut = (spell: (stored: bigint) => string): Vector => {
    const read = exactReader(raw, meaning);
    return computed("str", length, (row) => spell(read(row)));
  };
  switch (meaning.kind) {
    case "float":
    case "bool":
    case "raw":
      return raw;
    case "int":
      return { ...raw as IntVector, values: narrowed((raw as IntVector).values) };
    case "uint32": {
      const values = new Float64Array(new Uint32Array((raw as IntVector).values as Int32Array));
      return { kind: "int", length, valid: null, values };
    }
    case "float16":
      return computed("float", length, (row) => halfFloat(bytesAt(raw as TextVector, row)));
    case "uuid":
      return { kind: "uuid", length, valid: null, bytes: (raw as TextVector).bytes.slice() };
    case "interval":
      return computed("str", length, (row) => intervalText(bytesAt(raw as TextVector, row)));
    case "text":
    case "binary":
      return texts(raw as TextVector);
    case "bytes":
      return computed("str", length, (row) => toBase64(bytesAt(raw as TextVector, row)));
    case "json":
      return spelled === "str" ? texts(raw as TextVector) : jsonValues(texts(raw as TextVector));
    case "uint64":
    case "decimal":
      if (spelled === undefined) return numbers(raw, leaf, findings);
      return spelledOut((it) => shortDecimal(it, meaning.kind === "decimal" ? meaning.scale : 0));
    default:
      return spelled ? spelledOut((it) => momentText(it, meaning)) : moments(raw, leaf, findings);
  }
}

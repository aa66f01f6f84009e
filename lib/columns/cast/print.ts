// Numbers, UUIDs and times as ASCII, straight into the output.
import { COLON, DOT, MINUS, ZERO } from "../../text/ascii.ts";
import { type Integer, toInteger } from "../../text/integer.ts";
import { civilOf, formatDatetime, MICROS_PER_DAY, MICROS_PER_SECOND } from "../../text/time.ts";
import { type CellWriter, literal, Output } from "../../text/output.ts";
import { UUID_BYTES } from "../../text/uuid.ts";
import type { ValueType } from "../types.ts";
import {
  type IntVector,
  isNull,
  type NumberVector,
  type TextVector,
  type UuidVector,
  type Vector,
} from "../vector.ts";
import { decimalText } from "./decimal.ts";

const ZEROS = 0x30303030;

/** The four digits of a number below 10,000, as a little-endian word. */
function fourDigits(value: number): number {
  const hundreds = value * 5243 >>> 19;
  const pairs = hundreds | (value - hundreds * 100) << 16;
  const tens = pairs * 103 >>> 10 & 0x000f000f;
  return tens | (pairs - tens * 10) << 8 | ZEROS;
}

function twoDigits(value: number): number {
  return fourDigits(value) >>> 16;
}

/** Stores a number below 10,000 without leading zeros, and returns where it ends. */
function storeLeading(view: DataView, at: number, value: number): number {
  const zeros = value < 100 ? (value < 10 ? 3 : 2) : value < 1000 ? 1 : 0;
  view.setInt32(at, fourDigits(value) >>> zeros * 8, true);
  return at + 4 - zeros;
}

function storeBelowE8(view: DataView, at: number, value: number): number {
  if (value < 10_000) return storeLeading(view, at, value);
  const high = value / 10_000 | 0;
  const end = storeLeading(view, at, high);
  view.setInt32(end, fourDigits(value - high * 10_000), true);
  return end + 4;
}

/** Writes a safe integer. */
export function writeInt(out: Output, signed: number): void {
  const view = out.room(17);
  let at = out.length;
  if (signed < 0) view.setUint8(at++, MINUS);
  const value = Math.abs(signed);
  if (value < 1e8) {
    out.length = storeBelowE8(view, at, value | 0);
    return;
  }
  const low = value % 1e8 | 0;
  const middle = low / 10_000 | 0;
  at = storeBelowE8(view, at, (value - low) / 1e8 | 0);
  view.setInt32(at, fourDigits(middle), true);
  view.setInt32(at + 4, fourDigits(low - middle * 10_000), true);
  out.length = at + 8;
}

function writeInteger(out: Output, value: Integer): void {
  const exact = typeof value === "number" ? value : toInteger(value);
  if (typeof exact === "number") writeInt(out, exact);
  else out.text(String(exact));
}

/** Writes millionths after a point, without trailing zeros; nothing for zero. */
function writeFraction(out: Output, millionths: number): void {
  if (millionths === 0) return;
  const view = out.room(7);
  const at = out.length;
  const high = millionths / 100 | 0;
  view.setUint8(at, DOT);
  view.setInt32(at + 1, fourDigits(high), true);
  view.setUint16(at + 5, twoDigits(millionths - high * 100), true);
  let end = at + 7;
  while (view.getUint8(end - 1) === ZERO) end--;
  out.length = end;
}

/** The shortest text that reads back as the same float, even in a reader with exact integers. */
export function floatText(value: number): string {
  if (!Number.isFinite(value)) return value > 0 ? "inf" : value < 0 ? "-inf" : "nan";
  if (Object.is(value, -0)) return "-0.0";
  return Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value);
}

export function writeFloat(out: Output, value: number): void {
  const size = Math.abs(value);
  const millionths = Math.floor(size * 1e6 + 0.5);
  // Only one decimal of up to fifteen digits reads back as a given float, so this is the shortest.
  if (size > 0 && size < 1e9 && millionths / 1e6 === size) {
    const whole = size | 0;
    if (value < 0) out.byte(MINUS);
    writeInt(out, whole);
    writeFraction(out, millionths - whole * 1e6 | 0);
  } else out.text(floatText(value));
}

const HEX_PAIRS = Uint16Array.from({ length: 256 }, (_, byte) => {
  const hex = byte.toString(16).padStart(2, "0");
  return hex.charCodeAt(0) | hex.charCodeAt(1) << 8;
});

function fourHex(bytes: Uint8Array, at: number): number {
  return HEX_PAIRS[bytes[at]!]! | HEX_PAIRS[bytes[at + 1]!]! << 16;
}

export function writeUuidText(out: Output, bytes: Uint8Array, from: number): void {
  const view = out.room(36);
  const at = out.length;
  view.setInt32(at, fourHex(bytes, from), true);
  view.setInt32(at + 4, fourHex(bytes, from + 2), true);
  view.setUint8(at + 8, MINUS);
  view.setInt32(at + 9, fourHex(bytes, from + 4), true);
  view.setUint8(at + 13, MINUS);
  view.setInt32(at + 14, fourHex(bytes, from + 6), true);
  view.setUint8(at + 18, MINUS);
  view.setInt32(at + 19, fourHex(bytes, from + 8), true);
  view.setUint8(at + 23, MINUS);
  view.setInt32(at + 24, fourHex(bytes, from + 10), true);
  view.setInt32(at + 28, fourHex(bytes, from + 12), true);
  view.setInt32(at + 32, fourHex(bytes, from + 14), true);
  out.length = at + 36;
}

function writeDate(out: Output, days: number): void {
  const civil = civilOf(days);
  const view = out.room(10);
  const at = out.length;
  view.setInt32(at, fourDigits(civil / 10_000 | 0), true);
  view.setInt32(at + 4, MINUS | twoDigits((civil / 100 | 0) % 100) << 8 | MINUS << 24, true);
  view.setUint16(at + 8, twoDigits(civil % 100), true);
  out.length = at + 10;
}

function writeTime(out: Output, micros: number): void {
  const seconds = micros / MICROS_PER_SECOND | 0;
  const view = out.room(8);
  const at = out.length;
  view.setUint16(at, twoDigits(seconds / 3600 | 0), true);
  view.setInt32(at + 2, COLON | twoDigits((seconds / 60 | 0) % 60) << 8 | COLON << 24, true);
  view.setUint16(at + 6, twoDigits(seconds % 60), true);
  out.length = at + 8;
  writeFraction(out, micros - seconds * MICROS_PER_SECOND | 0);
}

function writeDatetime(out: Output, value: Integer): void {
  const exact = typeof value === "number" ? value : toInteger(value);
  if (typeof exact === "bigint") return out.text(formatDatetime(exact));
  const days = Math.floor(exact / MICROS_PER_DAY);
  writeDate(out, days);
  out.byte(0x54);
  writeTime(out, exact - days * MICROS_PER_DAY);
  out.byte(0x5a);
}

const TRUE = literal("true");
const FALSE = literal("false");

/** Writes a number, bool, UUID or time with nothing round it. */
export function plainCell(type: ValueType, vector: Vector): CellWriter {
  if (type.kind === "uuid") {
    const { bytes } = vector as UuidVector;
    return (out, row) => writeUuidText(out, bytes, row * UUID_BYTES);
  }
  const { values } = vector as NumberVector;
  switch (type.kind) {
    case "bool":
      return (out, row) => out.literal(values[row] === 0 ? FALSE : TRUE);
    case "float":
      return (out, row) => writeFloat(out, values[row] as number);
    case "decimal":
      return (out, row) => out.text(decimalText(values[row]!, type.places));
    case "date":
      return (out, row) => writeDate(out, Number(values[row]));
    case "time":
      return (out, row) => writeTime(out, Number(values[row]));
    case "datetime":
      return (out, row) => writeDatetime(out, values[row]!);
    default:
      return intCell(vector as IntVector);
  }
}

function intCell({ values, wide }: IntVector): CellWriter {
  if (wide !== undefined) return (out, row) => writeInteger(out, wide[row]!);
  if (values instanceof BigInt64Array) return (out, row) => writeInteger(out, values[row]!);
  return (out, row) => writeInt(out, values[row]!);
}

export function toText(vector: Vector, type: ValueType): TextVector {
  const { length, valid } = vector;
  const cell = plainCell(type, vector);
  const out = new Output(length * 8);
  const offsets = new Uint32Array(length + 1);
  for (let row = 0; row < length; row++) {
    if (!isNull(vector, row)) cell(out, row);
    offsets[row + 1] = out.length;
  }
  return { kind: "text", length, valid, offsets, bytes: out.view(), codes: null };
}

// JavaScript values as .zid bytes, checked as they are written.
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import { quoted } from "../../text/printable.ts";
import { encodeUtf8Into } from "../../text/utf8.ts";
import { UUID_BYTES } from "../../text/uuid.ts";
import type { Output } from "../../text/output.ts";
import { ARRAY_PREFIX, TEXT_PREFIX, type ZidColumn, type ZidKind } from "./types.ts";

/** Up to this length a loop beats the call into the runtime. */
const SHORT_TEXT = 48;

const EXPECTED: Readonly<Record<string, string>> = {
  int: "a whole number from -2147483648 to 2147483647",
  float: "a number",
  bool: "true or false",
  str: "a string with no lone surrogate",
  uuid: "a UUID",
  unix: "whole seconds from 0 to 2^64 - 1",
};

/** A hexadecimal digit's value by its character code, or -1. */
const NIBBLES = Int8Array.from({ length: 128 }, (_, code) => {
  const value = parseInt(String.fromCharCode(code), 16);
  return Number.isNaN(value) ? -1 : value;
});

/** The value of four hexadecimal digits; negative if they are something else. */
function fourNibbles(text: string, at: number): number {
  const a = text.charCodeAt(at);
  const b = text.charCodeAt(at + 1);
  const c = text.charCodeAt(at + 2);
  const d = text.charCodeAt(at + 3);
  if ((a | b | c | d) > 127) return -1;
  return NIBBLES[a]! << 12 | NIBBLES[b]! << 8 | NIBBLES[c]! << 4 | NIBBLES[d]!;
}

const UUID_GROUPS = Uint8Array.of(0, 4, 9, 14, 19, 24, 28, 32);

function putUuid(out: Output, text: string): boolean {
  if (text.length !== 36) return false;
  const view = out.room(UUID_BYTES);
  const at = out.length;
  let faults = 0;
  for (let i = 0; i < 8; i++) {
    const group = fourNibbles(text, UUID_GROUPS[i]!);
    view.setUint16(at + i * 2, group);
    faults |= group;
  }
  out.length = at + UUID_BYTES;
  return faults >= 0 && text.charCodeAt(8) === 45 && text.charCodeAt(13) === 45 &&
    text.charCodeAt(18) === 45 && text.charCodeAt(23) === 45;
}

function putText(out: Output, text: string, prefix: number): boolean {
  const view = out.room(prefix + text.length * 3);
  const { bytes } = out;
  const start = out.length + prefix;
  let size = text.length;
  let seen = size > SHORT_TEXT ? 0x80 : 0;
  for (let i = 0; seen < 0x80 && i < size; i++) seen = bytes[start + i] = text.charCodeAt(i);
  if (seen >= 0x80) {
    if (!text.isWellFormed()) return false;
    size = encodeUtf8Into(text, bytes.subarray(start));
  }
  view.setUint32(start - prefix, size, true);
  if (prefix === ARRAY_PREFIX) view.setUint32(start - 4, 0);
  out.length = start + size;
  return true;
}

/** Stores a safe integer that is not negative as a u64. */
export function storeU64(view: DataView, at: number, value: number): void {
  view.setUint32(at, value, true);
  view.setUint32(at + 4, value / 2 ** 32, true);
}

/** Returns false if the value does not suit the kind. */
function putScalar(out: Output, kind: ZidKind, value: unknown, prefix: number): boolean {
  switch (kind) {
    case "str":
      return typeof value === "string" && putText(out, value, prefix);
    case "uuid":
      return typeof value === "string" && putUuid(out, value);
    case "int":
      if (typeof value !== "number" || (value | 0) !== value) return false;
      out.room(4).setInt32(out.length, value, true);
      out.length += 4;
      return true;
    case "float":
      if (typeof value !== "number") return false;
      out.room(8).setFloat64(out.length, value, true);
      out.length += 8;
      return true;
    case "bool":
      out.byte(value === true ? 1 : 0);
      return typeof value === "boolean";
    default:
      if (typeof value === "number" && Number.isSafeInteger(value) && value >= 0) {
        storeU64(out.room(8), out.length, value);
      } else if (typeof value === "bigint" && BigInt.asUintN(64, value) === value) {
        out.room(8).setBigUint64(out.length, value, true);
      } else return false;
      out.length += 8;
      return true;
  }
}

function mismatch({ name }: ZidColumn, expected: string, value: unknown): ZiqError {
  const found = typeof value === "string"
    ? quoted(value)
    : typeof value === "object" && value !== null
    ? Array.isArray(value) ? "an array" : "an object"
    : String(value);
  return new ZiqError("invalid", `expected ${expected} for ${name}, found ${found}`);
}

function putArray(out: Output, column: ZidColumn, value: unknown): void {
  if (!Array.isArray(value)) throw mismatch(column, "an array", value);
  out.room(ARRAY_PREFIX);
  const start = out.length += ARRAY_PREFIX;
  for (let i = 0; i < value.length; i++) {
    if (!putScalar(out, column.kind, value[i], ARRAY_PREFIX)) {
      throw mismatch(column, `${EXPECTED[column.kind]} at index ${i}`, value[i]);
    }
  }
  storeU64(out.room(0), start - ARRAY_PREFIX, out.length - start);
}

/** Appends one row. After an error, part of it may have been appended. */
export function putRow(out: Output, columns: readonly ZidColumn[], row: readonly unknown[]): void {
  if (row.length !== columns.length) {
    throw new ZiqError(
      "invalid",
      `expected a row of ${columns.length} values, found ${row.length}`,
    );
  }
  const start = out.length;
  for (let i = 0; i < columns.length; i++) {
    const column = columns[i]!;
    if (column.isArray) putArray(out, column, row[i]);
    else if (!putScalar(out, column.kind, row[i], TEXT_PREFIX)) {
      throw mismatch(column, EXPECTED[column.kind]!, row[i]);
    }
  }
  if (out.length - start > LIMITS.recordBytes) throw rowTooLarge();
}

export function rowTooLarge(place: { path?: string; offset?: number } = {}): ZiqError {
  const reason = `a row is larger than the limit of ${LIMITS.recordBytes / 2 ** 20} MiB`;
  return new ZiqError("limit", reason, place);
}

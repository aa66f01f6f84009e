// Decoded columns as JavaScript values. Strings are cut from one long string for each column,
// which is several times faster than decoding each on its own.
import type {
  ListVector,
  NumberVector,
  TextVector,
  UuidVector,
  Vector,
} from "../../columns/vector.ts";
import { toInteger } from "../../text/integer.ts";
import { decodeUtf8 } from "../../text/utf8.ts";
import { UUID_BYTES } from "../../text/uuid.ts";
import { Output } from "../../text/output.ts";
import { writeUuidText } from "../../columns/cast/print.ts";
import type { ZidColumn, ZidKind } from "./types.ts";

const UUID_CHARACTERS = 36;

function texts({ length, bytes, offsets }: TextVector): string[] {
  const all = decodeUtf8(bytes);
  const isAscii = all.length === bytes.length;
  const values = new Array<string>(length);
  for (let row = 0, start = 0; row < length; row++) {
    const end = isAscii
      ? offsets[row + 1]!
      : start + codeUnits(bytes, offsets[row]!, offsets[row + 1]!);
    values[row] = all.substring(start, end);
    start = end;
  }
  return values;
}

/** The length in UTF-16 of some UTF-8. */
function codeUnits(bytes: Uint8Array, start: number, end: number): number {
  let units = 0;
  for (let i = start; i < end; i++) {
    const byte = bytes[i]!;
    if (byte >> 6 !== 2) units += byte >= 0xf0 ? 2 : 1;
  }
  return units;
}

function uuids({ length, bytes }: UuidVector): string[] {
  const out = new Output((length + 1) * UUID_CHARACTERS);
  for (let row = 0; row < length; row++) writeUuidText(out, bytes, row * UUID_BYTES);
  const all = decodeUtf8(out.view());
  const values = new Array<string>(length);
  for (let row = 0; row < length; row++) {
    values[row] = all.substring(row * UUID_CHARACTERS, (row + 1) * UUID_CHARACTERS);
  }
  return values;
}

function scalars(kind: ZidKind, vector: Vector): unknown[] {
  if (vector.kind === "text") return texts(vector);
  if (vector.kind === "uuid") return uuids(vector);
  const stored = (vector as NumberVector).values;
  const values = new Array<unknown>(stored.length);
  for (let row = 0; row < stored.length; row++) {
    const value = stored[row]!;
    if (kind === "bool") values[row] = value === 1;
    else if (kind !== "unix" || (typeof value === "number" && value >= 0)) values[row] = value;
    else values[row] = toInteger(BigInt.asUintN(64, BigInt(value)));
  }
  return values;
}

export function columnValues({ kind, isArray }: ZidColumn, vector: Vector): unknown[] {
  if (!isArray) return scalars(kind, vector);
  const { length, offsets, child } = vector as ListVector;
  const items = scalars(kind, child);
  const values = new Array<unknown>(length);
  for (let row = 0; row < length; row++) values[row] = items.slice(offsets[row], offsets[row + 1]);
  return values;
}

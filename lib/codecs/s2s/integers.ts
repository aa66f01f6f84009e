import type { ByteBuffer } from "../../text/byte_buffer.ts";
import { type Integer, toInteger } from "../../text/integer.ts";
import type { IntType } from "../../zig/types/model.ts";
import type { Cursor } from "./cursor.ts";
import { byteWidth } from "./measure.ts";

export type IntegerReader = (cursor: Cursor) => Integer;

const WORD = 2 ** 32;
/** A 64-bit value is exact as a number while its high word is nearer to zero than this. */
const SAFE_HIGH = 2 ** 21;

/** The unsigned value of `size` bytes, low byte first. */
export function unsignedAt(bytes: Uint8Array, start: number, size: number): bigint {
  let digits = "0x0";
  for (let at = start + size - 1; at >= start; at--) {
    digits += (bytes[at]! + 256).toString(16).slice(1);
  }
  return BigInt(digits);
}

function readU64(cursor: Cursor): Integer {
  const at = cursor.take(8);
  const low = cursor.view.getUint32(at, true);
  const high = cursor.view.getUint32(at + 4, true);
  if (high === 0) return low;
  return high < SAFE_HIGH ? high * WORD + low : cursor.view.getBigUint64(at, true);
}

export function readI64(cursor: Cursor): Integer {
  const at = cursor.take(8);
  const low = cursor.view.getUint32(at, true);
  const high = cursor.view.getInt32(at + 4, true);
  if (high === 0) return low;
  if (high < SAFE_HIGH && high > -SAFE_HIGH) return high * WORD + low;
  return toInteger(cursor.view.getBigInt64(at, true));
}

const USUAL_READERS: Readonly<Record<number, IntegerReader>> = {
  8: (cursor) => cursor.bytes[cursor.take(1)]!,
  16: (cursor) => cursor.view.getUint16(cursor.take(2), true),
  32: (cursor) => cursor.view.getUint32(cursor.take(4), true),
  64: readU64,
  [-8]: (cursor) => cursor.view.getInt8(cursor.take(1)),
  [-16]: (cursor) => cursor.view.getInt16(cursor.take(2), true),
  [-32]: (cursor) => cursor.view.getInt32(cursor.take(4), true),
  [-64]: readI64,
};

/** Surplus high bits of an odd width are dropped, as the Zig loader drops them. */
export function integerReader({ bits, signed }: IntType): IntegerReader {
  const usual = USUAL_READERS[signed ? -bits : bits];
  if (usual !== undefined) return usual;
  const size = byteWidth(bits);
  if (bits > 48) {
    const narrow = signed ? BigInt.asIntN : BigInt.asUintN;
    return (cursor) => toInteger(narrow(bits, unsignedAt(cursor.bytes, cursor.take(size), size)));
  }
  const span = 2 ** bits;
  const firstNegative = signed && bits > 0 ? span / 2 : span;
  return (cursor) => {
    const start = cursor.take(size);
    let value = 0;
    for (let at = start + size - 1; at >= start; at--) value = value * 256 + cursor.bytes[at]!;
    value %= span;
    return value < firstNegative ? value : value - span;
  };
}

/** Appends an integer as `size` bytes, low byte first and sign-extended. */
export function writeInteger(out: ByteBuffer, value: Integer, size: number): void {
  const bytes = out.reserve(size);
  const end = out.length + size;
  if (typeof value === "bigint") {
    for (let at = out.length; at < end; at++, value >>= 8n) bytes[at] = Number(value & 0xffn);
  } else {
    for (let at = out.length; at < end; at++, value = Math.floor(value / 256)) bytes[at] = value;
  }
  out.length = end;
}

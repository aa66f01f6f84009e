// The values of an array without children, as they are stored.
import { DateUnit, IntervalUnit, Type } from "@uwdata/flechette";
import { fixedBytes, rawBytes } from "../../codecs/declared/leaves.ts";
import { TextBuilder } from "../../columns/builder.ts";
import { take, takeFlatText } from "../../columns/copy/take.ts";
import { HEAP } from "../../columns/memory/arena.ts";
import type { IntArray, Vector } from "../../columns/vector.ts";
import { narrowed } from "../../codecs/declared/integers.ts";
import { type ArrowArray, misplaced, numbersIn } from "./arrays.ts";

const MS_PER_DAY = 86_400_000;
const VIEW_BYTES = 16;
const INLINE_BYTES = 12;

/** Unsigned ones of 32 and 64 bits come as the signed ones with the same bits. */
export function integersIn(
  bytes: Uint8Array,
  bits: number,
  length: number,
  signed = true,
): IntArray {
  if (bits === 64) return numbersIn(bytes, BigInt64Array, length);
  if (bits === 32) return numbersIn(bytes, Int32Array, length);
  if (signed) {
    return bits === 16 ? numbersIn(bytes, Int16Array, length) : numbersIn(bytes, Int8Array, length);
  }
  return new Int32Array(
    bits === 16 ? numbersIn(bytes, Uint16Array, length) : numbersIn(bytes, Uint8Array, length),
  );
}

/** Offsets, sizes or positions, which a sound file keeps within 32 bits. */
export function positionsIn(
  bytes: Uint8Array,
  bits: number,
  length: number,
  signed = true,
): Int32Array {
  const values = narrowed(integersIn(bytes, bits, length, signed));
  if (values instanceof Int32Array) return values;
  return values.BYTES_PER_ELEMENT < 4
    ? new Int32Array(values as Int16Array)
    : Int32Array.from(values as Float64Array, (value) => value < 2 ** 31 ? Number(value) : -1);
}

function texts({ buffers, length }: ArrowArray, bits: number): Vector {
  const offsets = length === 0 ? new Int32Array(1) : positionsIn(buffers[0]!(), bits, length + 1);
  const bytes = buffers[1]!();
  for (let i = 0; i < length; i++) if (offsets[i]! > offsets[i + 1]!) throw misplaced();
  const [start, end] = [offsets[0]!, offsets[length]!];
  if (start < 0 || end > bytes.length) throw misplaced();
  const own = start === 0 ? offsets : offsets.map((at) => at - start);
  return rawBytes(
    numbersIn(new Uint8Array(own.buffer, own.byteOffset), Uint32Array, length + 1),
    bytes.subarray(start, end),
  );
}

/** A view holds a short text, or says which buffer holds a long one. A null's may hold anything. */
function viewedTexts({ buffers, length }: ArrowArray, rows: Int32Array): Vector {
  const [views, ...data] = buffers.map((read) => read());
  const words = numbersIn(views!, Int32Array, length * 4);
  const builder = new TextBuilder(rows.length);
  for (const row of rows) {
    const size = words[4 * row]!;
    const bytes = size > INLINE_BYTES ? data[words[4 * row + 2]!] : views;
    const start = size > INLINE_BYTES ? words[4 * row + 3]! : row * VIEW_BYTES + 4;
    if (bytes === undefined || size < 0 || start < 0 || start + size > bytes.length) {
      throw misplaced();
    }
    builder.pushBytes(bytes, start, start + size);
  }
  return builder.finish();
}

function allValues(array: ArrowArray): Vector {
  const { type, length } = array;
  const read = array.buffers[0]!;
  const shape = { length, valid: null };
  const ints = (bits: number, signed?: boolean): Vector => ({
    kind: "int",
    ...shape,
    values: integersIn(read(), bits, length, signed),
  });
  const fixed = (width: number): Vector =>
    fixedBytes(numbersIn(read(), Uint8Array, width * length), width, length);
  switch (type.typeId) {
    case Type.Bool: {
      const bits = numbersIn(read(), Uint8Array, Math.ceil(length / 8));
      const values = new Uint8Array(length).map((_, i) => bits[i >>> 3]! >> (i & 7) & 1);
      return { kind: "bool", ...shape, values };
    }
    case Type.Int:
      return ints(type.bitWidth, type.signed);
    case Type.Time:
      return ints(type.bitWidth);
    case Type.Timestamp:
    case Type.Duration:
      return ints(64);
    case Type.Date: {
      if (type.unit === DateUnit.DAY) return ints(32);
      const ms = numbersIn(read(), BigInt64Array, length);
      const values = Float64Array.from(ms, (value) => Math.floor(Number(value) / MS_PER_DAY));
      return { kind: "int", ...shape, values };
    }
    case Type.Float: {
      if (type.precision === 0) return fixed(2);
      const values = type.precision === 1
        ? new Float64Array(numbersIn(read(), Float32Array, length))
        : numbersIn(read(), Float64Array, length);
      return { kind: "float", ...shape, values };
    }
    case Type.Decimal:
      return fixed(type.bitWidth / 8);
    case Type.Interval:
      return fixed(type.unit === IntervalUnit.YEAR_MONTH ? 4 : 8 * type.unit);
    case Type.FixedSizeBinary:
      return fixed(type.stride);
    case Type.Utf8:
    case Type.Binary:
      return texts(array, 32);
    default:
      return texts(array, 64);
  }
}

/** The values at some rows, none of which is null. */
export function rawValues(array: ArrowArray, rows: Int32Array): Vector {
  const { typeId } = array.type;
  if (typeId === Type.Utf8View || typeId === Type.BinaryView) return viewedTexts(array, rows);
  const all = allValues(array);
  let same = 0;
  while (same < rows.length && rows[same] === same) same++;
  if (same === all.length && same === rows.length) return all;
  return all.kind === "text" ? takeFlatText(all, rows, HEAP) : take(all, rows);
}

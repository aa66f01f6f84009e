// The whole numbers that lie behind ints, decimals and times, however a file stores them.
import { decimalText } from "../../columns/cast/decimal.ts";
import type { IntArray, IntVector, TextVector, Vector } from "../../columns/vector.ts";
import type { Meaning } from "./shape.ts";

const WORD = 2 ** 32;
/** A 64-bit integer whose high word is within this is a safe one. */
const SAFE_HIGH_WORD = 2 ** 21 - 1;
const JULIAN_EPOCH = 2_440_588;
const NANOS_PER_DAY = 86_400_000_000_000n;

export function wordsOf(values: BigInt64Array): Int32Array {
  return new Int32Array(values.buffer, values.byteOffset, values.length * 2);
}

/** 64-bit integers as numbers, if each is a safe one. It makes no bigint. */
export function narrowed(values: IntArray): IntArray {
  if (!(values instanceof BigInt64Array)) return values;
  const words = wordsOf(values);
  const small = new Int32Array(values.length);
  let i = 0;
  for (; i < small.length && words[2 * i + 1] === words[2 * i]! >> 31; i++) {
    small[i] = words[2 * i]!;
  }
  if (i === small.length) return small;
  const safe = new Float64Array(values.length);
  for (i = 0; i < safe.length; i++) {
    const high = words[2 * i + 1]!;
    if (high > SAFE_HIGH_WORD || high < -SAFE_HIGH_WORD) return values;
    safe[i] = high * WORD + (words[2 * i]! >>> 0);
  }
  return safe;
}

/** Each value as the nearest double, which is exact if it is a safe integer. */
export function nearestDoubles(raw: Vector, littleEndian = false): Float64Array {
  if (raw.kind === "int") {
    const values = narrowed(raw.values);
    return values instanceof BigInt64Array
      ? Float64Array.from(values, Number)
      : new Float64Array(values);
  }
  const { bytes, offsets, length } = raw as TextVector;
  const doubles = new Float64Array(length);
  const step = littleEndian ? -1 : 1;
  for (let row = 0; row < length; row++) {
    let left = offsets[row + 1]! - offsets[row]!;
    let at = littleEndian ? offsets[row + 1]! - 1 : offsets[row]!;
    let value = left > 0 && bytes[at]! > 127 ? -1 : 0;
    for (; left > 0; left--, at += step) value = value * 256 + bytes[at]!;
    doubles[row] = value;
  }
  return doubles;
}

/** The slow and exact way. An INT96 gives nanoseconds. */
export function exactReader(raw: Vector, meaning: Meaning): (row: number) => bigint {
  if (raw.kind !== "text") {
    const { values } = raw as IntVector;
    if (meaning.kind === "uint64") return (row) => BigInt.asUintN(64, BigInt(values[row]!));
    return (row) => BigInt(values[row]!);
  }
  const { bytes, offsets } = raw;
  if (meaning.kind === "int96") {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    return (row) =>
      view.getBigInt64(offsets[row]!, true) +
      BigInt(view.getInt32(offsets[row]! + 8, true) - JULIAN_EPOCH) * NANOS_PER_DAY;
  }
  const shift = (sum: bigint, byte: number): bigint => sum << 8n | BigInt(byte);
  const isLittle = meaning.kind === "decimal" && meaning.littleEndian;
  return (row) => {
    const own = bytes.subarray(offsets[row], offsets[row + 1]);
    if (own.length > 512) throw new RangeError("a decimal has more than a thousand digits");
    return BigInt.asIntN(
      own.length * 8,
      isLittle ? own.reduceRight(shift, 0n) : own.reduce(shift, 0n),
    );
  };
}

/** A decimal without the zeros that end it, but for one after the point. */
export function shortDecimal(units: bigint, scale: number): string {
  if (scale <= 0) return String(units * 10n ** BigInt(-scale));
  return decimalText(units, scale).replace(/(?<!\.)0+$/, "");
}

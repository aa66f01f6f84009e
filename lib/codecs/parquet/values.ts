// The values of one page, as they are stored.
import { MOST_OFFSET, VectorFull } from "../../columns/builder.ts";
import type { TextVector, Vector } from "../../columns/vector.ts";
import { fixedBytes, rawBytes } from "../declared/leaves.ts";
import { Cursor, unpackDeltas, unpackRuns } from "./packing.ts";

export interface Physical {
  readonly type: string;
  /** The bytes of each value; 0 for bools and byte arrays. */
  readonly width: number;
  /** Decodes floats in the encoding ALP. A job that has this cannot go to a worker. */
  readonly unpackFloats?: (cursor: Cursor, count: number) => ArrayLike<number>;
}

/** Below this many bytes a loop beats the call into the runtime. */
const SHORT = 32;

/** `bytes` starts its buffer. */
function fixed(bytes: Uint8Array, { type, width }: Physical, length: number): Vector {
  const { buffer } = bytes;
  const shape = { length, valid: null };
  if (type === "INT32") return { kind: "int", ...shape, values: new Int32Array(buffer) };
  if (type === "INT64") return { kind: "int", ...shape, values: new BigInt64Array(buffer) };
  if (type === "DOUBLE") return { kind: "float", ...shape, values: new Float64Array(buffer) };
  if (type !== "FLOAT") return fixedBytes(bytes, width, length);
  return { kind: "float", ...shape, values: new Float64Array(new Float32Array(buffer)) };
}

function plainByteArrays(cursor: Cursor, count: number): TextVector {
  const { bytes: page } = cursor;
  if (count * 4 > page.length - cursor.at) cursor.skip(count * 4);
  const offsets = new Uint32Array(count + 1);
  const bytes = new Uint8Array(page.length - cursor.at - count * 4);
  let to = 0;
  for (let i = 1; i <= count; offsets[i++] = to) {
    let from = cursor.skip(cursor.uint32());
    const end = cursor.at;
    if (end - from > SHORT) {
      bytes.set(page.subarray(from, end), to);
      to += end - from;
    } else while (from < end) bytes[to++] = page[from++]!;
  }
  return rawBytes(offsets, bytes.subarray(0, to));
}

function deltaLengths(cursor: Cursor, count: number): TextVector {
  const lengths = unpackDeltas(cursor, count, 1) as Int32Array;
  const offsets = new Uint32Array(count + 1);
  const start = cursor.at;
  for (let i = 0; i < count; i++) offsets[i + 1] = cursor.skip(lengths[i]!) + lengths[i]! - start;
  return rawBytes(offsets, cursor.bytes.slice(start, cursor.at));
}

/** Each value starts as the one before it does. */
function deltaPrefixes(cursor: Cursor, count: number, width: number): TextVector {
  const shared = unpackDeltas(cursor, count, 1) as Int32Array;
  const { offsets: ends, bytes: suffixes } = deltaLengths(cursor, count);
  const offsets = new Uint32Array(count + 1);
  for (let i = 0, size = 0; i < count; i++) {
    const fits = shared[i]! >= 0 && shared[i]! <= size;
    size = shared[i]! + ends[i + 1]! - ends[i]!;
    if (!fits || (width > 0 && size !== width)) throw new RangeError("a text has the wrong size");
    if (offsets[i]! + size > MOST_OFFSET) throw new VectorFull();
    offsets[i + 1] = offsets[i]! + size;
  }
  const bytes = new Uint8Array(offsets[count]!);
  for (let i = 0, to = 0; i < count; i++) {
    for (let n = 0; n < shared[i]!; n++) bytes[to++] = bytes[offsets[i - 1]! + n]!;
    for (let from = ends[i]!; from < ends[i + 1]!;) bytes[to++] = suffixes[from++]!;
  }
  return rawBytes(offsets, bytes);
}

function joinStreams(streams: Uint8Array, width: number, count: number): Uint8Array {
  const bytes = new Uint8Array(streams.length);
  for (let byte = 0, from = 0; byte < width; byte++) {
    for (let i = 0; i < count; i++) bytes[i * width + byte] = streams[from++]!;
  }
  return bytes;
}

function bools(cursor: Cursor, length: number, inRuns: boolean): Vector {
  const values = new Uint8Array(length);
  if (inRuns) {
    const wide = new Int32Array(length);
    unpackRuns(new Cursor(cursor.take(cursor.uint32())), 1, wide);
    values.set(wide);
  } else {
    const bits = cursor.take(Math.ceil(length / 8));
    for (let i = 0; i < length; i++) values[i] = bits[i >>> 3]! >> (i & 7) & 1;
  }
  return { kind: "bool", length, valid: null, values };
}

export function pageValues(
  cursor: Cursor,
  count: number,
  encoding: string,
  physical: Physical,
): Vector {
  const { type, width } = physical;
  if (count === 0) encoding = "PLAIN";
  if (type === "BOOLEAN" && (encoding === "PLAIN" || encoding === "RLE")) {
    return bools(cursor, count, encoding === "RLE");
  }
  if (encoding === "PLAIN") {
    if (type === "BYTE_ARRAY") return plainByteArrays(cursor, count);
    return fixed(cursor.take(count * width).slice(), physical, count);
  }
  if (encoding === "BYTE_STREAM_SPLIT" && width > 0) {
    return fixed(joinStreams(cursor.take(count * width), width, count), physical, count);
  }
  if (encoding === "DELTA_BINARY_PACKED" && (type === "INT32" || type === "INT64")) {
    const values = unpackDeltas(cursor, count, type === "INT32" ? 1 : 2);
    return { kind: "int", length: count, valid: null, values };
  }
  if (encoding === "DELTA_LENGTH_BYTE_ARRAY" && type === "BYTE_ARRAY") {
    return deltaLengths(cursor, count);
  }
  if (encoding === "DELTA_BYTE_ARRAY" && type.endsWith("BYTE_ARRAY")) {
    return deltaPrefixes(cursor, count, width);
  }
  if (encoding === "ALP" && physical.unpackFloats !== undefined) {
    const values = new Float64Array(physical.unpackFloats(cursor, count));
    return { kind: "float", length: values.length, valid: null, values };
  }
  throw new RangeError(`a page of ${type} has the encoding ${encoding}`);
}

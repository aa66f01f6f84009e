// The arrays of a record batch. Each buffer is read, and decompressed, only when it is asked for.
import { CompressionType, type DataType, Type, UnionMode, Version } from "@uwdata/flechette";
import { decompress } from "../../codecs/declared/decompress.ts";
import { checkExpansion } from "../../sources/plain/gzip.ts";
import type { Input } from "../../sources/plain/input.ts";
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import type { RecordBatch } from "./messages.ts";

export interface ArrowArray {
  readonly type: DataType;
  readonly length: number;
  /** A bit for each value, if any is null. */
  readonly validity: (() => Uint8Array) | undefined;
  /** Those after the validity. */
  readonly buffers: readonly (() => Uint8Array)[];
  readonly children: readonly ArrowArray[];
}

export function misplaced(): RangeError {
  return new RangeError("a value lies outside its array");
}

export function checkLength(length: number, path: string): number {
  if (!(length >= 0)) throw misplaced();
  if (length <= LIMITS.decodedValues) return length;
  const hint = "write the file again with smaller batches";
  throw new ZiqError("limit", "a record batch is too large to hold in memory", { path, hint });
}

/** The first `length` numbers of a buffer. */
export function numbersIn<T>(
  bytes: Uint8Array,
  Numbers: {
    new (buffer: ArrayBufferLike, at: number, length: number): T;
    BYTES_PER_ELEMENT: number;
  },
  length: number,
): T {
  const size = Numbers.BYTES_PER_ELEMENT;
  if (length * size > bytes.length) throw misplaced();
  const aligned = bytes.byteOffset % size === 0 ? bytes : bytes.slice();
  return new Numbers(aligned.buffer, aligned.byteOffset, length);
}

function bufferCount(type: DataType, variadic: () => number): number {
  switch (type.typeId) {
    case Type.Null:
    case Type.RunEndEncoded:
    case Type.Struct:
    case Type.FixedSizeList:
      return 0;
    case Type.Union:
      return type.mode === UnionMode.Dense ? 2 : 1;
    case Type.Utf8:
    case Type.LargeUtf8:
    case Type.Binary:
    case Type.LargeBinary:
    case Type.ListView:
    case Type.LargeListView:
      return 2;
    case Type.Utf8View:
    case Type.BinaryView:
      return 1 + variadic();
    default:
      return 1;
  }
}

export function arraysOf(
  input: Input,
  batch: RecordBatch,
  types: readonly DataType[],
): ArrowArray[] {
  const [nodes, regions] = [batch.nodes.values(), batch.regions.values()];
  const variadic = (batch.variadic ?? []).values();
  const next = <T>(items: Iterator<T, undefined>): T => {
    const { value } = items.next();
    if (value === undefined) throw new RangeError("a batch lacks some of its columns");
    return value;
  };
  const nextBuffer = (): () => Uint8Array => {
    const { offset, length } = next(regions);
    return () => {
      if (offset < 0 || length < 0 || batch.start + offset + length > batch.end) throw misplaced();
      const bytes = input.read(batch.start + offset, batch.start + offset + length);
      if (!batch.compression || length === 0) return bytes;
      const size = Number(new DataView(bytes.buffer).getBigInt64(0, true));
      checkExpansion(input.size, size, input.name);
      const codec = batch.compression.codec === CompressionType.ZSTD ? "ZSTD" : "LZ4_FRAME";
      return decompress(bytes.subarray(8), size, size === -1 ? "UNCOMPRESSED" : codec);
    };
  };
  const arrayOf = (type: DataType): ArrowArray => {
    const { length, nullCount } = next(nodes);
    const hasValidity = type.typeId === Type.Union
      ? batch.version < Version.V5
      : type.typeId !== Type.Null && type.typeId !== Type.RunEndEncoded;
    const validity = hasValidity ? nextBuffer() : undefined;
    const buffers: (() => Uint8Array)[] = [];
    for (let left = bufferCount(type, () => next(variadic)); left > 0; left--) {
      buffers.push(nextBuffer());
    }
    const children = "children" in type ? type.children.map(({ type }) => arrayOf(type)) : [];
    checkLength(length, input.name);
    return { type, length, validity: nullCount > 0 ? validity : undefined, buffers, children };
  };
  return types.map(arrayOf);
}

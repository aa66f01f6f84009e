// Hashes for tables in memory. They are never stored, so the seed can differ in every process,
// which keeps a crafted file from making every key collide.
import { ByteBuffer } from "../../text/byte_buffer.ts";
import { fitsInt64 } from "../../text/integer.ts";
import { UUID_BYTES, writeUuid } from "../../text/uuid.ts";
import type { Value, ValueType } from "../types.ts";
import { isWide, type Vector } from "../vector.ts";

export const HASH_SEED: number = Math.random() * 2 ** 32 | 0;
const doubleBits = new DataView(new ArrayBuffer(8));
/** Brings every bit of a wide int into 64. */
const WIDE_MODULUS = 2n ** 62n + BigInt(HASH_SEED) * 2n + 1n;

function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ product >>> 15;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function hashBytes(view: DataView, start: number, end: number): number {
  let hash = HASH_SEED + end - start | 0;
  let at = start;
  for (; at + 4 <= end; at += 4) hash = mix(hash, view.getInt32(at, true));
  let tail = 0;
  for (; at < end; at++) tail = tail << 8 | view.getUint8(at);
  return mix(mix(hash, tail), HASH_SEED);
}

function hashNumber(value: number | bigint): number {
  if (typeof value === "bigint") {
    doubleBits.setBigInt64(0, fitsInt64(value) ? value : value % WIDE_MODULUS);
  } else if (Number.isSafeInteger(value)) {
    return mix(mix(HASH_SEED, value / 2 ** 32 - +(value < 0) | 0), value | 0);
  } else doubleBits.setFloat64(0, value === value ? value : 0.5);
  return mix(mix(HASH_SEED, doubleBits.getInt32(0)), doubleBits.getInt32(4));
}

/** A hash for each row of a scalar vector. Equal values hash alike, whatever their encoding. */
export function hashRows(vector: Vector): Int32Array {
  const hashes = new Int32Array(vector.length);
  if (vector.kind === "text") {
    const { offsets, codes } = vector;
    const view = viewOf(vector.bytes);
    for (let row = 0; row < hashes.length; row++) {
      const entry = codes === null ? row : codes[row]!;
      hashes[row] = hashBytes(view, offsets[entry]!, offsets[entry + 1]!);
    }
  } else if (vector.kind === "uuid") {
    const view = viewOf(vector.bytes);
    for (let row = 0; row < hashes.length; row++) {
      hashes[row] = hashBytes(view, row * UUID_BYTES, (row + 1) * UUID_BYTES);
    }
  } else if ("values" in vector) {
    const values = isWide(vector) ? vector.wide : vector.values;
    for (let row = 0; row < hashes.length; row++) {
      const value = values[row]!;
      const safe = typeof value === "bigint" && Number.isSafeInteger(Number(value));
      hashes[row] = hashNumber(safe ? Number(value) : value);
    }
  }
  return hashes;
}

const scratch = new ByteBuffer(1024);
const scratchView = viewOf(scratch.bytes);

/** The hash that `hashRows` gives a non-null scalar. */
export function hashValue(type: ValueType, value: Value): number {
  if (typeof value !== "string") {
    return hashNumber(typeof value === "bigint" ? value : Number(value));
  }
  if (type.kind === "uuid") {
    writeUuid(value, scratch.bytes);
    return hashBytes(scratchView, 0, UUID_BYTES);
  }
  const buffer = value.length * 3 <= scratch.bytes.length ? scratch : new ByteBuffer();
  buffer.length = 0;
  buffer.text(value);
  return hashBytes(buffer === scratch ? scratchView : viewOf(buffer.bytes), 0, buffer.length);
}

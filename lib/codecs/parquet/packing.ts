// Parquet's ways to pack integers.
import type { IntArray } from "../../columns/vector.ts";

/** A place in a page. Reading past its end throws. */
export class Cursor {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  at = 0;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** Returns where the bytes that it passed start. */
  skip(count: number): number {
    if (!(count >= 0 && this.at + count <= this.bytes.length)) {
      throw new RangeError("a page ends too early");
    }
    return (this.at += count) - count;
  }

  take(count: number): Uint8Array {
    return this.bytes.subarray(this.skip(count), this.at);
  }

  byte(): number {
    return this.bytes[this.skip(1)]!;
  }

  uint32(): number {
    return this.view.getUint32(this.skip(4), true);
  }

  varint(): number {
    for (let value = 0, unit = 1; unit < 2 ** 35; unit *= 128) {
      const byte = this.byte();
      value += (byte & 127) * unit;
      if (byte < 128) return value;
    }
    throw new RangeError("a count is too large");
  }

  /** A signed 64-bit integer, as its low and high words. */
  zigzag(): [low: number, high: number] {
    let value = 0n;
    for (let shift = 0n, byte = 128; byte > 127 && shift < 70n; shift += 7n) {
      value |= BigInt((byte = this.byte()) & 127) << shift;
    }
    value = value >> 1n ^ -(value & 1n);
    return [Number(BigInt.asIntN(32, value)), Number(BigInt.asIntN(32, value >> 32n))];
  }
}

/** Up to 32 bits from any bit on. Those past the end are zero. */
function bitsAt(bytes: Uint8Array, start: number, bit: number, width: number): number {
  const at = start + Math.floor(bit / 8);
  const shift = bit & 7;
  let word = (bytes[at]! | bytes[at + 1]! << 8 | bytes[at + 2]! << 16 | bytes[at + 3]! << 24) >>>
    shift;
  if (shift + width > 32) word |= bytes[at + 4]! << 32 - shift;
  return width === 32 ? word | 0 : word & ~(-1 << width);
}

/** Fills `out` from `to` up to `end`. */
function unpackBits(cursor: Cursor, width: number, out: Int32Array, to: number, end: number): void {
  const { bytes, view, at } = cursor;
  const mask = ~(-1 << width);
  let bit = 0;
  // Where a whole word can be read, one read holds a value.
  const room = Math.min(bytes.length - 4 - at, 2 ** 27) * 8;
  const quick = width > 25 ? to : Math.min(end, to + Math.floor(room / (width || 1)));
  for (; to < quick; to++, bit += width) {
    out[to] = view.getInt32(at + (bit >>> 3), true) >>> (bit & 7) & mask;
  }
  for (; to < end; to++, bit += width) out[to] = bitsAt(bytes, at, bit, width);
}

/** Fills `out` from runs of one value and runs of packed ones. */
export function unpackRuns(cursor: Cursor, width: number, out: Int32Array): void {
  if (width > 32) throw new RangeError("a page has values of more than 32 bits");
  for (let to = 0, end; to < out.length; to = end) {
    const header = cursor.varint();
    const count = Math.floor(header / 2);
    if (header % 2 === 0) {
      end = Math.min(out.length, to + count);
      const value = bitsAt(cursor.bytes, cursor.skip((width + 7) >> 3), 0, width);
      out.fill(value, to, end);
    } else {
      end = Math.min(out.length, to + count * 8);
      unpackBits(cursor, width, out, to, end);
      cursor.skip(Math.ceil((end - to) * width / 8));
    }
  }
}

/** Whether runs are just one, of at least `count` times a value. */
export function isOneRun(runs: Uint8Array, value: number, count: number): boolean {
  const cursor = new Cursor(runs);
  const header = cursor.varint();
  return header % 2 === 0 && header / 2 >= count && runs[cursor.at] === value;
}

/** The oldest packing of levels, whose bits run from the highest down. */
export function unpackBackwards(bytes: Uint8Array, width: number, out: Int32Array): void {
  for (let bit = 0; bit < out.length * width; bit++) {
    const i = Math.floor(bit / width);
    out[i] = out[i]! << 1 | bytes[bit >>> 3]! >> 7 - (bit & 7) & 1;
  }
}

/** DELTA_BINARY_PACKED. The sums wrap around, so they are made in words. */
export function unpackDeltas(cursor: Cursor, count: number, words: 1 | 2): IntArray {
  const out = new Int32Array(count * words);
  const blockSize = cursor.varint();
  const miniblocks = cursor.varint();
  const each = blockSize / miniblocks;
  if (cursor.varint() !== count || !Number.isInteger(each / 8) || each === 0) {
    throw new RangeError("a page of differences has the wrong size");
  }
  let [low, high] = cursor.zigzag();
  out.set([low, high].slice(0, Math.min(words, out.length)));
  for (let done = 1; done < count;) {
    const [leastLow, leastHigh] = cursor.zigzag();
    for (const width of cursor.take(miniblocks)) {
      if (done === count) break;
      if (width > 64) throw new RangeError("a page has values of more than 64 bits");
      const length = Math.min(each, count - done);
      const start = cursor.skip(Math.ceil(length * width / 8));
      cursor.at = Math.min(start + each * width / 8, cursor.bytes.length);
      for (let i = 0; i < length; i++, done++) {
        const extra = bitsAt(cursor.bytes, start, i * width, Math.min(width, 32));
        const sum = (low >>> 0) + (leastLow >>> 0) + (extra >>> 0);
        out[done * words] = low = sum | 0;
        if (words === 1) continue;
        const above = width > 32 ? bitsAt(cursor.bytes, start, i * width + 32, width - 32) : 0;
        out[done * 2 + 1] = high = high + leastHigh + above + Math.floor(sum / 2 ** 32) | 0;
      }
    }
  }
  return words === 1 ? out : new BigInt64Array(out.buffer);
}

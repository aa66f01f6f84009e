// Workers load no package, so Snappy and LZ4 are here. The runtime has the other codecs.
import zlib from "node:zlib";
import { instantiate, WASM_FREE_FROM, WASM_PAGE_BYTES } from "../../columns/compiled/wasm.ts";
import { SNAPPY_WASM } from "./snappy_wasm.ts";

export const CODECS = [
  "UNCOMPRESSED",
  "SNAPPY",
  "GZIP",
  "BROTLI",
  "ZSTD",
  "LZ4",
  "LZ4_RAW",
] as const;
export type Codec = (typeof CODECS)[number] | "LZ4_FRAME";

/** Short copies go eight bytes at a time, and may run this far past their end. */
const SLACK = 16;
const SHORT_COPY = 64;
/** The most that one byte of Snappy or LZ4 can stand for. */
const MOST_GROWTH = 256;
const QUICK_LEAST_BYTES = 4096;
/** Room for any usual page. What is never touched costs nothing. */
const QUICK_PAGES = 256;

function damaged(): RangeError {
  return new RangeError("compressed data is damaged");
}

/** Output that is made of literal bytes, and of repeats of its own. */
class Window {
  readonly bytes: Uint8Array;
  readonly #view: DataView;
  readonly #input: Uint8Array;
  readonly #inputView: DataView;
  readonly #size: number;

  constructor(input: Uint8Array, size: number) {
    if (size > input.length * MOST_GROWTH) throw damaged();
    this.bytes = new Uint8Array(size + SLACK);
    this.#view = new DataView(this.bytes.buffer);
    this.#input = input;
    this.#inputView = new DataView(input.buffer, input.byteOffset, input.length);
    this.#size = size;
  }

  literal(to: number, from: number, length: number): void {
    const input = this.#input;
    if (to + length > this.#size || from + length > input.length) throw damaged();
    if (length > SHORT_COPY || from + length + SLACK > input.length) {
      return this.bytes.set(input.subarray(from, from + length), to);
    }
    for (let i = 0; i < length; i += 8) {
      this.#view.setInt32(to + i, this.#inputView.getInt32(from + i, true), true);
      this.#view.setInt32(to + i + 4, this.#inputView.getInt32(from + i + 4, true), true);
    }
  }

  repeat(to: number, distance: number, length: number): void {
    if (to + length > this.#size || distance <= 0 || distance > to) throw damaged();
    const view = this.#view;
    const end = to + length;
    if (distance < 4) {
      for (const { bytes } = this; to < end; to++) bytes[to] = bytes[to - distance]!;
    }
    for (; to < end; to += 8) {
      view.setInt32(to, view.getInt32(to - distance, true), true);
      view.setInt32(to + 4, view.getInt32(to + 4 - distance, true), true);
    }
  }
}

function unsnappy(input: Uint8Array, size: number): Uint8Array {
  const window = new Window(input, size);
  let at = 0;
  let to = 0;
  while (input[at++]! > 127);
  while (at < input.length) {
    const tag = input[at++]!;
    let length = (tag >> 2) + 1;
    if ((tag & 3) === 0) {
      if (length > 60) {
        const count = length - 60;
        length = 1;
        for (let i = 0; i < count; i++) length += input[at++]! << 8 * i;
        if (length <= 0) throw damaged();
      }
      window.literal(to, at, length);
      at += length;
    } else {
      let distance = input[at++]! | 0;
      if ((tag & 3) === 1) {
        length = (tag >> 2 & 7) + 4;
        distance |= tag >> 5 << 8;
      } else distance |= input[at++]! << 8;
      if ((tag & 3) === 3) distance |= input[at++]! << 16 | input[at++]! << 24;
      window.repeat(to, distance, length);
    }
    to += length;
  }
  return window.bytes.subarray(0, to);
}

interface SnappyExports {
  unsnappy(input: number, length: number, out: number, size: number): number;
}

let snappy: ReturnType<typeof instantiate<SnappyExports>> | null;

/** `unsnappy` in WebAssembly. Undefined for a size that does not repay it, or where there is none. */
function quickUnsnappy(input: Uint8Array, size: number): Uint8Array | undefined {
  const outAt = WASM_FREE_FROM + input.length + SHORT_COPY;
  if (size < QUICK_LEAST_BYTES || outAt + size + SHORT_COPY > QUICK_PAGES * WASM_PAGE_BYTES) return;
  if (snappy === undefined) snappy = instantiate<SnappyExports>(SNAPPY_WASM, QUICK_PAGES) ?? null;
  if (snappy === null) return undefined;
  const bytes = new Uint8Array(snappy.memory.buffer);
  bytes.set(input, WASM_FREE_FROM);
  const length = snappy.exports.unsnappy(WASM_FREE_FROM, input.length, outAt, size);
  if (length < 0) throw damaged();
  return bytes.slice(outAt, outAt + length);
}

/** Returns where the output ends. */
function lz4Block(input: Uint8Array, at: number, end: number, window: Window, to: number): number {
  if (end > input.length) throw damaged();
  while (at < end) {
    const token = input[at++]!;
    let length = token >> 4;
    for (let more = length === 15; more; more = input[at++] === 255) length += input[at]! | 0;
    window.literal(to, at, length);
    to += length;
    if ((at += length) >= end) break;
    const distance = input[at++]! | input[at++]! << 8;
    length = (token & 15) + 4;
    for (let more = length === 19; more; more = input[at++] === 255) length += input[at]! | 0;
    window.repeat(to, distance, length);
    to += length;
  }
  return to;
}

/** Where each block of Hadoop's framing starts and ends, if the input has that framing. */
function hadoopBlocks(view: DataView, size: number): [number, number][] | undefined {
  const blocks: [number, number][] = [];
  let at = 0;
  while (at + 8 <= view.byteLength) {
    size -= view.getUint32(at);
    blocks.push([at + 8, at += 8 + view.getUint32(at + 4)]);
  }
  return at === view.byteLength && size === 0 ? blocks : undefined;
}

function unlz4(input: Uint8Array, size: number, codec: Codec): Uint8Array {
  const window = new Window(input, size);
  const view = new DataView(input.buffer, input.byteOffset, input.length);
  let to = 0;
  if (codec === "LZ4_FRAME") {
    const flags = view.getUint8(4);
    let at = 7 + (flags & 8) + 4 * (flags & 1);
    for (let header; (header = view.getInt32(at, true)) !== 0;) {
      const length = header & 0x7fffffff;
      if (header < 0) window.literal(to, at + 4, length);
      to = header < 0 ? to + length : lz4Block(input, at + 4, at + 4 + length, window, to);
      at += 4 + length + (flags & 16 ? 4 : 0);
    }
  } else {
    const framed = codec === "LZ4" ? hadoopBlocks(view, size) : undefined;
    for (const [at, end] of framed ?? [[0, input.length]]) {
      to = lz4Block(input, at, end, window, to);
    }
  }
  return window.bytes.subarray(0, to);
}

function unpack(input: Uint8Array, size: number, codec: Codec): Uint8Array {
  if (codec === "SNAPPY") return quickUnsnappy(input, size) ?? unsnappy(input, size);
  if (codec.startsWith("LZ4")) return unlz4(input, size, codec);
  const inflate = codec === "GZIP"
    ? zlib.gunzipSync
    : codec === "ZSTD"
    ? zlib.zstdDecompressSync
    : zlib.brotliDecompressSync;
  const chunkSize = Math.min(size + 64, 2 ** 22);
  const { buffer, byteOffset, length } = inflate(input, { maxOutputLength: size, chunkSize });
  return new Uint8Array(buffer, byteOffset, length);
}

/** The `size` bytes that the input stands for. */
export function decompress(input: Uint8Array, size: number, codec: Codec): Uint8Array {
  if (codec === "UNCOMPRESSED") return input;
  const output = size === 0 ? new Uint8Array() : unpack(input, size, codec);
  if (output.length !== size) throw damaged();
  return output;
}

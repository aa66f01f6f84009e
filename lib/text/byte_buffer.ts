import { encodeUtf8Into } from "./utf8.ts";

/** Below this many bytes a loop beats the call into the runtime. */
const SHORT = 48;

/** A growable byte buffer. A hot loop may `reserve`, then fill `bytes` and set `length` itself. */
export class ByteBuffer {
  bytes: Uint8Array;
  length = 0;

  constructor(capacity = 256) {
    this.bytes = new Uint8Array(capacity);
  }

  /** Makes room for `extra` more bytes and returns the array to write them into. */
  reserve(extra: number): Uint8Array {
    return this.length + extra > this.bytes.length ? this.#grow(extra) : this.bytes;
  }

  /** Apart from `reserve`, so that it stays small enough to be inlined everywhere. */
  #grow(extra: number): Uint8Array {
    const grown = new Uint8Array(Math.max(this.length + extra, this.bytes.length * 2));
    grown.set(this.view());
    return this.bytes = grown;
  }

  byte(value: number): void {
    this.reserve(1)[this.length++] = value;
  }

  append(source: Uint8Array, start = 0, end = source.length): void {
    const bytes = this.reserve(end - start);
    let at = this.length;
    this.length += end - start;
    if (end - start > SHORT) bytes.set(source.subarray(start, end), at);
    else for (let i = start; i < end; i++) bytes[at++] = source[i]!;
  }

  /** Appends text as UTF-8. */
  text(text: string): void {
    const bytes = this.reserve(text.length * 3);
    if (text.length <= SHORT) {
      let i = 0;
      for (let code; i < text.length && (code = text.charCodeAt(i)) < 0x80; i++) {
        bytes[this.length + i] = code;
      }
      if (i === text.length) return void (this.length += i);
    }
    this.length += encodeUtf8Into(text, bytes.subarray(this.length));
  }

  /** What was written, without a copy: valid until the next write. */
  view(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  }

  /** A copy of what was written; the buffer is emptied for reuse. */
  take(): Uint8Array {
    const copy = this.bytes.slice(0, this.length);
    this.length = 0;
    return copy;
  }
}

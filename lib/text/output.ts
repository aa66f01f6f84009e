import { ByteBuffer } from "./byte_buffer.ts";
import { encodeUtf8 } from "./utf8.ts";

/** Words are stored whole, so the last one may reach this far past what is kept of it. */
const OVERHANG = 4;

/** Fixed text, as little-endian words. */
export interface Literal {
  readonly words: Int32Array;
  readonly length: number;
}

export function literal(text: string): Literal {
  const bytes = encodeUtf8(text);
  const words = new Int32Array((bytes.length + 3) >> 2);
  bytes.forEach((byte, i) => words[i >> 2]! |= byte << (i & 3) * 8);
  return { words, length: bytes.length };
}

export function wordsOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** A byte buffer that is filled four bytes at a time. */
export class Output extends ByteBuffer {
  #words = wordsOf(this.bytes);
  #viewed = this.bytes;

  /** Makes room for `extra` more bytes and returns the view to store words through. */
  room(extra: number): DataView {
    if (this.length + extra + OVERHANG > this.#viewed.length) {
      this.#viewed = this.reserve(extra + OVERHANG);
      this.#words = wordsOf(this.#viewed);
    } else if (this.#viewed !== this.bytes) {
      this.#viewed = this.bytes;
      this.#words = wordsOf(this.bytes);
    }
    return this.#words;
  }

  literal({ words, length }: Literal): void {
    const view = this.room(length);
    const at = this.length;
    for (let i = 0; i < words.length; i++) view.setInt32(at + i * 4, words[i]!, true);
    this.length = at + length;
  }
}

/** Appends the value in one row of the vector that it was made for. */
export type CellWriter = (out: Output, row: number) => void;

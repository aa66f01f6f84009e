import { Buffer } from "node:buffer";
import { LIMITS } from "../../text/limits.ts";
import { counted } from "../../text/printable.ts";
import { tryDecodeUtf8 } from "../../text/utf8.ts";
import { LENGTH_BYTES } from "./measure.ts";

/** The bytes ran out. More of the file may be all that is needed. */
export class Shortfall {
  /** The position that the value reaches at least. */
  readonly needed: number;
  /** Where the length that asks for so much is stored, if a length does. */
  readonly lengthAt: number | undefined;

  constructor(needed: number, lengthAt?: number) {
    this.needed = needed;
    this.lengthAt = lengthAt;
  }
}

/** The bytes are not a value of the type. */
export class Malformed {
  readonly reason: string;
  readonly at: number;
  readonly isPastLimit: boolean;

  constructor(reason: string, at: number, isPastLimit = false) {
    this.reason = reason;
    this.at = at;
    this.isPastLimit = isPastLimit;
  }
}

/** Short strings are cut from one decoding of this many bytes: a call for each costs far more. */
const TEXT_WINDOW = 16_384;
const SHORT_TEXT = 256;

/** A position in some bytes. Readers move it, and throw `Shortfall` or `Malformed`. */
export class Cursor {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly end: number;
  at = 0;
  /** How many more items may take no bytes. The size of the input cannot bound those. */
  emptyItems: number = LIMITS.emptyItems;
  #text = "";
  #textStart = 0;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.end = bytes.length;
  }

  /** Steps over `size` bytes and returns where they start. */
  take(size: number): number {
    const start = this.at;
    if (size > this.end - start) throw new Shortfall(start + size);
    this.at = start + size;
    return start;
  }

  flag(): boolean {
    return this.bytes[this.take(1)] !== 0;
  }

  /** Reads a slice's length, and checks it before anything is allocated for it. */
  length(itemBytes: number): number {
    const start = this.take(LENGTH_BYTES);
    const low = this.view.getUint32(start, true);
    const high = this.view.getUint32(start + 4, true);
    const length = high === 0 ? low : high * 2 ** 32 + low;
    if (itemBytes === 0) this.allowEmpty(length, start);
    else if (length * itemBytes > this.end - this.at) {
      throw new Shortfall(this.at + length * itemBytes, start);
    }
    return length;
  }

  /** Checks that `count` items can follow. */
  expect(count: number, itemBytes: number): void {
    if (itemBytes === 0) this.allowEmpty(count);
    else if (count * itemBytes > this.end - this.at) {
      throw new Shortfall(this.at + count * itemBytes);
    }
  }

  allowEmpty(count: number, at = this.at): void {
    if (count > this.emptyItems) {
      const limit = counted(LIMITS.emptyItems, "item");
      throw new Malformed(`there are more than the limit of ${limit} that take no bytes`, at, true);
    }
    this.emptyItems -= count;
  }

  /** Reads a slice of bytes: a string if it is UTF-8, and otherwise a copy. */
  text(): string | Uint8Array {
    const length = this.length(1);
    const { bytes, at: start } = this;
    const end = this.at = start + length;
    let seen = length > SHORT_TEXT ? 0x80 : 0;
    if (seen === 0) { for (let i = start; i < end; i++) seen |= bytes[i]!; }
    if (seen >= 0x80) {
      return tryDecodeUtf8(bytes, start, end) ?? new Uint8Array(bytes.subarray(start, end));
    }
    if (start < this.#textStart || end > this.#textStart + this.#text.length) {
      // Reading backwards, as a sorted timeline does, would waste most of a wide window.
      const wanted = start < this.#textStart ? length : Math.max(length, this.#text.length * 2);
      const size = Math.min(wanted, TEXT_WINDOW, this.end - start);
      this.#text = Buffer.from(bytes.buffer, bytes.byteOffset + start, size).toString("latin1");
      this.#textStart = start;
    }
    return this.#text.substring(start - this.#textStart, end - this.#textStart);
  }
}

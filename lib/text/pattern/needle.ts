/** Bytes to look for. A search skips ahead as Horspool's does, and never goes back, as KMP's. */
export class Needle {
  readonly length: number;
  readonly #bytes: Uint8Array;
  /** How far a window may move, by its last byte. */
  readonly #skips: Int32Array;
  /** How much is still matched when the byte after a match of each length differs. */
  readonly #borders: Int32Array;

  constructor(bytes: Uint8Array) {
    const length = this.length = bytes.length;
    this.#bytes = bytes;
    this.#skips = new Int32Array(256).fill(length);
    bytes.forEach((byte, i) => this.#skips[byte] = length - 1 - i);
    this.#borders = new Int32Array(length + 1);
    for (let i = 1, border = 0; i < length; i++) {
      while (border > 0 && bytes[i] !== bytes[border]) border = this.#borders[border]!;
      if (bytes[i] === bytes[border]) border++;
      this.#borders[i + 1] = border;
    }
  }

  isAt(text: Uint8Array, at: number): boolean {
    const bytes = this.#bytes;
    for (let i = 0; i < bytes.length; i++) if (text[at + i] !== bytes[i]) return false;
    return true;
  }

  /** Where the first occurrence in a range ends, or -1. */
  endIn(text: Uint8Array, start: number, end: number): number {
    const { length } = this;
    const bytes = this.#bytes;
    const skips = this.#skips;
    if (length === 0) return start;
    for (let at = start; at + length <= end;) {
      const skip = skips[text[at + length - 1]!]!;
      at += skip;
      if (skip > 0) continue;
      let matched = 0;
      do {
        const byte = text[at++];
        while (matched > 0 && byte !== bytes[matched]) matched = this.#borders[matched]!;
        if (byte === bytes[matched] && ++matched === length) return at;
      } while (matched > 0 && at < end);
    }
    return -1;
  }
}

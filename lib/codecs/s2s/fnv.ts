// 64-bit FNV-1a on two 32-bit halves, which is many times faster than on bigints.

/** The prime is 2^40 + 0x1b3. */
const PRIME_LOW = 0x1b3;
/** Its inverse modulo 2^32: multiplying by this undoes a step, one half after the other. */
const INVERSE_LOW = 0xaff6957b | 0;

export const HASH_BYTES = 8;

/** A hash in progress. It can take in text, or give it back up. */
export class Fnv {
  low = 0x84222325 | 0;
  high = 0xcbf29ce4 | 0;

  /** The state that a stored hash is. */
  static of(hash: Uint8Array): Fnv {
    const view = new DataView(hash.buffer, hash.byteOffset, HASH_BYTES);
    return new Fnv().set(view.getInt32(0, true), view.getInt32(4, true));
  }

  set(low: number, high: number): this {
    this.low = low;
    this.high = high;
    return this;
  }

  add(text: Uint8Array): this {
    let { low, high } = this;
    for (let i = 0; i < text.length; i++) {
      low ^= text[i]!;
      const carry = ((low >>> 16) * PRIME_LOW + ((low & 0xffff) * PRIME_LOW >>> 16)) >>> 16;
      high = Math.imul(high, PRIME_LOW) + (low << 8) + carry | 0;
      low = Math.imul(low, PRIME_LOW);
    }
    return this.set(low, high);
  }

  /** Goes back to the state from which adding `text` leads here. */
  remove(text: Uint8Array): this {
    let { low, high } = this;
    for (let i = text.length - 1; i >= 0; i--) {
      const lowBefore = Math.imul(low, INVERSE_LOW);
      const carry = ((lowBefore >>> 16) * PRIME_LOW + ((lowBefore & 0xffff) * PRIME_LOW >>> 16)) >>>
        16;
      high = Math.imul(high - (lowBefore << 8) - carry | 0, INVERSE_LOW);
      low = lowBefore ^ text[i]!;
    }
    return this.set(low, high);
  }

  /** As it is stored: low byte first. */
  bytes(): Uint8Array {
    const view = new DataView(new ArrayBuffer(HASH_BYTES));
    view.setInt32(0, this.low, true);
    view.setInt32(4, this.high, true);
    return new Uint8Array(view.buffer);
  }

  /** A key for a map. */
  toString(): string {
    return `${this.low},${this.high}`;
  }
}

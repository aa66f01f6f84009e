export function newBitmap(bits: number): Uint8Array {
  return new Uint8Array((bits + 7) >>> 3);
}

/** False past the end, so a bitmap need not grow with its rows. */
export function hasBit(bitmap: Uint8Array, index: number): boolean {
  return index >>> 3 < bitmap.length && (bitmap[index >>> 3]! & 1 << (index & 7)) !== 0;
}

export function setBit(bitmap: Uint8Array, index: number): void {
  bitmap[index >>> 3]! |= 1 << (index & 7);
}

export function clearBit(bitmap: Uint8Array, index: number): void {
  bitmap[index >>> 3]! &= ~(1 << (index & 7));
}

/** How many of the first `bits` bits are set. */
export function countBits(bitmap: Uint8Array, bits: number): number {
  let count = 0;
  const end = Math.min(bits, bitmap.length * 8);
  for (let i = 0; i < end; i++) count += bitmap[i >>> 3]! >> (i & 7) & 1;
  return count;
}

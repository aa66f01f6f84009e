type Growable = Float64Array | Int32Array | Uint32Array | Uint8Array;

/** Pages that are never touched cost nothing, so past this an array is better copied less often. */
const LARGE_BYTES = 4 * 2 ** 20;
const MOST_GROWTH_BYTES = 2 ** 30;

export function grownLength(
  { length, byteLength }: { length: number; byteLength: number },
): number {
  return length * (byteLength >= LARGE_BYTES && byteLength * 4 <= MOST_GROWTH_BYTES ? 4 : 2);
}

/** `array`, or a longer copy of it with room for `length` numbers. */
export function withRoom<T extends Growable>(array: T, length: number): T {
  if (array.length >= length) return array;
  const grown = new (array.constructor as new (length: number) => T)(
    Math.max(length, grownLength(array)),
  );
  grown.set(array);
  return grown;
}

/** A copy of `array` that is at least twice as long, and never empty. */
export function doubled<T extends Growable>(array: T): T {
  return withRoom(array, array.length + 1);
}

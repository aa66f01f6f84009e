type Growable = Float64Array | Int32Array | Uint32Array | Uint8Array;

/** `array`, or a longer copy of it with room for `length` numbers. */
export function withRoom<T extends Growable>(array: T, length: number): T {
  if (array.length >= length) return array;
  const grown = new (array.constructor as new (length: number) => T)(
    Math.max(length, array.length * 2),
  );
  grown.set(array);
  return grown;
}

/** A copy of `array` that is twice as long, and never empty. */
export function doubled<T extends Growable>(array: T): T {
  return withRoom(array, array.length + 1);
}

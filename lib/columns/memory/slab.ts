// On Deno every new typed array is a call to the system's allocator, which costs twenty times as
// much as a view does, and a small query makes dozens. Bun makes them more cheaply than views.

export interface ArrayType<T> {
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): T;
  new (buffer: ArrayBuffer, byteOffset: number, length: number): T;
}

/** An array that is kept holds its whole slab, so a slab is small. */
const SLAB_BYTES = 4096;
const MOST_SLICE_BYTES = "Deno" in globalThis ? 256 : -1;

let slab = new ArrayBuffer(0);
let top = SLAB_BYTES;

/** A new array of zeros. A short one may share its buffer with others. */
export function newArray<T>(type: ArrayType<T>, length: number): T {
  const bytes = length * type.BYTES_PER_ELEMENT;
  if (bytes > MOST_SLICE_BYTES) return new type(length);
  if (top + bytes >= SLAB_BYTES) [slab, top] = [new ArrayBuffer(SLAB_BYTES), 0];
  const start = top;
  top += bytes + 7 & -8;
  return new type(slab, start, length);
}

export function newInts(length: number): Int32Array {
  return newArray<Int32Array>(Int32Array, length);
}

// Vectors in memory that other threads can read.
import type { NumberArray } from "./arena.ts";
import type { Vector } from "../vector.ts";

const ALIGNMENT = 8;

type Holder = Record<string, NumberArray>;

function arraysOf(vector: Vector): [holder: Holder, key: string][] {
  const own = Object.entries(vector).flatMap(([key, value]): [Holder, string][] =>
    ArrayBuffer.isView(value) && value.buffer instanceof ArrayBuffer
      ? [[vector as unknown as Holder, key]]
      : []
  );
  if (vector.kind === "struct") return [...own, ...vector.children.flatMap(arraysOf)];
  return vector.kind === "list" ? [...own, ...arraysOf(vector.child)] : own;
}

export function isShared(vector: Vector): boolean {
  return arraysOf(vector).length === 0;
}

/** Moves a stored vector's arrays to shared memory. Its values stay, so all who hold it may go on. */
export function share(vector: Vector): Vector {
  const arrays = arraysOf(vector);
  if (arrays.length === 0) return vector;
  const sizes = arrays.map(([holder, key]) =>
    Math.ceil(holder[key]!.byteLength / ALIGNMENT) * ALIGNMENT
  );
  const buffer = new SharedArrayBuffer(sizes.reduce((sum, size) => sum + size, 0));
  let start = 0;
  arrays.forEach(([holder, key], i) => {
    const array = holder[key]!;
    // A Buffer's own constructor is not for use.
    const type =
      (array instanceof Uint8Array ? Uint8Array : array.constructor) as Uint8ArrayConstructor;
    (holder[key] = new type(buffer, start, array.length)).set(array as Uint8Array);
    start += sizes[i]!;
  });
  return vector;
}

// Fresh memory costs a page fault for each few hundred numbers, which is more than most kernels
// spend on them. So the vectors of one batch come from a stack that the next batch uses again.
import { type ArrayType, newArray } from "./slab.ts";

export type NumberArray =
  | Int8Array
  | Uint8Array
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | Float64Array
  | BigInt64Array;

/** Pages that are never touched cost nothing. Past this, arrays are left to the collector. */
const STACK_BYTES = 32 * 2 ** 20;
/** A shorter array is cheaper to make than a view is. */
const SHORT_LENGTH = 128;
const ALIGNMENT = 64;

let spareStack: ArrayBuffer | undefined;

export class Arena implements Disposable {
  readonly #capacity: number;
  #stack: ArrayBuffer | undefined;
  #top = 0;

  constructor(capacity = STACK_BYTES) {
    this.#capacity = capacity;
  }

  /** An array that may hold anything, and lasts until a `release` to an earlier mark. */
  array<T extends NumberArray>(type: ArrayType<T>, length: number): T {
    const start = this.#top;
    const end = start + length * type.BYTES_PER_ELEMENT;
    if (end > this.#capacity) return new type(length);
    if (length < SHORT_LENGTH) return newArray(type, length);
    if (this.#stack === undefined) {
      this.#stack = spareStack ?? new ArrayBuffer(STACK_BYTES);
      spareStack = undefined;
    }
    this.#top = end + ALIGNMENT - 1 & -ALIGNMENT;
    return new type(this.#stack, start, length);
  }

  /** `array`, of the same type as another. */
  like<T extends NumberArray>(model: T, length: number): T {
    return this.array(model.constructor as unknown as ArrayType<T>, length);
  }

  ints(length: number): Int32Array {
    return this.array<Int32Array>(Int32Array, length);
  }

  doubles(length: number): Float64Array {
    return this.array<Float64Array>(Float64Array, length);
  }

  bytes(length: number): Uint8Array {
    return this.array<Uint8Array>(Uint8Array, length);
  }

  mark(): number {
    return this.#top;
  }

  release(mark: number): void {
    this.#top = mark;
  }

  /** Releases all since `mark` but one array, which may move. */
  releaseAround(mark: number, kept: Int32Array): Int32Array {
    this.#top = mark;
    if (!this.owns(kept) || kept.byteOffset < mark) return kept;
    const moved = this.ints(kept.length);
    moved.set(kept);
    return moved;
  }

  owns(array: NumberArray): boolean {
    return this.#stack !== undefined && array.buffer === this.#stack;
  }

  /** The array itself, or a copy if it would not last. */
  keep<T extends NumberArray>(array: T): T {
    return this.owns(array) ? array.slice() as T : array;
  }

  [Symbol.dispose](): void {
    spareStack ??= this.#stack;
    this.#stack = undefined;
    this.#top = 0;
  }
}

/** Gives arrays that last for as long as they are used. */
export const HEAP: Arena = new Arena(0);

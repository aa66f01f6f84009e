// Buffers of positions that go from one query to the next. Fresh memory costs a page fault for each
// thousand positions, which is more than a filter spends on them.

/** One of these holds a whole segment of the usual size. */
const KEPT_LENGTH = 65_536;
const MOST_KEPT = 8;
/** A shorter buffer is cheap to make. */
const SHORT_LENGTH = 1024;

const spare: Int32Array[] = [];

/** Lends buffers until it is disposed. One that is never disposed just leaves them to the collector. */
export class Scratch implements Disposable {
  readonly #lent: Int32Array[] = [];

  /** Room for at least `length` numbers. It may hold anything. */
  take(length: number): Int32Array {
    if (length <= SHORT_LENGTH || length > KEPT_LENGTH) return new Int32Array(length);
    const buffer = spare.pop() ?? new Int32Array(KEPT_LENGTH);
    this.#lent.push(buffer);
    return buffer;
  }

  [Symbol.dispose](): void {
    spare.push(...this.#lent.splice(0).slice(0, MOST_KEPT - spare.length));
  }
}

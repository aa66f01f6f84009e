/**
 * Memory that one batch borrows. A result that streams through whole columns gives it back batch by
 * batch, so the same few megabytes are used again, and the cache keeps what it had.
 */
export class Loan {
  readonly #buffers: ArrayBuffer[] = [];

  /** Nothing but the batch may hold `buffer`. */
  add(buffer: ArrayBuffer): void {
    this.#buffers.push(buffer);
  }

  /** Frees the memory at once. Every vector on it becomes empty. */
  end(): void {
    for (const buffer of this.#buffers.splice(0)) buffer.transfer(0);
  }
}

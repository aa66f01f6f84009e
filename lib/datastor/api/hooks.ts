/** The functions to call when something happens. */
export class Hooks<T> {
  readonly #entries = new Set<{ call: (event: T) => void }>();

  get size(): number {
    return this.#entries.size;
  }

  /** Returns a function that removes it again. */
  add(call: (event: T) => void): () => void {
    const entry = { call };
    this.#entries.add(entry);
    return () => void this.#entries.delete(entry);
  }

  emit(event: T): void {
    if (this.#entries.size === 0) return;
    for (const { call } of [...this.#entries]) {
      try {
        call(event);
      } catch (error) {
        // The change has happened, so its caller must not be told that it failed.
        queueMicrotask(() => {
          throw error;
        });
      }
    }
  }
}

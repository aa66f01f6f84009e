import { unlessAborted } from "../threads/abort.ts";

/** Lets calls run one at a time, in the order that they asked. */
export class Turns {
  /** Calls that hold the turn or wait for it. */
  size = 0;
  #last: Promise<unknown> = Promise.resolve();

  /** Waits for the turn, and gives the function that ends it. */
  take(signal?: AbortSignal): Promise<() => void> {
    const before = this.#last;
    const { promise, resolve } = Promise.withResolvers<void>();
    this.#last = before.then(() => promise);
    this.size++;
    const end = (): void => {
      this.size--;
      resolve();
    };
    return unlessAborted(before, signal).then(() => end, (error) => {
      end();
      throw error;
    });
  }

  /** Resolves once no call holds the turn or waits for it. */
  async settled(): Promise<void> {
    for (let last; last !== this.#last;) await (last = this.#last);
  }
}

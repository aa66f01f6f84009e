import { cancelled } from "../text/error.ts";
import { unlessAborted } from "../threads/abort.ts";

/** How long a query keeps the thread before it lets other work run. */
const SLICE_MS = 8;
/** Deno looks at its sockets only once in 61 turns of a busy event loop. */
const TURNS = "Deno" in globalThis ? 61 : 1;

/** Makes long work share the event loop, and stop when its signal says so. */
export class Pace {
  readonly signal: AbortSignal | undefined;
  readonly #onPause: (() => void) | undefined;
  #due = performance.now() + SLICE_MS;

  constructor(signal?: AbortSignal, onPause?: () => void) {
    this.signal = signal;
    this.#onPause = onPause;
  }

  /** Call between batches: `await pace.step()`. */
  step(): Promise<void> | undefined {
    if (this.signal?.aborted) throw cancelled(this.signal);
    return performance.now() < this.#due ? undefined : this.#pause();
  }

  /** Waits for work that is done elsewhere, unless the signal says to stop first. */
  wait(work: Promise<unknown>): Promise<unknown> {
    return unlessAborted(work, this.signal);
  }

  async #pause(): Promise<void> {
    this.#onPause?.();
    for (let turn = 0; turn < TURNS; turn++) await new Promise((resolve) => setImmediate(resolve));
    this.#due = performance.now() + SLICE_MS;
    await this.step();
  }
}

import { cancelled, ZiqError } from "../text/error.ts";

export const DEFAULT_LOCK_TIMEOUT_MS = 30_000;
const LONGEST_RETRY_MS = 16;

/** Gives writers their turns: in order within this process, and by retrying against others. */
export class WriteQueue {
  readonly #name: string;
  readonly #timeoutMs: number;
  readonly #waiting = new Set<() => void>();
  #taken = false;

  constructor(name: string, timeoutMs = DEFAULT_LOCK_TIMEOUT_MS) {
    this.#name = name;
    this.#timeoutMs = timeoutMs;
  }

  /** Waits until `tryLock` gives a lock. The caller must then call `leave`, once. */
  async enter<T>(tryLock: () => T | undefined, signal?: AbortSignal): Promise<T> {
    const deadline = performance.now() + this.#timeoutMs;
    if (this.#taken) await this.#turn(signal);
    this.#taken = true;
    try {
      return await this.lock(tryLock, signal, deadline);
    } catch (error) {
      this.leave();
      throw error;
    }
  }

  /** Waits for a lock again, for a writer that has entered and not left. */
  async lock<T>(
    tryLock: () => T | undefined,
    signal?: AbortSignal,
    deadline: number = performance.now() + this.#timeoutMs,
  ): Promise<T> {
    for (let tries = 0;; tries++) {
      if (signal?.aborted) throw cancelled(signal);
      const lock = tryLock();
      if (lock !== undefined) return lock;
      if (performance.now() >= deadline) throw this.#timedOut();
      const delay = Math.random() * Math.min(1 + tries, LONGEST_RETRY_MS);
      await new Promise((resolve) => setTimeout(resolve, delay));
    }
  }

  leave(): void {
    const [next] = this.#waiting;
    if (next === undefined) this.#taken = false;
    else next();
  }

  /** Wakes every writer that waits in this process. The caller's `tryLock` must throw from now on. */
  close(): void {
    for (const proceed of this.#waiting) proceed();
  }

  #turn(signal: AbortSignal | undefined): Promise<void> {
    return new Promise((resolve, reject) => {
      const settle = (outcome: () => void) => (): void => {
        this.#waiting.delete(proceed);
        clearTimeout(timer);
        signal?.removeEventListener("abort", abort);
        outcome();
      };
      const proceed = settle(resolve);
      const abort = settle(() => reject(cancelled(signal!)));
      const giveUp = settle(() => reject(this.#timedOut()));
      const timer = setTimeout(giveUp, Math.min(this.#timeoutMs, 2 ** 31 - 1));
      this.#waiting.add(proceed);
      if (signal?.aborted) abort();
      else signal?.addEventListener("abort", abort);
    });
  }

  #timedOut(): ZiqError {
    const reason = `the database is locked: another writer did not finish within ${
      this.#timeoutMs / 1000
    } s`;
    const hint = "nothing was written; try again, or raise the lock timeout";
    return new ZiqError("busy", reason, { path: this.#name, hint });
  }
}

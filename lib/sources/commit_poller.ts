// `Source.onCommit` for files, which cannot say by themselves that they have changed.
import { clearImmediate, setImmediate } from "node:timers";
import { ZiqError } from "../text/error.ts";

/** Nothing is looked at while nobody listens. */
export class CommitPoller {
  readonly #readVersion: () => string | undefined;
  readonly #intervalMs: number | undefined;
  readonly #listeners = new Set<() => void>();
  #version: string | undefined;
  #timer: ReturnType<typeof setInterval> | undefined;
  #soon: ReturnType<typeof setImmediate> | undefined;

  /** A version is any text that each commit changes. With no interval, no other process can commit. */
  constructor(readVersion: () => string | undefined, intervalMs?: number) {
    this.#readVersion = readVersion;
    this.#intervalMs = intervalMs;
  }

  listen(listener: () => void): Disposable {
    if (this.#listeners.size === 0) {
      this.#version = this.#currentVersion();
      if (this.#intervalMs) this.#timer = setInterval(() => this.#look(), this.#intervalMs);
    }
    const own = (): void => listener();
    this.#listeners.add(own);
    return {
      [Symbol.dispose]: () => {
        this.#listeners.delete(own);
        if (this.#listeners.size === 0) this.close();
      },
    };
  }

  /** After a commit of this process: tells the listeners once the writer has had its answer. */
  lookSoon(): void {
    if (this.#listeners.size === 0) return;
    this.#soon ??= setImmediate(() => {
      this.#soon = undefined;
      this.#look();
    });
  }

  close(): void {
    this.#listeners.clear();
    clearInterval(this.#timer);
    if (this.#soon !== undefined) clearImmediate(this.#soon);
    this.#soon = undefined;
  }

  /** Becoming unreadable is a change too, so that a listener goes on to meet the error. */
  #currentVersion(): string | undefined {
    try {
      return this.#readVersion();
    } catch (error) {
      if (error instanceof ZiqError) return undefined;
      throw error;
    }
  }

  #look(): void {
    const before = this.#version;
    this.#version = this.#currentVersion();
    if (this.#version !== before) { for (const listener of [...this.#listeners]) listener(); }
  }
}

import type { Transaction } from "../../../columns/source.ts";
import { ZiqError } from "../../../text/error.ts";

/** How long the first write of a commit waits while later ones are run. */
const GATHER_MS = 10;

/**
 * One atomic write, which changes nothing but its transaction, since it may be run again. If it is
 * slow, it calls `onPause` every few milliseconds.
 */
export type SharedWork<T> = (transaction: Transaction, onPause: () => void) => Promise<T>;

/**
 * A transaction that writes run in, one after another, so that they cost one commit and one sync.
 * It is committed when the event loop has handed over all the requests that it already had.
 */
export class SharedCommit {
  readonly #transaction: Transaction;
  readonly #onFailure: () => void;
  readonly #committed = Promise.withResolvers<void>();
  #state: "idle" | "running" | "ended" = "idle";
  /** Set once a write has ended well, and so waits for the commit. */
  #due: number | undefined;

  constructor(transaction: Transaction, onFailure: () => void) {
    this.#transaction = transaction;
    this.#onFailure = onFailure;
  }

  get isOpen(): boolean {
    return this.#state !== "ended";
  }

  /**
   * Runs a write, whose `outcome` settles after the commit. So does its failure, which may rest on
   * what the others wrote. Undefined if it was slow, and was undone to let the others commit.
   */
  async add<T>(work: SharedWork<T>): Promise<{ outcome: Promise<T> } | undefined> {
    const undo = this.#transaction.savepoint();
    let gaveWay = false;
    this.#state = "running";
    const result = work(this.#transaction, () => {
      gaveWay = this.#due !== undefined;
      if (gaveWay) throw new ZiqError("cancelled", "earlier writes are waiting for their commit");
    });
    await result.then(() => this.#startClock(), undo);
    this.#state = "idle";
    if (gaveWay || performance.now() >= (this.#due ?? 0)) this.end();
    return gaveWay ? undefined : { outcome: this.#committed.promise.then(() => result) };
  }

  /** Commits now, or as soon as the write that is running has ended. */
  end(): void {
    if (this.#state === "running") this.#due &&= -1;
    if (this.#state !== "idle") return;
    this.#state = "ended";
    try {
      if (this.#due === undefined) this.#transaction[Symbol.dispose]();
      else this.#transaction.commit();
      this.#committed.resolve();
    } catch (error) {
      this.#onFailure();
      this.#committed.reject(error);
    }
  }

  #startClock(): void {
    if (this.#due !== undefined) return;
    this.#due = performance.now() + GATHER_MS;
    setImmediate(() => this.end());
  }
}

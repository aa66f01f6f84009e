// The rows of one `insert` call, on their way from a program into a transaction.
import type { Schema } from "../columns/schema.ts";
import type { IncomingBatch, Transaction } from "../columns/source.ts";
import { vectorBytes } from "../columns/vector.ts";
import { Pace } from "../engine/pace.ts";
import { currentMoment } from "../engine/statement/session.ts";
import { Loader } from "../engine/write/load.ts";
import { ZiqError } from "../text/error.ts";
import { onAbort } from "../threads/abort.ts";
import { printSchema } from "../ziql/schema/printer.ts";
import type { Connection } from "./connection.ts";
import { incomingBatches } from "./incoming.ts";
import { taken } from "./taken.ts";

export type GivenRows = Iterable<object> | AsyncIterable<object>;

/** Surrounds each stretch in which the program's own code makes rows. */
export type Pull = <T>(read: () => Promise<T>) => Promise<T>;

/** How much of an async source is read before any of it is stored. */
export const READ_AHEAD_BYTES = 32 * 2 ** 20;

const ENDED: IteratorResult<object> = { done: true, value: undefined };

function* takenInTurn(rows: Iterable<object>): Generator<object> {
  for (const row of rows) yield taken(row);
}

/**
 * An async source may itself use the database, and so wait for the insert that waits for it. Hence
 * two steps: during `readAhead` nothing is stored, so the source's calls can go first.
 */
export class Insertion implements AsyncDisposable {
  readonly isAsync: boolean;
  /** Set once the source has made such a call: then `readAhead` reads all of it. */
  readsAll = false;
  /** Whether `load` has begun. */
  isStoring = false;
  /** Grows with each row of an async source. */
  received = 0;
  readonly #connection: Connection;
  readonly #struct: string;
  readonly #rows: GivenRows;
  readonly #ahead: IncomingBatch[] = [];
  readonly #listening = new DisposableStack();
  #reading?: { schema: Schema; now: number; batches: AsyncIterator<IncomingBatch> };
  #pull: Pull = (read) => read();
  #failure: Error | undefined;
  #interrupt: ((error: Error) => void) | undefined;

  constructor(connection: Connection, struct: string, rows: GivenRows) {
    if (
      typeof rows !== "object" || rows === null ||
      !(Symbol.iterator in rows || Symbol.asyncIterator in rows)
    ) {
      const hint = "give an array of objects, or another iterable";
      throw new ZiqError("invalid", "the rows of an insert must be iterable", { hint });
    }
    this.#connection = connection;
    this.#struct = struct;
    this.isAsync = Symbol.asyncIterator in rows;
    if (Symbol.asyncIterator in rows) this.#rows = this.#interruptible(rows);
    else if (Array.isArray(rows) || rows instanceof Set) this.#rows = [...takenInTurn(rows)];
    else this.#rows = takenInTurn(rows);
  }

  /** Fails the wait for the source's next row, now or when it comes. */
  stop(error: Error): void {
    this.#failure ??= error;
    this.#interrupt?.(error);
  }

  async readAhead(schema: Schema, signal: AbortSignal | undefined, pull: Pull): Promise<void> {
    this.#pull = pull;
    for (const each of [signal, this.#connection.closing]) {
      this.#listening.use(onAbort(each, (error) => this.stop(error)));
    }
    const pace = new Pace(signal);
    for (let bytes = 0; this.readsAll || bytes < READ_AHEAD_BYTES;) {
      const batch = await this.#next(schema);
      if (batch === undefined) return;
      this.#ahead.push(batch);
      // Rows with no members count too.
      bytes += batch.length;
      for (const vector of batch.columns.values()) bytes += vectorBytes(vector);
      await pace.step();
    }
  }

  /** Stores every row, and returns how many. */
  async load(transaction: Transaction, signal: AbortSignal | undefined): Promise<number> {
    this.isStoring = true;
    const { schema, now } = this.#start(transaction.schema);
    if (schema !== transaction.schema && printSchema(schema) !== printSchema(transaction.schema)) {
      const hint = "nothing was inserted";
      throw new ZiqError("conflict", "the schema changed while the rows were read", { hint });
    }
    const loader = new Loader(transaction, new Pace(signal), now);
    const count = await loader.load(this.#struct, this.#batches(schema));
    await loader.finish();
    return count;
  }

  /** Closes a source that was not read to its end. */
  async [Symbol.asyncDispose](): Promise<void> {
    await this.#reading?.batches.return?.().catch(() => {});
    this.#listening.dispose();
  }

  #start(schema: Schema): { schema: Schema; now: number; batches: AsyncIterator<IncomingBatch> } {
    if (this.#reading !== undefined) return this.#reading;
    const now = currentMoment(this.#connection.source);
    const batches = incomingBatches(schema, this.#struct, this.#rows, now)[Symbol.asyncIterator]();
    return this.#reading = { schema, now, batches };
  }

  async #next(schema: Schema): Promise<IncomingBatch | undefined> {
    const { batches } = this.#start(schema);
    const next = await this.#pull(() => batches.next());
    return next.done ? undefined : next.value;
  }

  async *#batches(schema: Schema): AsyncGenerator<IncomingBatch> {
    for (let batch; (batch = this.#ahead.shift() ?? await this.#next(schema)) !== undefined;) {
      yield batch;
    }
  }

  /** Settles as a step of the source does, unless `stop` is called first. */
  #unlessStopped<T>(step: T | Promise<T>, take: (result: T) => T): Promise<T> {
    return new Promise((resolve, reject) => {
      this.#interrupt = reject;
      if (this.#failure !== undefined) reject(this.#failure);
      Promise.resolve(step).then(take).then(resolve, reject);
    });
  }

  #interruptible(rows: AsyncIterable<object>): AsyncIterable<object> {
    type Step = IteratorResult<object>;
    const take = (step: Step): Step => {
      this.received++;
      return step.done ? step : { value: taken(step.value) };
    };
    return {
      [Symbol.asyncIterator]: (): AsyncIterator<object> => {
        const source = rows[Symbol.asyncIterator]();
        const close = (): Promise<Step> =>
          this.#unlessStopped(source.return?.() ?? ENDED, () => ENDED);
        const closeIfStopped = (error: unknown): Promise<Step> =>
          this.#failure !== undefined ? close() : Promise.reject(error);
        return {
          next: () =>
            this.#failure === undefined
              ? this.#unlessStopped(source.next(), take).catch(closeIfStopped)
              : close(),
          return: close,
        };
      },
    };
  }
}

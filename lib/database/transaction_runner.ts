import { AsyncLocalStorage } from "node:async_hooks";
import type { Transaction } from "../columns/source.ts";
import { Pace } from "../engine/pace.ts";
import { type Result, Session } from "../engine/statement/session.ts";
import { ZiqError } from "../text/error.ts";
import { anySignal } from "../threads/abort.ts";
import { parseSchema } from "../ziql/schema/parser.ts";
import type { Script } from "../ziql/syntax/tree.ts";
import type { Connection } from "./connection.ts";
import { type Insertion, type Pull, READ_AHEAD_BYTES } from "./insertion.ts";
import { type Queries, type QueryParameters, QueryRunner, scriptWrites } from "./queries.ts";
import { type MigrateOptions, migrateWithin, type Migration, requestOf } from "./schema_changes.ts";
import { Turns } from "./turns.ts";

/** However short the lock timeout, a source may be silent for this long. */
const LEAST_PATIENCE_MS = 1000;

/** What the function of a transaction can do. */
export interface TransactionQueries extends Queries {
  /** Moves the data to a new schema, which the rest of the transaction sees. It commits with that. */
  migrate(schema: string, options?: MigrateOptions): Promise<Migration>;
}

interface Call {
  /** Counts the calls in the order that they were made. An iterator asks for its turn later. */
  readonly number: number;
  readonly writes: boolean;
  readonly signal: AbortSignal | undefined;
}

/** An insert from an async source, which lends its turn to the calls that the source may wait for. */
interface Lender extends Call {
  readonly insertion: Insertion;
  readonly turns: Turns;
}

/** The queries of one `transaction` call. They run one at a time, in the order that they were asked for. */
export class TransactionRunner extends QueryRunner implements TransactionQueries {
  readonly session: Session;
  /** Those that were made, for the log once they are committed. */
  readonly migrations: Migration[] = [];
  readonly #signal: AbortSignal | undefined;
  readonly #turns = new Turns();
  readonly #lenders = new Set<Lender>();
  #calls = 0;
  /** The insert whose source is running, as seen from inside that source. */
  static readonly #inside = new AsyncLocalStorage<Lender>();

  /** `signal` stops every call. */
  constructor(connection: Connection, signal?: AbortSignal) {
    super(connection);
    this.#signal = signal;
    this.session = new Session(connection.source, {
      interactive: true,
      ...connection.sessionOptions,
    });
  }

  async migrate(text: string, options: MigrateOptions = {}): Promise<Migration> {
    const [schema, request] = [parseSchema(text), requestOf(options)];
    const migration = await this.#inTurn(
      this.#call(true, options.signal),
      (signal) =>
        this.#atomically((open) =>
          migrateWithin(this.connection, open, schema, request, new Pace(signal))
        ),
    );
    if (!request.dryRun) this.migrations.push(migration);
    return migration;
  }

  /** Resolves once every query asked for so far has ended, well or not. */
  settled(): Promise<void> {
    return this.#turns.settled();
  }

  /** Stops the inserts that wait for rows, which a function that has failed may never send. */
  stopWaiting(): void {
    const error = new ZiqError("cancelled", "the transaction was rolled back");
    for (const { insertion } of this.#lenders) insertion.stop(error);
  }

  protected results(
    script: Script,
    parameters: QueryParameters,
    signal?: AbortSignal,
  ): AsyncGenerator<Result> {
    const control = script.statements.find(({ kind }) => kind !== "chain");
    if (control !== undefined) {
      const place = script.source.place(control.start, control.end);
      const hint = "return from the function to commit, or throw to roll back";
      throw new ZiqError(
        "invalid",
        `${control.kind.toUpperCase()} cannot be used inside transaction()`,
        { ...place, hint },
      );
    }
    const call = this.#call(scriptWrites(script), signal);
    const run = (): Promise<Result[]> =>
      this.#inTurn(
        call,
        (signal) =>
          this.#atomically(() => Array.fromAsync(this.session.run(script, { parameters, signal }))),
      );
    return (async function* (): AsyncGenerator<Result> {
      yield* await run();
    })();
  }

  protected async load(insertion: Insertion, signal?: AbortSignal): Promise<number> {
    const call = this.#call(true, signal);
    const store = (signal?: AbortSignal): Promise<number> =>
      this.#atomically((transaction) => insertion.load(transaction, signal));
    if (!insertion.isAsync) return await this.#inTurn(call, store);

    const lender: Lender = { ...call, insertion, turns: new Turns() };
    let held = lender.turns.take();
    const pull: Pull = async (read) => {
      (await held)();
      using _watch = this.#watchForSilence(lender);
      try {
        return await TransactionRunner.#inside.run(lender, read);
      } finally {
        await (held = lender.turns.take());
      }
    };
    const loading = this.#inTurn(call, async (signal) => {
      await insertion.readAhead(this.#open().schema, signal, pull);
      return await store(signal);
    });
    this.#lenders.add(lender);
    try {
      return await loading;
    } finally {
      this.#lenders.delete(lender);
      (await held)();
    }
  }

  protected tryBriefly(): undefined {}

  #call(writes: boolean, signal: AbortSignal | undefined): Call {
    return { number: this.#calls++, writes, signal: anySignal(signal, this.#signal) };
  }

  /** The insert whose source made a call, or that came after the call and so may be fed by it. */
  #lenderFor({ number }: Call): Lender | undefined {
    const inside = TransactionRunner.#inside.getStore();
    if (inside !== undefined && this.#lenders.has(inside)) return inside;
    return this.#lenders.values().find((lender) => lender.number > number);
  }

  async #inTurn<T>(call: Call, work: (signal?: AbortSignal) => Promise<T>): Promise<T> {
    const lender = this.#lenderFor(call);
    const endTurn = await (lender?.turns ?? this.#turns).take(call.signal);
    try {
      if (lender === undefined) return await work(call.signal);
      if (this.#lenders.has(lender)) {
        if (call.writes && lender.insertion.isStoring) throw lateWrite();
        lender.insertion.readsAll = true;
        return await work(anySignal(call.signal, lender.signal));
      }
    } finally {
      endTurn();
    }
    // The insert ended while this call waited, so it has no turn to lend.
    return await this.#inTurn(call, work);
  }

  /** A source may wait for a call that was made elsewhere, and that waits for the insert in turn. */
  #watchForSilence({ insertion, turns }: Lender): Disposable {
    const patienceMs = Math.max(this.connection.lockTimeoutMs, LEAST_PATIENCE_MS);
    let received = insertion.received;
    const timer = setInterval(() => {
      const isSilent = received === (received = insertion.received) && turns.size === 0;
      if (isSilent && this.#turns.size > 1) insertion.stop(silentSource(patienceMs));
    }, Math.min(patienceMs, 2 ** 31 - 1));
    return { [Symbol.dispose]: () => clearInterval(timer) };
  }

  #open(): Transaction {
    const { transaction } = this.session;
    if (transaction === undefined) throw new ZiqError("invalid", "this transaction has ended");
    return transaction;
  }

  async #atomically<T>(work: (transaction: Transaction) => Promise<T>): Promise<T> {
    const transaction = this.#open();
    const undo = transaction.savepoint();
    try {
      return await work(transaction);
    } catch (error) {
      undo();
      throw error;
    }
  }
}

function lateWrite(): ZiqError {
  const reason = "the source of an insert cannot write once its rows are being stored";
  const hint = `make its first call within the first ${READ_AHEAD_BYTES / 2 ** 20} MiB of rows`;
  return new ZiqError("invalid", reason, { hint });
}

function silentSource(milliseconds: number): ZiqError {
  const reason = `an insert got no row for ${
    milliseconds / 1000
  } s while later calls waited for it`;
  const hint = "if its rows depend on those calls, make them before the insert, or in its source";
  return new ZiqError("busy", reason, { hint });
}

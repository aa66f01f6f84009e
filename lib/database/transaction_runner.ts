import type { Transaction } from "../columns/source.ts";
import { type Result, Session } from "../engine/session.ts";
import { ZiqError } from "../text/error.ts";
import type { Script } from "../ziql/syntax/tree.ts";
import type { Connection } from "./connection.ts";
import { type QueryParameters, QueryRunner } from "./queries.ts";

/** The queries of one `transaction` call. They run one at a time, in the order that they were asked for. */
export class TransactionRunner extends QueryRunner {
  readonly session: Session;
  #last: Promise<unknown> = Promise.resolve();

  constructor(connection: Connection) {
    super(connection);
    this.session = new Session(connection.source, {
      interactive: true,
      observe: connection.log.observe,
    });
  }

  /** Resolves once every query asked for so far has ended, well or not. */
  async settled(): Promise<void> {
    for (let last; last !== this.#last;) await (last = this.#last);
  }

  protected async *results(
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
    yield* await this.atomically(() =>
      Array.fromAsync(this.session.run(script, { parameters, signal }))
    );
  }

  protected atomically<T>(work: (transaction: Transaction) => Promise<T>): Promise<T> {
    const result = this.#last.then(async () => {
      const { transaction } = this.session;
      if (transaction === undefined) throw new ZiqError("invalid", "this transaction has ended");
      const undo = transaction.savepoint();
      try {
        return await work(transaction);
      } catch (error) {
        undo();
        throw error;
      }
    });
    this.#last = result.catch(() => {});
    return result;
  }

  protected tryPoint(): undefined {}
}

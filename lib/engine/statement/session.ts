import type { Snapshot, Source, Transaction } from "../../columns/source.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { ZiqError } from "../../text/error.ts";
import type { Parameters } from "../../ziql/bind/binder.ts";
import { type Chain, chainWrites, type Control, type Script } from "../../ziql/syntax/tree.ts";
import { type ChainResult, detached, runChain } from "./chain.ts";
import type { Context } from "../execution.ts";
import { explain } from "./explain.ts";
import { Pace } from "../pace.ts";
import { planChain } from "./planner.ts";
import { Memory, type MemoryLimit } from "../spill/memory.ts";

/** What one statement gave. `rows` must be read before the next result is asked for. */
export interface Result extends ChainResult {
  readonly statement: Chain;
  /** What the statement does that its author may not have meant. */
  readonly notes: readonly Diagnostic[];
}

export interface RunOptions {
  readonly parameters?: Parameters;
  readonly signal?: AbortSignal;
  /** Called every few milliseconds while a statement works. */
  readonly onProgress?: () => void;
}

/** What a log needs to know of a statement that has ended, well or not. */
export interface StatementReport {
  readonly script: Script;
  /** Missing if the script failed before any statement ran. */
  readonly statement?: Chain | Control;
  readonly touched: number;
  readonly milliseconds: number;
  readonly error?: unknown;
}

export interface SessionOptions extends Pick<Context, "threads" | "mostSharedBytes"> {
  /**
   * For a shell or a program that decides as it goes: a transaction stays open from one script to
   * the next, its results come at once, and a failed statement undoes only itself.
   */
  readonly interactive?: boolean;
  /** What the sorts, groups and joins of one statement may hold before they use temporary files. */
  readonly memory?: MemoryLimit;
  readonly observe?: (report: StatementReport) => void;
}

/** `NOW` for a source, in microseconds since 1970. */
export function currentMoment({ timeStep }: Source): number {
  return Math.floor(Date.now() * 1000 / timeStep) * timeStep;
}

/** One caller's use of a source: it runs scripts one at a time, and holds an open transaction. */
export class Session implements Disposable {
  readonly #source: Source;
  readonly #options: SessionOptions;
  /** A transaction that only reads is just a snapshot, and so never waits or makes others wait. */
  #open: Transaction | Snapshot | undefined;

  constructor(source: Source, options: SessionOptions = {}) {
    this.#source = source;
    this.#options = options;
  }

  /** The open transaction, if there is one that can write. */
  get transaction(): Transaction | undefined {
    return this.#open !== undefined && "commit" in this.#open ? this.#open : undefined;
  }

  async begin(signal?: AbortSignal): Promise<Transaction> {
    return this.#open = await this.#source.write(signal);
  }

  commit(): void {
    try {
      this.transaction?.commit();
    } finally {
      this.rollback();
    }
  }

  rollback(): void {
    const open = this.#open;
    this.#open = undefined;
    open?.[Symbol.dispose]();
  }

  [Symbol.dispose](): void {
    this.rollback();
  }

  /** Checks a whole script, then runs it, giving each result once it is committed or rolled back. */
  async *run(script: Script, options: RunOptions = {}): AsyncGenerator<Result> {
    const { interactive, observe } = this.#options;
    const pace = new Pace(options.signal, options.onProgress);
    const held: Result[] = [];
    let statement: Chain | Control | undefined;
    let begin: Control | undefined;
    let started = performance.now();
    try {
      this.#check(script, options);
      for (const [index, next] of script.statements.entries()) {
        [statement, started] = [next, performance.now()];
        await pace.step();
        let touched = 0;
        if (next.kind === "chain") {
          const writes = chainWrites(next);
          using view = this.#open !== undefined
            ? undefined
            : writes
            ? await this.#source.write(options.signal)
            : this.#source.read();
          using memory = new Memory(this.#options.memory);
          const given = { view: this.#open ?? view!, memory };
          const result = await this.#runStatement(given, script, next, options, pace);
          if (writes) (view as Transaction | undefined)?.commit();
          touched = result.touched;
          if (this.#open !== undefined && !interactive) held.push(result);
          else yield result;
        } else if (next.kind === "begin") {
          begin = next;
          if (this.#onlyReads(script, index)) this.#open = this.#source.read();
          else await this.begin(options.signal);
        } else {
          if (next.kind === "commit") this.commit();
          else this.rollback();
          yield* held.splice(0);
        }
        observe?.({ script, statement, touched, milliseconds: performance.now() - started });
      }
      if (this.#open !== undefined && !interactive) {
        const reason = "the script ended inside this transaction, so it was rolled back";
        throw new ZiqError("invalid", reason, {
          ...script.source.place(begin!.start, begin!.end),
          hint: "end it with COMMIT",
        });
      }
    } catch (error) {
      observe?.({
        script,
        statement,
        touched: 0,
        milliseconds: performance.now() - started,
        error,
      });
      throw error;
    } finally {
      if (!interactive || this.transaction === undefined) this.rollback();
    }
  }

  #check(script: Script, { parameters = {} }: RunOptions): void {
    const { statements, source } = script;
    // A lone statement is checked as it runs.
    const schema = statements.length > 1 &&
      (this.#open?.schema ?? this.#source.peek((view) => view.schema));
    let inTransaction = this.#open !== undefined;
    for (const statement of statements) {
      if (statement.kind === "chain") {
        if (schema) planChain(schema, source, statement, parameters, currentMoment(this.#source));
      } else if ((statement.kind === "begin") !== inTransaction) inTransaction = !inTransaction;
      else {
        const reason = inTransaction
          ? "a transaction is open already"
          : `there is no transaction to ${statement.kind === "commit" ? "commit" : "roll back"}`;
        throw new ZiqError("invalid", reason, source.place(statement.start, statement.end));
      }
    }
  }

  /** Whether the transaction that begins at `index` is known to write nothing. */
  #onlyReads({ statements }: Script, index: number): boolean {
    for (let next; (next = statements[++index]) !== undefined;) {
      if (next.kind !== "chain") return true;
      if (chainWrites(next)) return false;
    }
    return !this.#options.interactive;
  }

  async #runStatement(
    { view, memory }: Pick<Context, "view" | "memory">,
    script: Script,
    statement: Chain,
    { parameters = {} }: RunOptions,
    pace: Pace,
  ): Promise<Result> {
    const [{ source }, now] = [script, currentMoment(this.#source)];
    const planned = planChain(view.schema, source, statement, parameters, now);
    const { steps, notes, inputs } = planned;
    const { threads, mostSharedBytes } = this.#options;
    const context = { view, memory, source, inputs, threads, mostSharedBytes };
    if (statement.explain) {
      return { statement, notes: [], rows: explain(context, planned), touched: 0 };
    }
    const writes = chainWrites(statement);
    const undo = writes ? this.transaction?.savepoint() : undefined;
    try {
      const { rows, touched } = await runChain(context, steps, pace, now);
      return {
        statement,
        notes,
        touched,
        rows: writes || this.#open !== undefined ? await detached(rows) : rows,
      };
    } catch (error) {
      undo?.();
      throw error;
    }
  }
}

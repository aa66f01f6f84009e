import { AsyncLocalStorage } from "node:async_hooks";
import type { Transaction } from "../columns/source.ts";
import { Pace } from "../engine/pace.ts";
import type { Result, Session } from "../engine/statement/session.ts";
import type { Diagnostic } from "../text/diagnostic.ts";
import { cancelled, ZiqError } from "../text/error.ts";
import { unlessAborted } from "../threads/abort.ts";
import { stoppable } from "../threads/stoppable.ts";
import { parseSchema } from "../ziql/schema/parser.ts";
import { printSchema } from "../ziql/schema/printer.ts";
import type { Script } from "../ziql/syntax/tree.ts";
import { backUp } from "./upkeep/backup.ts";
import { openConnection } from "./connection.ts";
import type { Files, FilesOptions, FileSources } from "./files/program/files.ts";
import type { DumpOptions, ExportOptions } from "./files/program/output_options.ts";
import type { ImportFileOptions } from "./import/options.ts";
import type { Insertion } from "./insertion.ts";
import type { LogLevel } from "./log.ts";
import type { Row } from "./objects.ts";
import type { ParsedQuery } from "./parsed_query.ts";
import {
  type CallOptions,
  type Queries,
  type QueryParameters,
  QueryRunner,
  scriptWrites,
} from "./queries.ts";
import {
  attachSchema,
  logMigration,
  migrate,
  migrateAtStart,
  type MigrateOptions,
  type Migration,
  requestOf,
} from "./schema_changes.ts";
import { scriptResults } from "./script_results.ts";
import { type TransactionQueries, TransactionRunner } from "./transaction_runner.ts";
import { taken } from "./taken.ts";
import { vacuum } from "./upkeep/vacuum.ts";
import { watchRows } from "./watch.ts";

/** Options of {@linkcode openDatabase}. */
export interface DatabaseOptions {
  /** The schema's text. With it, a missing database is created; one that has another schema is refused. */
  readonly schema?: string;
  /** Move a database that has another schema to this one, unless that would lose data. */
  readonly migrate?: boolean;
  /** Refuse every write. */
  readonly readOnly?: boolean;
  /** Memory for cached columns; 512 MiB by default. */
  readonly cacheBytes?: number;
  /** What a statement's sorts, groups and joins hold before using temporary files; 2 GiB by default. */
  readonly memoryBytes?: number;
  /** How long a write waits for other writers; 30 seconds by default. */
  readonly lockTimeoutMs?: number;
  /** Threads for large jobs; one for each core by default. */
  readonly threads?: number;
  /** What goes to `LOG/`; "info" by default. */
  readonly logLevel?: LogLevel;
  /** Rows in a segment of a new database: a power of two up to the default of 65,536. Less suits very large rows. */
  readonly segmentRows?: number;
  /** Rows that small writes may touch before they are folded into segments; 2,048 by default. */
  readonly deltaRows?: number;
}

/** An open database. Its calls may overlap: each reader sees one snapshot, and writers take turns. */
export interface Database extends Queries, AsyncDisposable, Disposable {
  /** What was found amiss on opening, such as a damaged log that a crash left. */
  readonly warnings: readonly Diagnostic[];
  /**
   * Runs a function as one transaction, which commits when it returns and rolls back when it
   * throws. Use its argument for the queries; a call that fails undoes only itself. A signal
   * rolls it back at once, even if the function is waiting for something else.
   */
  transaction<T>(
    work: (transaction: TransactionQueries) => T | Promise<T>,
    options?: CallOptions,
  ): Promise<T>;
  /**
   * Yields a query's result now, and again after each commit that changes it, by any process. A
   * reader that falls behind skips to the latest. It ends when the database is closed.
   */
  watch<T = Row>(
    script: string,
    parameters?: QueryParameters,
    options?: CallOptions,
  ): AsyncIterableIterator<T[]>;
  /** The schema's text. */
  schema(): Promise<string>;
  /** Moves the data to a new schema in one transaction, refusing to lose any unless told to. */
  migrate(schema: string, options?: MigrateOptions): Promise<Migration>;
  /**
   * Loads a file, a directory of files or a dump, all or nothing, as `ziq import` does. Returns
   * each struct's number of new rows.
   */
  import(path: string, options?: ImportFileOptions): Promise<Record<string, number>>;
  /**
   * Writes a script's last result to a file, which is replaced only once it is whole, and is
   * compressed if its name ends in `.gz`. Returns the number of rows.
   */
  export(script: string, path: string, options?: ExportOptions): Promise<number>;
  /** Writes the schema, and a file for each struct, into a directory. Returns the number of rows. */
  dump(directory: string, options: DumpOptions): Promise<number>;
  /** Opens files beside the database: a script may use both, and its writes may read the files. */
  openFiles(sources: FileSources, options?: FilesOptions): Promise<Files>;
  /** Drops deleted rows and gives their space back. */
  vacuum(options?: CallOptions): Promise<void>;
  /** Copies one snapshot to a new file, by default in `BACKUP/`, and returns its path. */
  backup(path?: string, options?: CallOptions): Promise<string>;
  /** Releases the files. Work that is still running fails, and an open transaction is rolled back. */
  close(): Promise<void>;
}

class OpenDatabase extends QueryRunner implements Database {
  /** The transaction whose function is running, as seen from inside that function. */
  readonly #inside = new AsyncLocalStorage<Session>();
  /** Inside the source of an insert: makes that insert let go of the lock. */
  readonly #giveWay = new AsyncLocalStorage<() => void>();

  get warnings(): readonly Diagnostic[] {
    return this.connection.warnings;
  }

  async transaction<T>(
    work: (transaction: TransactionQueries) => T | Promise<T>,
    { signal }: CallOptions = {},
  ): Promise<T> {
    this.#beforeWrite();
    const runner = new TransactionRunner(this.connection, signal);
    using session = runner.session;
    await session.begin(signal);
    let result: T;
    try {
      result = await unlessAborted(
        Promise.resolve(this.#inside.run(session, work, runner)),
        signal,
      );
    } catch (error) {
      runner.stopWaiting();
      throw error;
    } finally {
      await runner.settled();
    }
    if (signal?.aborted) throw cancelled(signal);
    session.commit();
    for (const migration of runner.migrations) logMigration(this.connection, migration);
    return result;
  }

  watch<T = Row>(
    script: string,
    parameters: QueryParameters = {},
    { signal }: CallOptions = {},
  ): AsyncIterableIterator<T[]> {
    return stoppable(
      (stop) => watchRows<T>(this.connection, script, taken(parameters), stop),
      signal,
    );
  }

  // deno-lint-ignore require-await -- a failure must reject, not throw
  async schema(): Promise<string> {
    return this.connection.source.peek((view) => printSchema(view.schema));
  }

  async migrate(schema: string, options: MigrateOptions = {}): Promise<Migration> {
    this.#beforeWrite();
    const pace = new Pace(options.signal);
    return await migrate(this.connection, parseSchema(schema), requestOf(options), pace);
  }

  async import(path: string, options: ImportFileOptions = {}): Promise<Record<string, number>> {
    this.#beforeWrite();
    return await (await import("./import/run.ts")).importForProgram(this.connection, path, options);
  }

  async dump(directory: string, options: DumpOptions): Promise<number> {
    const { dump } = await import("./files/export.ts");
    return (await dump(this.connection, directory, options)).rows;
  }

  async openFiles(sources: FileSources, options: FilesOptions = {}): Promise<Files> {
    const host = { connection: this.connection, beforeWrite: () => this.#beforeWrite() };
    return await (await import("./files/program/runner.ts")).openFilesBeside(
      host,
      sources,
      options,
    );
  }

  async vacuum({ signal }: CallOptions = {}): Promise<void> {
    this.#beforeWrite();
    await vacuum(this.connection, new Pace(signal));
  }

  backup(path?: string, { signal }: CallOptions = {}): Promise<string> {
    return backUp(this.connection, path, new Pace(signal));
  }

  close(): Promise<void> {
    return Promise.resolve().then(() => this[Symbol.dispose]());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  [Symbol.dispose](): void {
    this.connection[Symbol.dispose]();
  }

  protected async *results(
    script: Script,
    parameters: QueryParameters,
    signal?: AbortSignal,
  ): AsyncGenerator<Result> {
    if (scriptWrites(script)) this.#beforeWrite();
    yield* scriptResults(this.connection, script, { parameters, signal });
  }

  protected async load(insertion: Insertion, signal?: AbortSignal): Promise<number> {
    this.#beforeWrite();
    const { source } = this.connection;
    let transaction: Transaction | undefined = await source.write(signal);
    const giveWay = (): void => {
      if (insertion.isStoring) return;
      insertion.readsAll = true;
      transaction?.[Symbol.dispose]();
      transaction = undefined;
    };
    try {
      if (insertion.isAsync) {
        await insertion.readAhead(
          transaction.schema,
          signal,
          (read) => this.#giveWay.run(giveWay, read),
        );
      }
      transaction ??= await source.write(signal);
      const count = await insertion.load(transaction, signal);
      transaction.commit();
      return count;
    } finally {
      transaction?.[Symbol.dispose]();
    }
  }

  protected tryBriefly(query: ParsedQuery, parameters: QueryParameters): Row[] | undefined {
    return query.tryBriefly(this.connection.source, parameters);
  }

  /** Keeps a write from waiting for an insert or a transaction that is waiting for it. */
  #beforeWrite(): void {
    this.#giveWay.getStore()?.();
    if (this.#inside.getStore()?.transaction === undefined) return;
    const hint = "write through the function's argument: db.transaction((tx) => tx.run(...))";
    throw new ZiqError("invalid", "cannot write through the database inside its own transaction", {
      hint,
    });
  }
}

function segmentBitsOf(rows: number | undefined): number | undefined {
  const bits = rows === undefined ? undefined : Math.log2(rows);
  if (bits === undefined || (Number.isInteger(bits) && bits >= 0 && bits <= 16)) return bits;
  throw new ZiqError("invalid", `segmentRows must be a power of two up to 65536, not ${rows}`);
}

/**
 * Opens a ziq database, a ZipponDB directory, or with `":memory:"` a database that is never stored.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { openDatabase } from "../../mod.ts";
 *
 * await using db = await openDatabase(":memory:", { schema: "T (n: int)" });
 * await db.run("ADD T (n = $n)", { n: 7 });
 * assert.deepEqual(await db.run("GRAB T [n]"), [{ n: 7 }]);
 *
 * await db.transaction(async (tx) => {
 *   await tx.insert("T", [{ n: 8 }, { n: 9 }]);
 *   await tx.query`UPDATE T {n > ${7}} TO (n *= 10)`;
 * });
 * assert.deepEqual(await db.run("GRAB T [SUM(n)]"), [{ sum_n: 177 }]);
 * ```
 */
export async function openDatabase(path: string, options: DatabaseOptions = {}): Promise<Database> {
  const schema = options.schema === undefined ? undefined : parseSchema(options.schema);
  const { memoryBytes = 0 } = options;
  if (options.migrate && schema === undefined) {
    throw new ZiqError("invalid", "the option migrate needs a schema to move to");
  }
  if (!(memoryBytes >= 0)) {
    throw new ZiqError("invalid", `memoryBytes must be a number of bytes, not ${memoryBytes}`);
  }
  const connection = await openConnection(path, {
    ...options,
    segmentBits: segmentBitsOf(options.segmentRows),
  }, schema);
  try {
    if (schema !== undefined) {
      await (options.migrate ? migrateAtStart : attachSchema)(connection, schema);
    }
  } catch (error) {
    connection[Symbol.dispose]();
    throw error;
  }
  return new OpenDatabase(connection);
}

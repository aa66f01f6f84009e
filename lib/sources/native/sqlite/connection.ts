import type { DatabaseSync, SQLInputValue, StatementSync } from "node:sqlite";
import { sqlite } from "../../../files/runtime.ts";
import { ZiqError } from "../../../text/error.ts";
import { sqliteFailure } from "./failure.ts";
import { PAGE_BYTES } from "./log.ts";

/** How long to wait out the brief locks of recovery, and of another process closing the file. */
const BRIEF_LOCK_MS = 20_000;

type Row = Record<string, unknown>;

export function closedError(): ZiqError {
  return new ZiqError("invalid", "the database is closed");
}

/** One durable connection to a SQLite file. All that it throws is a `ZiqError`. */
export class SqliteConnection {
  readonly #path: string;
  readonly #database: DatabaseSync;
  readonly #statements = new Map<string, StatementSync>();
  #closedBy: ZiqError | undefined;

  /** `path` is for messages. A read-only connection touches the file only when it is queried. */
  constructor(path: string, location: string | URL, { readOnly = false } = {}) {
    this.#path = path;
    try {
      this.#database = new (sqlite().DatabaseSync)(location, { readOnly });
    } catch (error) {
      throw sqliteFailure(error, path);
    }
    if (readOnly) return;
    try {
      this.exec(`PRAGMA busy_timeout = ${BRIEF_LOCK_MS}; PRAGMA synchronous = FULL;
        PRAGMA fullfsync = ON; PRAGMA cell_size_check = ON; PRAGMA trusted_schema = OFF;
        PRAGMA secure_delete = OFF; PRAGMA journal_size_limit = 16777216`);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** After a full disk or an I/O error, SQLite ends a transaction by itself. */
  get inTransaction(): boolean {
    return this.#database.isOpen && this.#database.isTransaction;
  }

  exec(sql: string): void {
    try {
      this.#database.exec(sql);
    } catch (error) {
      throw this.#failure(error);
    }
  }

  /** Runs a statement to its end, so that it never holds a lock afterwards. */
  query(sql: string, ...values: SQLInputValue[]): Row[] {
    try {
      let statement = this.#statements.get(sql);
      if (statement === undefined) {
        this.#statements.set(sql, statement = this.#database.prepare(sql));
      }
      return statement.all(...values);
    } catch (error) {
      throw this.#failure(error);
    }
  }

  /** False if another connection's lock stopped the statement. */
  attempt(sql: string): boolean {
    try {
      this.query(sql);
      return true;
    } catch (error) {
      if ((error as ZiqError).code === "busy") return false;
      throw error;
    }
  }

  /** How many frames of the log are committed, if SQLite can tell just now and they have ziq's size. */
  committedFrames(): number | undefined {
    if (this.query("PRAGMA page_size")[0]?.page_size !== PAGE_BYTES) return undefined;
    const [{ busy, log } = {}] = this.query("PRAGMA wal_checkpoint(NOOP)");
    return busy === 0 && typeof log === "number" && log >= 0 ? log : undefined;
  }

  rollBack(): void {
    if (this.inTransaction) this.query("ROLLBACK");
  }

  /** `error` is what later statements throw. */
  close(error?: ZiqError): void {
    this.#closedBy ??= error;
    this.#statements.clear();
    if (this.#database.isOpen) this.#database.close();
  }

  #failure(error: unknown): ZiqError {
    return this.#database.isOpen
      ? sqliteFailure(error, this.#path)
      : this.#closedBy ?? closedError();
  }
}

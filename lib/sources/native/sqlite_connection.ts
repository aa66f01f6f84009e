import { DatabaseSync, type SQLInputValue, type StatementSync } from "node:sqlite";
import { ZiqError } from "../../text/error.ts";
import { sqliteFailure } from "./sqlite_failure.ts";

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

  /** `path` is for messages. */
  constructor(path: string, location: string | URL) {
    this.#path = path;
    try {
      this.#database = new DatabaseSync(location);
    } catch (error) {
      throw sqliteFailure(error, path);
    }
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

  rollBack(): void {
    if (this.inTransaction) this.query("ROLLBACK");
  }

  close(): void {
    this.#statements.clear();
    if (this.#database.isOpen) this.#database.close();
  }

  #failure(error: unknown): ZiqError {
    return this.#database.isOpen ? sqliteFailure(error, this.#path) : closedError();
  }
}

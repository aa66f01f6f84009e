// The only module with SQL. SQLite gives atomic commits, crash recovery, locks and snapshots; it
// never sees a row, a column or a query.
import { accessSync, constants, existsSync } from "node:fs";
import { dirname } from "node:path";
import { DatabaseSync, type SQLInputValue, type StatementSync } from "node:sqlite";
import { pathToFileURL } from "node:url";
import { ZiqError } from "../../text/error.ts";
import type { Container, ContainerReader, ContainerWriter, LogRecord } from "./container.ts";
import { sqliteFailure } from "./sqlite_failure.ts";

export const FORMAT_VERSION = 1;
/** "ziq" and a zero byte. */
const APPLICATION_ID = 0x7a697100;
/** The head sorts after every record, so a small commit writes both into the same page. */
const HEAD_SEQUENCE = Number.MAX_SAFE_INTEGER;
/** How long to wait out the brief locks of recovery, and of another process closing the file. */
const BRIEF_LOCK_MS = 20_000;
const IDLE_CONNECTIONS = 4;

const CREATE = `
  PRAGMA page_size = 8192;
  PRAGMA journal_mode = WAL;
  BEGIN;
  PRAGMA application_id = ${APPLICATION_ID};
  PRAGMA user_version = ${FORMAT_VERSION};
  CREATE TABLE blobs (id INTEGER PRIMARY KEY, bytes BLOB NOT NULL);
  CREATE TABLE log (sequence INTEGER PRIMARY KEY, checksum INTEGER NOT NULL, body TEXT NOT NULL);
  INSERT INTO log VALUES (${HEAD_SEQUENCE}, 0, '');
  COMMIT;`;
const READ_HEAD = `SELECT body FROM log WHERE sequence = ${HEAD_SEQUENCE}`;
const WRITE_HEAD = `UPDATE log SET body = ? WHERE sequence = ${HEAD_SEQUENCE}`;

type Row = Record<string, unknown>;

class Connection {
  readonly #path: string;
  readonly #database: DatabaseSync;
  readonly #statements = new Map<string, StatementSync>();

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

  exec(sql: string): void {
    try {
      this.#database.exec(sql);
    } catch (error) {
      throw sqliteFailure(error, this.#path);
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
      throw sqliteFailure(error, this.#path);
    }
  }

  head(): string | undefined {
    const body = this.query(READ_HEAD)[0]?.body;
    return typeof body === "string" ? body : undefined;
  }

  records(from: number, to: number): LogRecord[] {
    const sql = "SELECT sequence, checksum, body FROM log WHERE sequence BETWEEN ? AND ?";
    return this.query(sql, from, to) as unknown as LogRecord[];
  }

  rollBack(): void {
    // After some failures SQLite has rolled back by itself.
    if (this.#database.isOpen && this.#database.isTransaction) this.query("ROLLBACK");
  }

  close(): void {
    this.#statements.clear();
    if (this.#database.isOpen) this.#database.close();
  }
}

/** SQLite's locks need a file beside the database. With no log, one that nobody here can write needs none. */
function locationOf(path: string): string | URL {
  try {
    accessSync(dirname(path), constants.W_OK);
    return path;
  } catch {
    return existsSync(`${path}-wal`) ? path : new URL(`${pathToFileURL(path)}?immutable=1`);
  }
}

export class SqliteContainer implements Container {
  readonly name: string;
  readonly #location: string | URL;
  readonly #idle: Connection[] = [];
  readonly #busy = new Set<Connection>();
  #writer: Connection | undefined;

  /** Makes the file, which must not exist, with an empty log. */
  static create(path: string): SqliteContainer {
    const connection = new Connection(path, path);
    try {
      connection.exec(CREATE);
    } finally {
      connection.close();
    }
    return new SqliteContainer(path);
  }

  constructor(path: string) {
    this.name = path;
    this.#location = locationOf(path);
    try {
      this.#checkVersion();
    } catch (error) {
      this.close();
      throw error;
    }
  }

  #checkVersion(): void {
    const connection = this.#anyIdle();
    const path = this.name;
    if (connection.query("PRAGMA application_id")[0]?.application_id !== APPLICATION_ID) {
      throw new ZiqError("damaged", "this is not a ziq database, or its header is damaged", {
        path,
      });
    }
    const version = connection.query("PRAGMA user_version")[0]?.user_version;
    if (version === FORMAT_VERSION) return;
    const reason = `the database has format version ${version}; this ziq reads ${FORMAT_VERSION}`;
    throw new ZiqError("invalid", reason, { path, hint: "open it with a newer ziq" });
  }

  #anyIdle(): Connection {
    return this.#idle[this.#idle.length - 1] ?? (this.#idle[0] = this.#connect());
  }

  #connect(): Connection {
    return new Connection(this.name, this.#location);
  }

  head(): string | undefined {
    return this.#anyIdle().head();
  }

  blob(id: number, accept: (bytes: Uint8Array) => boolean): Uint8Array | undefined {
    const from = (connection: Connection): Uint8Array | undefined => {
      const bytes = connection.query("SELECT bytes FROM blobs WHERE id = ?", id)[0]?.bytes;
      return bytes instanceof Uint8Array && accept(bytes) ? bytes : undefined;
    };
    for (const connection of this.#busy) {
      const bytes = from(connection);
      if (bytes !== undefined) return bytes;
    }
    return from(this.#anyIdle());
  }

  read(): ContainerReader {
    const connection = this.#idle.pop() ?? this.#connect();
    this.#busy.add(connection);
    connection.query("BEGIN");
    return {
      head: () => connection.head(),
      records: (from, to) => connection.records(from, to),
      release: () => {
        if (!this.#busy.delete(connection)) return;
        connection.rollBack();
        if (this.#idle.length < IDLE_CONNECTIONS) this.#idle.push(connection);
        else connection.close();
      },
    };
  }

  tryWrite(): ContainerWriter | undefined {
    if (this.#writer === undefined) {
      this.#writer = this.#connect();
      // The caller waits between tries, where the event loop keeps running.
      this.#writer.exec("PRAGMA busy_timeout = 0");
    }
    const connection = this.#writer;
    try {
      connection.query("BEGIN IMMEDIATE");
    } catch (error) {
      if ((error as ZiqError).code === "busy") return undefined;
      throw error;
    }
    this.#busy.add(connection);
    return {
      head: () => connection.head(),
      records: (from, to) => connection.records(from, to),
      putBlob: (id, bytes) => void connection.query("INSERT INTO blobs VALUES (?, ?)", id, bytes),
      deleteBlob: (id) => void connection.query("DELETE FROM blobs WHERE id = ?", id),
      putRecord: ({ sequence, checksum, body }) =>
        void connection.query("INSERT INTO log VALUES (?, ?, ?)", sequence, checksum, body),
      clearRecords: () =>
        void connection.query("DELETE FROM log WHERE sequence < ?", HEAD_SEQUENCE),
      commit(head): void {
        connection.query(WRITE_HEAD, head);
        connection.query("COMMIT");
      },
      release: () => {
        if (this.#busy.delete(connection)) connection.rollBack();
      },
    };
  }

  check(): string[] {
    const rows = this.#anyIdle().query("PRAGMA integrity_check(20)");
    return rows.flatMap((row) => String(row.integrity_check).split("\n"))
      .filter((line) => line !== "ok" && !line.startsWith("***"));
  }

  shrink(): void {
    this.#anyIdle().exec("VACUUM; PRAGMA wal_checkpoint(PASSIVE)");
  }

  /** Moves all of the log into the file itself, waiting for readers. Closing does so too, but cannot report a failure. */
  checkpoint(): void {
    this.#anyIdle().exec("PRAGMA wal_checkpoint(TRUNCATE)");
  }

  close(): void {
    const connections = new Set([...this.#idle.splice(0), ...this.#busy]);
    this.#busy.clear();
    if (this.#writer !== undefined) connections.add(this.#writer);
    this.#writer = undefined;
    for (const connection of connections) connection.close();
  }
}

// The only module that knows the tables. SQLite gives atomic commits, crash recovery, locks and
// snapshots; it never sees a row, a column or a query.
import { dirname, resolve } from "node:path";
import type { SQLInputValue } from "node:sqlite";
import { pathToFileURL } from "node:url";
import { onFile } from "../../files/failure.ts";
import { fs } from "../../files/node.ts";
import { ZiqError } from "../../text/error.ts";
import type { Container, ContainerReader, ContainerWriter, LogRecord } from "./container.ts";
import { decodeSpare, encodeSpare, SPARE_BYTES } from "./spare.ts";
import { closedError, SqliteConnection } from "./sqlite_connection.ts";
import { DAMAGE_HINT, isDamage, NOT_A_DATABASE } from "./sqlite_failure.ts";

export const FORMAT_VERSION = 1;
export const PAGE_BYTES = 8192;
/** The head sorts after every record, so a small commit writes both into the same page. */
export const HEAD_SEQUENCE = Number.MAX_SAFE_INTEGER;
/** The row of `spare`. No blob has this id, so a page tells by itself which table it is of. */
export const SPARE_ID = 0;
/** "ziq" and a zero byte. */
const APPLICATION_ID = 0x7a697100;
const IDLE_CONNECTIONS = 4;

// VACUUM copies the tables in this order, which puts what matters most first in the file.
const CREATE = `
  PRAGMA page_size = ${PAGE_BYTES};
  PRAGMA journal_mode = WAL;
  BEGIN;
  PRAGMA application_id = ${APPLICATION_ID};
  PRAGMA user_version = ${FORMAT_VERSION};
  CREATE TABLE spare (id INTEGER PRIMARY KEY, bytes BLOB NOT NULL);
  CREATE TABLE log (sequence INTEGER PRIMARY KEY, checksum INTEGER NOT NULL, body TEXT NOT NULL);
  CREATE TABLE blobs (id INTEGER PRIMARY KEY, bytes BLOB NOT NULL);
  INSERT INTO spare VALUES (${SPARE_ID}, zeroblob(${SPARE_BYTES}));
  INSERT INTO log VALUES (${HEAD_SEQUENCE}, 0, '');
  COMMIT;`;
const READ_HEAD = `SELECT body FROM log WHERE sequence = ${HEAD_SEQUENCE}`;
const WRITE_HEAD = `UPDATE log SET body = ? WHERE sequence = ${HEAD_SEQUENCE}`;
const READ_RECORDS = "SELECT sequence, checksum, body FROM log WHERE sequence BETWEEN ? AND ?";

function headIn(connection: SqliteConnection): string | undefined {
  const body = connection.query(READ_HEAD)[0]?.body;
  return typeof body === "string" ? body : undefined;
}

function recordsIn(connection: SqliteConnection, from: number, to: number): LogRecord[] {
  return connection.query(READ_RECORDS, from, to) as unknown as LogRecord[];
}

function spareIn(connection: SqliteConnection): LogRecord | undefined {
  const bytes = connection.query("SELECT bytes FROM spare WHERE id = ?", SPARE_ID)[0]?.bytes;
  return bytes instanceof Uint8Array ? decodeSpare(bytes) : undefined;
}

/** SQLite's locks need a file beside the database. With no log, one that nobody here can write needs none. */
function locationOf(file: string): string | URL {
  try {
    fs.accessSync(dirname(file), fs.constants.W_OK);
    return file;
  } catch {
    return fs.existsSync(`${file}-wal`) ? file : new URL(`${pathToFileURL(file)}?immutable=1`);
  }
}

export function newerFormat(path: string, version: number): ZiqError {
  const reason = `the database has format version ${version}; this ziq reads ${FORMAT_VERSION}`;
  return new ZiqError("invalid", reason, { path, hint: "open it with a newer ziq" });
}

/** Whether any other connection has a file open, as far as its damage lets SQLite tell. */
export function isInUse(path: string): boolean {
  let connection: SqliteConnection | undefined;
  try {
    connection = new SqliteConnection(path, resolve(path));
    connection.exec("PRAGMA busy_timeout = 0; PRAGMA locking_mode = EXCLUSIVE");
    return !connection.attempt("BEGIN EXCLUSIVE");
  } catch (error) {
    if (isDamage(error)) return false;
    throw error;
  } finally {
    connection?.close();
  }
}

export class SqliteContainer implements Container {
  /** Containers that are open in this process. */
  static openCount = 0;

  readonly name: string;
  readonly copiesBlobs = true;
  /** Absolute, so that neither a change of directory nor a name like `file:x` means another file. */
  readonly #file: string;
  readonly #inode: number;
  readonly #location: string | URL;
  readonly #idle: SqliteConnection[] = [];
  readonly #busy = new Set<SqliteConnection>();
  #writer: SqliteConnection | undefined;
  #closed = false;

  /** Makes an empty log in a file that is missing or empty. Messages call it `name`. */
  static create(path: string, name = path): SqliteContainer {
    const connection = new SqliteConnection(name, resolve(path));
    try {
      connection.exec(CREATE);
    } finally {
      connection.close();
    }
    return new SqliteContainer(path, name);
  }

  constructor(path: string, name = path) {
    this.name = name;
    this.#file = resolve(path);
    this.#inode = onFile("open the database", name, () => fs.statSync(path).ino);
    this.#location = locationOf(this.#file);
    SqliteContainer.openCount++;
    try {
      this.#checkVersion();
    } catch (error) {
      this.close();
      throw error;
    }
  }

  #checkVersion(): void {
    const connection = this.#anyIdle();
    const id = connection.query("PRAGMA application_id")[0]?.application_id;
    const version = Number(connection.query("PRAGMA user_version")[0]?.user_version);
    if (id !== APPLICATION_ID || !(version >= 1)) {
      const details = { path: this.name, hint: DAMAGE_HINT };
      throw new ZiqError(
        "damaged",
        NOT_A_DATABASE,
        details,
      );
    }
    if (version > FORMAT_VERSION) throw newerFormat(this.name, version);
  }

  /** A write to a file that has lost its name would succeed, and never be seen again. */
  #checkInPlace(): void {
    if (this.#closed) throw closedError();
    if (fs.statSync(this.#file, { throwIfNoEntry: false })?.ino === this.#inode) return;
    const reason = "the database file was replaced or removed while it was open";
    throw new ZiqError("conflict", reason, { path: this.name, hint: "open the database again" });
  }

  #anyIdle(): SqliteConnection {
    return this.#idle[this.#idle.length - 1] ?? (this.#idle[0] = this.#connect());
  }

  #connect(): SqliteConnection {
    this.#checkInPlace();
    return new SqliteConnection(this.name, this.#location);
  }

  #writerConnection(): SqliteConnection {
    this.#checkInPlace();
    if (this.#writer === undefined) {
      this.#writer = this.#connect();
      // The caller waits between tries, where the event loop keeps running.
      this.#writer.exec("PRAGMA busy_timeout = 0");
    }
    return this.#writer;
  }

  head(): string | undefined {
    return headIn(this.#anyIdle());
  }

  blob(id: number, accept: (bytes: Uint8Array) => boolean): Uint8Array | undefined {
    const from = (connection: SqliteConnection): Uint8Array | undefined => {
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
    const connection = this.#anyIdle();
    connection.query("BEGIN");
    this.#idle.pop();
    this.#busy.add(connection);
    return {
      head: () => headIn(connection),
      records: (from, to) => recordsIn(connection, from, to),
      spare: () => spareIn(connection),
      release: () => {
        if (!this.#busy.delete(connection)) return;
        connection.rollBack();
        if (this.#idle.length < IDLE_CONNECTIONS) this.#idle.push(connection);
        else connection.close();
      },
    };
  }

  tryWrite(): ContainerWriter | undefined {
    const connection = this.#writerConnection();
    if (!connection.attempt("BEGIN IMMEDIATE")) return undefined;
    this.#busy.add(connection);
    const write = (sql: string, ...values: SQLInputValue[]): void => {
      // Outside the transaction each statement would commit alone, and tear the database apart.
      if (!connection.inTransaction) throw this.#closed ? closedError() : this.#rolledBack();
      connection.query(sql, ...values);
    };
    const putRecord = ({ sequence, checksum, body }: LogRecord): void =>
      write("INSERT INTO log VALUES (?, ?, ?)", sequence, checksum, body);
    return {
      head: () => headIn(connection),
      records: (from, to) => recordsIn(connection, from, to),
      spare: () => spareIn(connection),
      putBlob: (id, bytes) => write("INSERT INTO blobs VALUES (?, ?)", id, bytes),
      deleteBlob: (id) => write("DELETE FROM blobs WHERE id = ?", id),
      putRecord,
      restartLog(catalog): void {
        write("DELETE FROM log WHERE sequence < ?", HEAD_SEQUENCE);
        putRecord(catalog);
        write("UPDATE spare SET bytes = ? WHERE id = ?", encodeSpare(catalog), SPARE_ID);
      },
      commit(head): void {
        write(WRITE_HEAD, head);
        connection.query("COMMIT");
      },
      release: () => {
        if (this.#busy.delete(connection)) connection.rollBack();
      },
    };
  }

  #rolledBack(): ZiqError {
    const reason = "the transaction was rolled back when one of its writes failed";
    return new ZiqError("io", reason, { path: this.name, hint: "nothing of it was stored" });
  }

  check(): string[] {
    const rows = this.#anyIdle().query("PRAGMA integrity_check(20)");
    return rows.flatMap((row) => String(row.integrity_check).split("\n"))
      .filter((line) => line !== "ok" && !line.startsWith("***"));
  }

  shrink(): boolean {
    const connection = this.#writerConnection();
    if (!connection.attempt("VACUUM")) return false;
    connection.attempt("PRAGMA wal_checkpoint(TRUNCATE)");
    return true;
  }

  /** Moves all of the log into the file itself, waiting for readers. Closing does so too, but cannot report a failure. */
  checkpoint(): void {
    if (this.#anyIdle().query("PRAGMA wal_checkpoint(TRUNCATE)")[0]?.busy === 0) return;
    throw new ZiqError("busy", "the database is still being read", { path: this.name });
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    SqliteContainer.openCount--;
    const connections = new Set([...this.#idle.splice(0), ...this.#busy]);
    this.#busy.clear();
    if (this.#writer !== undefined) connections.add(this.#writer);
    this.#writer = undefined;
    for (const connection of connections) connection.close();
  }
}

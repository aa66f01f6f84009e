// The only module that knows the tables. SQLite gives atomic commits, crash recovery, locks and
// snapshots; it never sees a row, a column or a query.
import { resolve } from "node:path";
import type { SQLInputValue } from "node:sqlite";
import type { Diagnostic } from "../../../text/diagnostic.ts";
import { ZiqError } from "../../../text/error.ts";
import type { Container, ContainerReader, ContainerWriter, LogRecord } from "../container.ts";
import { FIRST_FORMAT, FORMAT_VERSION, newerFormat } from "../format/version.ts";
import { decodeSpare, encodeSpare, SPARE_BYTES } from "./spare.ts";
import { closedError, SqliteConnection } from "./connection.ts";
import { DAMAGE_HINT, isDamage, NOT_A_DATABASE } from "./failure.ts";
import { SqliteFiles } from "./files.ts";
import { LeftoverLog } from "./leftover.ts";
import { PAGE_BYTES } from "./log.ts";
import { Room } from "./room.ts";

/** The head sorts after every record, so a small commit writes both into the same page. */
export const HEAD_SEQUENCE = Number.MAX_SAFE_INTEGER;
/** The row of `spare`. No blob has this id, so a page tells by itself which table it is of. */
export const SPARE_ID = 0;
/** "ziq" and a zero byte. */
const APPLICATION_ID = 0x7a697100;
const IDLE_CONNECTIONS = 4;
/** Looking at the files costs more than a lookup does, so brief reads share one look for this long. */
const LOOK_MS = 1;
/** A transaction that wrote less than this leaves nothing in the log when it is rolled back. */
const SPILL_BYTES = 2 ** 20;

// VACUUM copies the tables in this order, which puts what matters most first in the file.
const CREATE = `
  PRAGMA page_size = ${PAGE_BYTES};
  PRAGMA journal_mode = WAL;
  BEGIN;
  PRAGMA application_id = ${APPLICATION_ID};
  PRAGMA user_version = ${FIRST_FORMAT};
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

/** A read transaction, which every reader of the same commit shares. */
interface SharedView {
  readonly connection: SqliteConnection;
  readonly head: string | undefined;
  readers: number;
}

export class SqliteContainer implements Container {
  readonly name: string;
  readonly copiesBlobs = true;
  readonly warnings: Diagnostic[] = [];
  readonly #files: SqliteFiles;
  readonly #room: Room;
  readonly #idle: SqliteConnection[] = [];
  readonly #busy = new Set<SqliteConnection>();
  #latestView: SharedView | undefined;
  #writer: SqliteConnection | undefined;
  #nextLook = 0;
  /** What every call throws once the connections are closed. */
  #ended: ZiqError | undefined;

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
    const files = this.#files = new SqliteFiles(path, name);
    this.#room = new Room(files.real, name, () => this.#anyIdle());
    const leftover = LeftoverLog.find(files.real);
    try {
      this.#checkVersion();
      files.opened();
      if (leftover !== undefined && this.#lostCommits(leftover)) {
        this.warnings.push(LeftoverLog.warning(name));
      }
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

  #lostCommits(leftover: LeftoverLog): boolean {
    const seemsSo = (): boolean => {
      const accepted = this.#anyIdle().committedFrames();
      return accepted !== undefined && leftover.hasLostCommits(accepted);
    };
    try {
      // A commit under way looks the same, and cannot be while this process has the lock.
      return seemsSo() && this.#writerConnection().attempt("BEGIN IMMEDIATE") && seemsSo();
    } catch {
      // A process that may only read cannot ask, and discards nothing either.
      return false;
    } finally {
      this.#writer?.rollBack();
    }
  }

  #checkInPlace(): void {
    if (this.#ended !== undefined) throw this.#ended;
    const error = this.#files.displacement();
    if (error === undefined) return;
    // A directory may be moved back. A log cannot, and closing saves what can be saved of it.
    if (error.isCompanion) this.close();
    throw error;
  }

  #anyIdle(): SqliteConnection {
    return this.#idle[this.#idle.length - 1] ?? (this.#idle[0] = this.#connect());
  }

  #connect(): SqliteConnection {
    this.#checkInPlace();
    return new SqliteConnection(this.name, this.#files.location);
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
    if (performance.now() >= this.#nextLook) {
      this.#checkInPlace();
      this.#nextLook = performance.now() + LOOK_MS;
    }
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
    this.#checkInPlace();
    const latest = this.#latestView;
    const view = latest?.readers && latest.head === headIn(this.#anyIdle())
      ? latest
      : this.#latestView = this.#newView();
    const { connection } = view;
    view.readers++;
    let isHeld = true;
    return {
      head: () => view.head,
      records: (from, to) => recordsIn(connection, from, to),
      spare: () => spareIn(connection),
      release: () => {
        if (isHeld && --view.readers === 0) this.#endView(connection);
        isHeld = false;
      },
    };
  }

  #newView(): SharedView {
    const connection = this.#anyIdle();
    connection.query("BEGIN");
    this.#idle.pop();
    this.#busy.add(connection);
    try {
      return { connection, head: headIn(connection), readers: 0 };
    } catch (error) {
      this.#endView(connection);
      throw error;
    }
  }

  #endView(connection: SqliteConnection): void {
    if (!this.#busy.delete(connection)) return;
    connection.rollBack();
    if (this.#idle.length < IDLE_CONNECTIONS) this.#idle.push(connection);
    else connection.close();
  }

  tryWrite(deletesRows = (): boolean => false): ContainerWriter | undefined {
    const connection = this.#writerConnection();
    const { isTight } = this.#room;
    if (isTight) this.#reclaim();
    if (!connection.attempt("BEGIN IMMEDIATE")) return undefined;
    this.#busy.add(connection);
    let written = 0;
    let outcome: "failed" | "committed" | undefined;
    const write = (sql: string, ...values: SQLInputValue[]): void => {
      // Outside the transaction each statement would commit alone, and tear the database apart.
      if (!connection.inTransaction) throw this.#ended ?? this.#rolledBack();
      for (const value of values) written += (value as { length?: number }).length ?? 0;
      // A large transaction reaches the log before its commit.
      if (written > SPILL_BYTES) this.#checkInPlace();
      outcome = "failed";
      connection.query(sql, ...values);
      outcome = undefined;
    };
    const remove = (sql: string, key: number): void => {
      write(sql, key);
      // The page of each row that goes is written to the log too.
      written += Number(connection.query("SELECT changes() AS rows")[0]!.rows) * PAGE_BYTES;
    };
    const putRecord = ({ sequence, checksum, body }: LogRecord): void =>
      write("INSERT INTO log VALUES (?, ?, ?)", sequence, checksum, body);
    return {
      isTight,
      head: () => headIn(connection),
      records: (from, to) => recordsIn(connection, from, to),
      spare: () => spareIn(connection),
      putBlob: (id, bytes) => write("INSERT INTO blobs VALUES (?, ?)", id, bytes),
      deleteBlob: (id) => remove("DELETE FROM blobs WHERE id = ?", id),
      putRecord,
      restartLog(catalog): void {
        remove("DELETE FROM log WHERE sequence < ?", HEAD_SEQUENCE);
        putRecord(catalog);
        write("UPDATE spare SET bytes = ? WHERE id = ?", encodeSpare(catalog), SPARE_ID);
      },
      raiseFormat: (version) => write(`PRAGMA user_version = ${version}`),
      commit: (head) => {
        write(WRITE_HEAD, head);
        this.#checkInPlace();
        outcome = "failed";
        this.#room.checkCommit(connection, written, deletesRows);
        connection.query("COMMIT");
        outcome = "committed";
        this.#nextLook = 0;
      },
      release: () => {
        if (!this.#busy.delete(connection)) return;
        connection.rollBack();
        if (outcome === "failed" || (outcome === undefined && written > SPILL_BYTES)) {
          this.#reclaim();
        }
      },
    };
  }

  #reclaim(): void {
    if (this.#writer === undefined || this.#files.displacement() !== undefined) return;
    this.#room.reclaim(this.#writer);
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
    try {
      return connection.attempt("VACUUM");
    } finally {
      this.#reclaim();
    }
  }

  /** Moves all of the log into the file itself, waiting for readers. Closing does so too, but cannot report a failure. */
  checkpoint(): void {
    if (this.#anyIdle().query("PRAGMA wal_checkpoint(TRUNCATE)")[0]?.busy === 0) return;
    throw new ZiqError("busy", "the database is still being read", { path: this.name });
  }

  close(): void {
    if (this.#ended !== undefined) return;
    this.#ended = closedError();
    using _files = this.#files;
    const last = this.#keepOthersWrites();
    const connections = new Set([...this.#idle.splice(0), ...this.#busy]);
    this.#busy.clear();
    if (this.#writer !== undefined) connections.add(this.#writer);
    this.#writer = undefined;
    for (const connection of connections) connection.close(this.#ended);
    last?.close();
  }

  /**
   * The last connection to close copies the log into the file and deletes it. With a `-wal` or
   * `-shm` that others no longer share, that would destroy their commits. A connection that may
   * only read does neither, so one is opened to be the last.
   */
  #keepOthersWrites(): SqliteConnection | undefined {
    let last: SqliteConnection | undefined;
    try {
      const error = this.#files.displacement();
      if (!error?.isCompanion) return undefined;
      this.#ended = error;
      if (!this.#files.mayHaveOtherWrites()) return undefined;
      last = new SqliteConnection(this.name, this.#files.location, { readOnly: true });
      headIn(last);
    } catch {
      // It has its lock even if it cannot read.
    }
    return last;
  }
}

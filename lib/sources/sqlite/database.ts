// Someone else's SQLite database, read as of one moment and never changed.
import type { DatabaseSync, SQLInputValue, StatementSync } from "node:sqlite";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { onFile } from "../../files/failure.ts";
import { fs } from "../../files/node.ts";
import { writeAll } from "../../files/replace.ts";
import { sqlite } from "../../files/runtime.ts";
import { ZiqError } from "../../text/error.ts";
import { BLOCK_BYTES, type Input } from "../plain/input.ts";

/** An integer is a bigint and a real a number, so that the two stay apart. */
export type Stored = null | bigint | number | string | Uint8Array;
export type Row = Readonly<Record<string, Stored>>;

const LOCK_WAIT_MS = 20_000;
/** This byte of the header is 2 in a database that has a write-ahead log. */
const WRITE_VERSION = 18;

export function sqlName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

function failure(cause: unknown, path: string): ZiqError {
  if (cause instanceof ZiqError) return cause;
  const text = cause instanceof Error ? cause.message : String(cause);
  const code = /is locked/.test(text)
    ? "busy"
    : /malformed|not a database/.test(text)
    ? "damaged"
    : "invalid";
  return new ZiqError(code, `cannot read the SQLite database: ${text}`, { path, cause });
}

function versionOf(file: string): string {
  const { size, mtimeMs } = onFile("read", file, () => fs.statSync(file));
  return `${size} ${mtimeMs}`;
}

export class ForeignDatabase implements Disposable {
  readonly path: string;
  readonly isUtf8: boolean;
  readonly #connection: DatabaseSync;
  #folder: string | undefined;
  /** Set where SQLite takes no lock, so that only the file can tell of a writer. */
  #unlocked: { file: string; version: string } | undefined;

  constructor(input: Input) {
    this.path = input.name;
    try {
      this.#connection = this.#connect(input);
      this.exec(`PRAGMA busy_timeout = ${LOCK_WAIT_MS}; PRAGMA trusted_schema = OFF;
        PRAGMA cell_size_check = ON; BEGIN`);
      this.isUtf8 = this.all("PRAGMA encoding")[0]?.encoding === "UTF-8";
    } catch (error) {
      this[Symbol.dispose]();
      throw failure(error, this.path);
    }
  }

  exec(sql: string): void {
    try {
      this.#connection.exec(sql);
    } catch (error) {
      throw failure(error, this.path);
    }
  }

  /** Deno ends these without a word where it meets damage, so the caller must count them. */
  *rows(sql: string, ...values: SQLInputValue[]): Generator<Row> {
    try {
      for (const row of this.#prepare(sql).iterate(...values)) yield row as Row;
    } catch (error) {
      this.checkUnchanged();
      throw failure(error, this.path);
    }
  }

  all(sql: string, ...values: SQLInputValue[]): Row[] {
    try {
      return this.#prepare(sql).all(...values) as Row[];
    } catch (error) {
      this.checkUnchanged();
      throw failure(error, this.path);
    }
  }

  checkUnchanged(): void {
    if (!this.#unlocked || versionOf(this.#unlocked.file) === this.#unlocked.version) return;
    throw new ZiqError("conflict", "the file changed while it was read", { path: this.path });
  }

  [Symbol.dispose](): void {
    if (this.#connection?.isOpen) this.#connection.close();
    if (this.#folder !== undefined) fs.rmSync(this.#folder, { recursive: true, force: true });
    this.#folder = undefined;
  }

  #prepare(sql: string): StatementSync {
    const statement = this.#connection.prepare(sql);
    statement.setReadBigInts(true);
    return statement;
  }

  /**
   * Even to read, SQLite would make a log and its index beside a database that lacks them, and would
   * undo a crashed write. So it gets the first as a file that cannot change, and the others as copies.
   */
  #connect(input: Input): DatabaseSync {
    const { DatabaseSync } = sqlite();
    const file = input.path && onFile("read", this.path, () => fs.realpathSync(input.path!));
    const has = (suffix: string): boolean =>
      (fs.statSync(file + suffix, { throwIfNoEntry: false })?.size ?? 0) > 0;
    const hasLog = input.read(WRITE_VERSION, WRITE_VERSION + 1)[0] === 2;
    const isLive = file && has("-shm") && fs.existsSync(`${file}-wal`);
    if (file && hasLog && !isLive && !has("-wal")) {
      this.#unlocked = { file, version: versionOf(file) };
      return new DatabaseSync(new URL(`${pathToFileURL(file)}?immutable=1`), { readOnly: true });
    }
    if (file && (isLive || !has("-wal"))) {
      const connection = new DatabaseSync(file, { readOnly: true });
      try {
        connection.exec(`PRAGMA busy_timeout = ${LOCK_WAIT_MS}; PRAGMA schema_version`);
        return connection;
      } catch (error) {
        connection.close();
        if (!/readonly|unable to open/.test(String(error))) throw error;
      }
    }
    return new DatabaseSync(onFile("keep a copy", tmpdir(), () => this.#copy(input, file)));
  }

  #copy(input: Input, file: string | undefined): string {
    this.#folder = fs.mkdtempSync(join(tmpdir(), "ziq-"));
    const copy = join(this.#folder, "database");
    const descriptor = fs.openSync(copy, "wx", 0o600);
    try {
      for (const block of input.blocks(BLOCK_BYTES)) writeAll(descriptor, block);
    } finally {
      fs.closeSync(descriptor);
    }
    for (const suffix of file === undefined ? [] : ["-wal", "-journal"]) {
      if (!fs.existsSync(file + suffix)) continue;
      fs.copyFileSync(file + suffix, copy + suffix);
      fs.chmodSync(copy + suffix, 0o600);
    }
    return copy;
  }
}

// A commit needs room twice: in the log, and then in the file that the log is copied to. If that
// copy cannot finish, the log never empties and no write can follow, not even a DELETE.
import { dirname } from "node:path";
import { fs } from "../../files/node.ts";
import { isAllowed } from "../../files/permission.ts";
import type { SqliteConnection } from "./sqlite_connection.ts";
import { diskFull } from "./sqlite_failure.ts";
import { cutLog, PAGE_BYTES } from "./sqlite_log.ts";

/** With less than this free, the log is emptied before each write. */
const TIGHT_BYTES = 64 * 2 ** 20;
/**
 * Left free by every commit but one that deletes rows or frees pages, which may have to fold the
 * delta. A tiny disk leaves a third of itself.
 */
const RESERVE_BYTES = 4 * 2 ** 20;
/** SQLite's page cache, the most that a transaction has yet to put in the log. */
const CACHE_BYTES = 2 * 2 ** 20;
/** The head, and the pages above those that were written. */
const COMMIT_BYTES = 4 * PAGE_BYTES;

function pragma(connection: SqliteConnection, name: string): number {
  return Number(connection.query(`PRAGMA ${name}`)[0]?.[name]);
}

function pagesInUse(connection: SqliteConnection): number {
  return pragma(connection, "page_count") - pragma(connection, "freelist_count");
}

export class Room {
  readonly #file: string;
  readonly #name: string;
  readonly #latest: () => SqliteConnection;
  readonly #mayAsk = isAllowed({ name: "sys" });

  /** `latest` gives a connection that is in no transaction. */
  constructor(file: string, name: string, latest: () => SqliteConnection) {
    this.#file = file;
    this.#name = name;
    this.#latest = latest;
  }

  get isTight(): boolean {
    return this.#disk().free < TIGHT_BYTES;
  }

  /** Refuses to commit a transaction that wrote so many bytes, unless it can be copied afterwards. */
  checkCommit(writer: SqliteConnection, written: number, deletesRows: () => boolean): void {
    const growth = this.#growth(writer);
    if (growth === 0) return;
    const { free, size } = this.#disk();
    const left = free - growth - Math.min(written, CACHE_BYTES) - COMMIT_BYTES;
    if (left >= Math.min(RESERVE_BYTES, size / 3)) return;
    const makesRoom = deletesRows() || pagesInUse(writer) < pagesInUse(this.#latest());
    if (left < 0 || !makesRoom) throw diskFull(this.#name);
  }

  /**
   * Gives back what the log takes: the frames of a transaction that was rolled back, and the rest
   * too if the file has room for it and nobody is reading it. It waits for nothing, and never fails.
   */
  reclaim(writer: SqliteConnection): void {
    try {
      if (!writer.attempt("BEGIN IMMEDIATE")) return;
      try {
        // The lock keeps the end of the log where it is.
        const frames = this.#latest().committedFrames();
        if (frames !== undefined) cutLog(`${this.#file}-wal`, frames);
      } finally {
        writer.rollBack();
      }
      if (this.#growth(writer) <= this.#disk().free) {
        writer.attempt("PRAGMA wal_checkpoint(TRUNCATE)");
      }
    } catch {
      // The next write tries again.
    }
  }

  /** How much the file grows when it takes in all that a connection sees. */
  #growth(connection: SqliteConnection): number {
    const size = fs.statSync(this.#file, { throwIfNoEntry: false })?.size ?? 0;
    return Math.max(0, pragma(connection, "page_count") * pragma(connection, "page_size") - size);
  }

  /** Endless where the file system, or Deno's permissions, do not tell. */
  #disk(): { free: number; size: number } {
    try {
      const disk = this.#mayAsk ? fs.statfsSync(dirname(this.#file)) : undefined;
      if (disk !== undefined && disk.blocks > 0) {
        const blocks = process.geteuid?.() === 0 ? disk.bfree : disk.bavail;
        return { free: blocks * disk.bsize, size: disk.blocks * disk.bsize };
      }
    } catch {
      // The write itself will tell.
    }
    return { free: Infinity, size: Infinity };
  }
}

// A commit needs room twice: in the log, and then in the file that the log is copied to. If that
// copy cannot finish, the log never empties and no write can follow, not even a DELETE.
import { dirname } from "node:path";
import { fs } from "../../../files/node.ts";
import { isAllowed } from "../../../files/permission.ts";
import type { SqliteConnection } from "./connection.ts";
import { diskFull } from "./failure.ts";
import { cutLog, PAGE_BYTES } from "./log.ts";

/** With less than this free, the log is emptied before each write. */
const TIGHT_BYTES = 64 * 2 ** 20;
const LEAST_RESERVE_BYTES = 4 * 2 ** 20;
const MOST_RESERVE_BYTES = 48 * 2 ** 20;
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

/**
 * What is kept for a DELETE. A large one folds the delta. A fold writes columns again, so it
 * needs more in a larger file, up to a bound. A small disk keeps a third of itself.
 */
function reserveFor(fileBytes: number, diskBytes: number): number {
  return Math.min(LEAST_RESERVE_BYTES + 2 * fileBytes, MOST_RESERVE_BYTES, diskBytes / 3);
}

export class Room {
  readonly #file: string;
  readonly #name: string;
  readonly #latest: () => SqliteConnection;
  readonly #mayAsk = isAllowed({ name: "sys" });
  #wasTight = false;

  /** `latest` gives a connection that is in no transaction. */
  constructor(file: string, name: string, latest: () => SqliteConnection) {
    this.#file = file;
    this.#name = name;
    this.#latest = latest;
  }

  get isTight(): boolean {
    return this.#wasTight = this.#disk().free < TIGHT_BYTES;
  }

  /** Refuses to commit a transaction that wrote so many bytes, unless it can be copied afterwards. */
  checkCommit(writer: SqliteConnection, written: number, deletesRows: () => boolean): void {
    const growth = this.#growth(writer);
    if (growth === 0 && !this.#wasTight) return;
    const { free, size } = this.#disk();
    if (free - growth >= TIGHT_BYTES) return;
    const left = free - growth - Math.min(written, CACHE_BYTES) - COMMIT_BYTES;
    // A fold turns some of the reserve into free pages, which later writes must not use up.
    const freePages = growth === 0 ? pragma(writer, "freelist_count") * PAGE_BYTES : 0;
    if (left + freePages >= reserveFor(pagesInUse(writer) * PAGE_BYTES, size)) return;
    if (growth > 0 && left < 0) throw diskFull(this.#name);
    const taken = pagesInUse(writer) - pagesInUse(this.#latest());
    if ((taken > 0 || (taken === 0 && growth > 0)) && !deletesRows()) throw diskFull(this.#name);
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

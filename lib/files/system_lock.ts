// The operating system's lock on a file. It ends with its process however that ends, and holds
// between threads and containers. Neither runtime offers it through node:fs, so SQLite takes it, on
// a file that stays empty. Nothing else may open that file: closing it would drop the lock.
import type { DatabaseSync } from "node:sqlite";
import { ZiqError } from "../text/error.ts";
import { sqlite } from "./runtime.ts";

/** The connection that ran `sql`, or undefined if another's lock was in the way. */
function attempt(path: string, readOnly: boolean, sql: string): DatabaseSync | undefined {
  const module = sqlite();
  let connection: DatabaseSync | undefined;
  try {
    connection = new module.DatabaseSync(path, { readOnly });
    connection.exec(`PRAGMA busy_timeout = 0; ${sql}`);
    return connection;
  } catch (cause) {
    connection?.close();
    const { message } = cause as Error;
    if (message.includes("locked")) return undefined;
    throw new ZiqError("io", `cannot take the writers' lock: ${message}`, { path, cause });
  }
}

/** Locks a file, creating it if need be; undefined if it is locked already. */
export function tryLock(path: string): Disposable | undefined {
  const holder = attempt(path, false, "PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE");
  return holder && { [Symbol.dispose]: () => holder.close() };
}

/** This needs only the right to read the file, which may be another user's. */
export function isLocked(path: string): boolean {
  const reader = attempt(path, true, "PRAGMA schema_version");
  reader?.close();
  return reader === undefined;
}

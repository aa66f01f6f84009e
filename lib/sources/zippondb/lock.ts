// Neither runtime offers a file lock through node:fs. SQLite takes the operating system's own,
// which ends with its process however that ends, so an empty SQLite file serves as the lock.
import { join } from "node:path";
import process from "node:process";
import { makeDirectory } from "../../files/replace.ts";
import { cancelled, ZiqError } from "../../text/error.ts";
import { LOCK, WORK } from "./names.ts";

const LONGEST_PAUSE_MS = 8;

function tryLock(path: string): Disposable | undefined {
  const { DatabaseSync } = process.getBuiltinModule("node:sqlite");
  let holder: InstanceType<typeof DatabaseSync> | undefined;
  try {
    holder = new DatabaseSync(path);
    holder.exec("PRAGMA busy_timeout = 0; PRAGMA journal_mode = MEMORY; BEGIN IMMEDIATE");
    return { [Symbol.dispose]: () => holder?.close() };
  } catch (cause) {
    holder?.close();
    const { message } = cause as Error;
    if (message.includes("locked")) return undefined;
    throw new ZiqError("io", `cannot take the writers' lock: ${message}`, { path, cause });
  }
}

/** Waits until no other ziq, in this process or another, is writing to a directory. */
export async function lockDirectory(
  directory: string,
  timeoutMs: number,
  signal?: AbortSignal,
): Promise<Disposable> {
  const deadline = performance.now() + timeoutMs;
  makeDirectory(join(directory, WORK));
  for (;;) {
    if (signal?.aborted) throw cancelled(signal);
    const lock = tryLock(join(directory, LOCK));
    if (lock !== undefined) return lock;
    if (performance.now() >= deadline) {
      throw new ZiqError("busy", `another writer held the lock for over ${timeoutMs / 1000} s`, {
        path: directory,
        hint: "try again, or wait longer with --lock-timeout",
      });
    }
    await new Promise((resolve) => setTimeout(resolve, Math.random() * LONGEST_PAUSE_MS));
  }
}

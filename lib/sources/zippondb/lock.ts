// Neither runtime offers a file lock through node:fs. SQLite takes the operating system's own,
// which ends with its process however that ends, so an empty SQLite file serves as the lock.
import { join } from "node:path";
import { makeDirectory } from "../../files/replace.ts";
import { ZiqError } from "../../text/error.ts";
import type { WriteQueue } from "../write_queue.ts";
import { LOCK, WORK } from "./names.ts";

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
  queue: WriteQueue,
  signal?: AbortSignal,
): Promise<Disposable> {
  makeDirectory(join(directory, WORK));
  const lock = await queue.enter(() => tryLock(join(directory, LOCK)), signal);
  let isHeld = true;
  return {
    [Symbol.dispose](): void {
      if (!isHeld) return;
      isHeld = false;
      lock[Symbol.dispose]();
      queue.leave();
    },
  };
}

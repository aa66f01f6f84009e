import { join } from "node:path";
import { makeDirectory } from "../../../files/replace.ts";
import { tryLock } from "../../../files/system_lock.ts";
import type { WriteQueue } from "../../write_queue.ts";
import { LOCK, WORK } from "./names.ts";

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

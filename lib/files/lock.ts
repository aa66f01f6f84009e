// One writer at a time for a file, across processes. The lock is a folder beside the file that
// holds one file named after its owner. A rename takes it in one step, and removing a dead owner's
// file by name can never remove a newer owner's.
import { basename, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { ZiqError } from "../text/error.ts";
import { onFile, systemCode } from "./failure.ts";
import { fs } from "./node.ts";
import { realPath } from "./real_path.ts";

const PATIENCE_MS = 30_000;
const RETRY_MS = 10;
/** What a rename onto a folder in use reports, the last on Windows. */
const HELD = ["ENOTEMPTY", "EEXIST", "EPERM"];

/** The path of a hidden helper beside a file. */
export function beside(path: string, suffix: string): string {
  return join(dirname(path), `.${basename(path)}.${suffix}`);
}

function isAlive(owner: string): boolean {
  try {
    return process.kill(parseInt(owner), 0);
  } catch (error) {
    return systemCode(error) !== "ESRCH";
  }
}

function release(lock: string, owner: string | undefined): void {
  if (owner !== undefined) fs.rmSync(join(lock, owner), { force: true });
  try {
    fs.rmdirSync(lock);
  } catch {
    // Another writer has it already.
  }
}

function tryLock(lock: string, owner: string): boolean {
  const offer = `${lock}-${owner}`;
  fs.mkdirSync(offer);
  try {
    fs.closeSync(fs.openSync(join(offer, owner), "w"));
    fs.renameSync(offer, lock);
    return true;
  } catch (error) {
    fs.rmSync(offer, { recursive: true, force: true });
    if (!HELD.includes(systemCode(error)!)) throw error;
  }
  try {
    const [holder] = fs.readdirSync(lock);
    if (holder === undefined || !isAlive(holder)) release(lock, holder);
  } catch (error) {
    if (systemCode(error) !== "ENOENT") throw error;
  }
  return false;
}

/** Runs work while holding the locks of some files. */
export async function withLocks<T>(paths: readonly string[], work: () => T): Promise<T> {
  const owner = `${process.pid}-${Math.random().toString(36).slice(2)}`;
  const wanted = new Map(paths.map((path) => [beside(realPath(path), "lock"), path]));
  const deadline = Date.now() + PATIENCE_MS;
  const held: string[] = [];
  try {
    for (const lock of [...wanted.keys()].sort()) {
      const path = wanted.get(lock)!;
      while (!onFile("write", path, () => tryLock(lock, owner))) {
        if (Date.now() > deadline) {
          const hint = `if no other program is writing it, remove ${lock}`;
          throw new ZiqError("busy", "another writer has held this file for too long", {
            path,
            hint,
          });
        }
        await sleep(1 + Math.random() * RETRY_MS);
      }
      held.push(lock);
    }
    return work();
  } finally {
    for (const lock of held) release(lock, owner);
  }
}

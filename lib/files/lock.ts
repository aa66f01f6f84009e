// One writer at a time for a file, leaving nothing beside it afterwards. A lock file that is removed
// and made again could be held twice, so each writer locks a file of its own, in a folder beside the
// target, and goes on only if no other file there is locked. Of two that come together, at least one
// sees the other, and tries again later.
import { basename, dirname, join } from "node:path";
import { ZiqError } from "../text/error.ts";
import { onFile, systemCode } from "./failure.ts";
import { fs } from "./node.ts";
import { realPath } from "./real_path.ts";
import { isLocked, tryLock } from "./system_lock.ts";

const PATIENCE_MS = 30_000;
const RETRY_MS = 10;
/** A folder that another writer is just making or removing refuses a claim for a moment. */
const PASSING_FAILURES = 50;
/** Release 0.1.0 names its claims so and does not lock them, so only their age can tell. */
const UNLOCKED_CLAIM = /^\d+-[a-z\d]+$/;
const UNLOCKED_CLAIM_MS = 20_000;

/** The path of a hidden helper beside a file. */
export function beside(path: string, suffix: string): string {
  return join(dirname(path), `.${basename(path)}.${suffix}`);
}

function quietly(work: () => void): void {
  try {
    work();
  } catch {
    // The caller says why this may fail.
  }
}

function makeFolder(folder: string): void {
  try {
    fs.mkdirSync(folder);
  } catch (error) {
    if (systemCode(error) === "EEXIST") return;
    throw error;
  }
  // Whoever may replace the target must be able to wait here. Some file systems have no modes.
  const { mode, uid, gid } = fs.statSync(dirname(folder));
  quietly(() => fs.chmodSync(folder, mode & 0o2777));
  for (const owner of [-1, uid]) quietly(() => fs.chownSync(folder, owner, gid));
}

/** Whether another's claim is alive. One that a crash left is cleared away. */
function stands(claim: string): boolean {
  try {
    const isAlive = UNLOCKED_CLAIM.test(basename(claim))
      ? Math.abs(Date.now() - fs.statSync(claim).mtimeMs) < UNLOCKED_CLAIM_MS
      : isLocked(claim);
    if (isAlive) return true;
  } catch (error) {
    if (fs.existsSync(claim)) throw error;
  }
  // Its owner may be just about to lock it, and then finds it gone or ours in the way.
  quietly(() => fs.unlinkSync(claim));
  return false;
}

function tryClaim(folder: string): Disposable | undefined {
  // Release 0.1.0 reads the process id, and waits while that is alive.
  const name = `${process.pid}-${crypto.randomUUID()}`;
  const own = join(folder, name);
  let lock: Disposable | undefined;
  let isWon = false;
  const withdraw = (): void => {
    lock?.[Symbol.dispose]();
    // Another writer may have cleared the claim, or have one of its own in the folder.
    quietly(() => fs.unlinkSync(own));
    quietly(() => fs.rmdirSync(folder));
  };
  try {
    fs.closeSync(fs.openSync(own, "wx"));
    quietly(() => fs.chmodSync(own, 0o644));
    lock = tryLock(own);
    isWon = lock !== undefined &&
      !fs.readdirSync(folder).some((other) => other !== name && stands(join(folder, other))) &&
      fs.existsSync(own);
    return isWon ? { [Symbol.dispose]: withdraw } : undefined;
  } finally {
    if (!isWon) withdraw();
  }
}

async function claim(path: string, folder: string, deadline: number): Promise<Disposable> {
  for (let failures = 0;;) {
    onFile("write", path, () => makeFolder(folder));
    try {
      const held = onFile("write", path, () => tryClaim(folder));
      if (held !== undefined) return held;
      failures = 0;
    } catch (error) {
      if (++failures > PASSING_FAILURES) throw error;
    }
    if (performance.now() > deadline) {
      const hint = "nothing was written; try again when it has finished";
      throw new ZiqError("busy", "another writer has held this file for too long", { path, hint });
    }
    await new Promise((resolve) => setTimeout(resolve, 1 + Math.random() * RETRY_MS));
  }
}

/** Runs work while holding the locks of some files. */
export async function withLocks<T>(paths: readonly string[], work: () => T): Promise<T> {
  const wanted = new Map(paths.map((path) => [beside(realPath(path), "lock"), path]));
  const deadline = performance.now() + PATIENCE_MS;
  const held: Disposable[] = [];
  try {
    for (const folder of [...wanted.keys()].sort()) {
      held.push(await claim(wanted.get(folder)!, folder, deadline));
    }
    return work();
  } finally {
    for (const lock of held) lock[Symbol.dispose]();
  }
}

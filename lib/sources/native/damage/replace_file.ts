// Puts a new database file in the place of one that is damaged or missing.
import { dirname } from "node:path";
import { isHeld } from "../../../files/held.ts";
import { fs } from "../../../files/node.ts";
import { syncPath } from "../../../files/replace.ts";
import { ZiqError } from "../../../text/error.ts";
import { isInUse } from "../sqlite/container.ts";

/** A process that has the old file open would go on reading it. */
export function refuseIfInUse(path: string): void {
  if (!fs.existsSync(path) || !(isHeld(path) || isInUse(path))) return;
  const hint = "nothing was changed; stop whatever has it open, and try again";
  throw new ZiqError("busy", "cannot replace a damaged database that is in use", { path, hint });
}

function keep(path: string, copy: string): void {
  try {
    fs.linkSync(path, copy);
  } catch {
    // The copy is on another file system, or on one without links.
    fs.copyFileSync(path, copy);
  }
  syncPath(copy);
}

/** Renames `next` to `path`. What was there is kept as `kept`; the result is false if nothing was. */
export function replaceDatabaseFile(next: string, path: string, kept: string): boolean {
  refuseIfInUse(path);
  const suffixes = ["", "-wal"].filter((suffix) => fs.existsSync(path + suffix));
  for (const suffix of suffixes) keep(path + suffix, kept + suffix);
  syncPath(dirname(kept));
  // The old log must never meet the new file, and without it the old file would pass for an earlier state.
  for (const suffix of suffixes.includes("-wal") ? ["", "-wal", "-shm"] : ["-shm"]) {
    fs.rmSync(path + suffix, { force: true });
    syncPath(dirname(path));
  }
  fs.renameSync(next, path);
  return suffixes.includes("");
}

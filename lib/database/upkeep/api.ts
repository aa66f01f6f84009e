// Upkeep that a program does on a database's files, which need not open.
import { Pace } from "../../engine/pace.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import type { CallOptions } from "../queries.ts";
import type { Restored } from "./restored.ts";

/**
 * Reads all of a database, a backup or a ZipponDB directory, as `ziq db verify` does. It is sound
 * unless a finding's severity is "error".
 */
export async function verifyDatabase(
  path: string,
  { signal }: CallOptions = {},
): Promise<Diagnostic[]> {
  return await (await import("./verify.ts")).verify(path, new Pace(signal));
}

/**
 * Gives the database at `path`, whether it is sound, damaged or missing, the contents of a backup,
 * as `ziq db restore` does. A damaged backup is refused.
 */
export async function restoreDatabase(
  path: string,
  backup: string,
  { signal }: CallOptions = {},
): Promise<Restored> {
  return await (await import("./restore.ts")).restore(path, backup, {}, new Pace(signal));
}

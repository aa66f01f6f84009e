import { type ErrorCode, ZiqError } from "../../../text/error.ts";

export const DAMAGE_HINT =
  '"ziq db verify" lists the damage, and "ziq db recover NEW_DIR" saves what is still readable';

export const NOT_A_DATABASE = "this is not a ziq database, or its header is damaged";

const DISK_FULL = "cannot write the database: the disk is full";

/** Matched by text, since the runtimes do not agree on how to report SQLite's result codes. */
const CAUSES: readonly (readonly [RegExp, ErrorCode, string])[] = [
  [/database is locked|locking protocol/, "busy", "the database is locked by another process"],
  [/disk is full/, "io", DISK_FULL],
  [/readonly database/, "io", "cannot write the database: it is read-only"],
  [
    /unable to open|permission denied/i,
    "io",
    "cannot open the database: check its permissions and its folder's, and that the disk is not full",
  ],
  [/disk I\/O/, "io", "the disk failed a read or write: it may be full, or past a file size limit"],
  [/too big|out of memory/, "limit", "the data is too large to store or read"],
];

export function diskFull(path: string): ZiqError {
  const hint = "nothing was written; make room on the disk, or delete rows";
  return new ZiqError("io", DISK_FULL, { path, hint });
}

export function isDamage(error: unknown): error is ZiqError {
  return error instanceof ZiqError && error.code === "damaged";
}

/** The result of a read, or undefined if it meets damage. */
export function unlessDamaged<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (isDamage(error)) return undefined;
    throw error;
  }
}

/** Restates anything that SQLite throws. Its statements are fixed, so any other failure is damage. */
export function sqliteFailure(error: unknown, path: string): ZiqError {
  if (error instanceof ZiqError) return error;
  const text = error instanceof Error ? error.message : String(error);
  const known = CAUSES.find(([pattern]) => pattern.test(text));
  if (known !== undefined) return new ZiqError(known[1], known[2], { path, cause: error });
  const details = { path, hint: DAMAGE_HINT, cause: error };
  const reason = /not a database/.test(text) ? NOT_A_DATABASE : `the database is damaged: ${text}`;
  return new ZiqError("damaged", reason, details);
}

import { type ErrorCode, ZiqError } from "../../text/error.ts";

export const DAMAGE_HINT =
  '"ziq db verify" lists the damage, and "ziq db recover NEW_DIR" saves what is still readable';

/** Matched by text, since the runtimes do not agree on how to report SQLite's result codes. */
const CAUSES: readonly (readonly [RegExp, ErrorCode, string])[] = [
  [/is locked|locking protocol/, "busy", "the database is locked by another process"],
  [/disk is full/, "io", "cannot write the database: the disk is full"],
  [/readonly/, "io", "cannot write the database: it is read-only"],
  [
    /unable to open|permission/i,
    "io",
    "cannot open the database: check the permissions of its folder",
  ],
  [/disk I\/O/, "io", "the disk failed a read or write: it may be full, or past a file size limit"],
  [/too big|out of memory/, "limit", "the data is too large to store or read"],
];

/** Restates anything that SQLite throws. Its statements are fixed, so any other failure is damage. */
export function sqliteFailure(error: unknown, path: string): ZiqError {
  if (error instanceof ZiqError) return error;
  const text = error instanceof Error ? error.message : String(error);
  const known = CAUSES.find(([pattern]) => pattern.test(text));
  if (known !== undefined) return new ZiqError(known[1], known[2], { path, cause: error });
  const details = { path, hint: DAMAGE_HINT, cause: error };
  return new ZiqError("damaged", `the database is damaged: ${text}`, details);
}

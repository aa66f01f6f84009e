import type { Diagnostic } from "../../text/diagnostic.ts";

/** What {@linkcode restoreDatabase} did. */
export interface Restored {
  /** How many entities the database has now. */
  readonly rows: number;
  /** The file in `BACKUP/` that holds what was replaced; missing if there was no database. */
  readonly kept?: string;
  /** What was found amiss, but did not stand in the way. */
  readonly warnings: readonly Diagnostic[];
}

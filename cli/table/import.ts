import type { Command, Flag } from "../command.ts";

export const IMPORT_COMMANDS: readonly Command[] = [];

/** How to read a file of rows; `run --from` takes these too. */
export const READING_FLAGS: readonly Flag[] = [];

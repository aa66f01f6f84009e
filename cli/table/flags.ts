// Flags that several groups of commands share.
import { OUTPUT_FORMATS } from "../../lib/codecs/write/names.ts";
import type { Flag } from "../arguments/command.ts";

export const ROW_FORMATS = ["table", ...OUTPUT_FORMATS] as const;
export type RowFormat = (typeof ROW_FORMATS)[number];

export const FORMAT: Flag = {
  long: "format",
  value: "FORMAT",
  choices: ROW_FORMATS,
  summary: "How to print rows; by default a table on a terminal and JSON otherwise",
};

export const BIG_INTS_CHOICES = ["number", "text"] as const;

export const BIG_INTS: Flag = {
  long: "big-ints",
  value: "HOW",
  choices: BIG_INTS_CHOICES,
  summary: "With text, JSON has integers past 2^53 as strings, which no reader rounds",
};

export const PARAM: Flag = {
  long: "param",
  value: "NAME=JSON",
  repeats: true,
  summary: "The value of $NAME",
};

export const TYPES: Flag = {
  long: "types",
  value: "PATH",
  repeats: true,
  summary: "A Zig file, or a directory of them, that declares the type",
};

export const MODULE: Flag = {
  long: "module",
  value: "NAME=FILE",
  repeats: true,
  summary: 'The file that @import("NAME") means; by default, what build.zig says',
};

export const TYPE: Flag = { long: "type", value: "NAME", summary: "The Zig type to use, by name" };

export const DB: Flag = {
  long: "db",
  value: "DIR",
  summary: "The database; by default ZIQ_DB, ZIPPONDB_PATH, or db in the nearest ziq.zon",
};

/** The flags of every command that opens the database. */
export const DATABASE_FLAGS: readonly Flag[] = [
  DB,
  { long: "cache-size", value: "SIZE", summary: "Memory for cached columns, such as 256MB" },
  {
    long: "memory",
    value: "SIZE",
    summary: "Memory for the sorts, groups and joins of one query; 2GB by default",
  },
  { long: "threads", value: "N", summary: "Threads for large jobs; by default one for each core" },
  { long: "lock-timeout", value: "SECONDS", summary: "How long a write waits for other writers" },
  {
    long: "log-level",
    value: "LEVEL",
    choices: ["off", "error", "warn", "info"],
    summary: "What goes to LOG/: errors, slow queries too (warn), or every write too (info)",
  },
];

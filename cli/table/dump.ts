import type { Command } from "../arguments/command.ts";
import { DATABASE_FLAGS } from "./flags.ts";

export const DUMP_FORMATS = [
  "csv",
  "tsv",
  "json",
  "ndjson",
  "zon",
  "xlsx",
  "parquet",
  "arrow",
  "zid",
] as const;

export const DUMP_COMMANDS: readonly Command[] = [
  {
    name: "dump",
    operands: ["FORMAT", "DIR"],
    summary: "Write the schema, and a file for each struct, into a directory",
    details: `FORMAT is one of ${DUMP_FORMATS.join(", ")}. Rows keep their ids, and links are ` +
      'UUIDs, so "ziq import DIR" reads them back. zid writes a directory that ZipponDB opens.',
    flags: [{ long: "gzip", summary: "Compress each struct's file" }, ...DATABASE_FLAGS],
    examples: ["ziq dump csv out --db shop", "ziq dump ndjson out --gzip", "ziq dump zid old"],
  },
  {
    name: "db convert",
    operands: ["NEW_DIR"],
    summary: "Copy a ZipponDB directory into a new ziq database",
    details: "Ids and the order of rows are kept, and the ZipponDB directory is not changed.",
    flags: DATABASE_FLAGS,
    examples: ["ziq db convert shop --db old"],
  },
];

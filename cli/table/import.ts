import { INPUT_FORMATS } from "../../lib/codecs/read/options.ts";
import { DATE_ORDERS, DECIMALS } from "../../lib/columns/cast/style.ts";
import type { Command, Flag } from "../arguments/command.ts";
import { DATABASE_FLAGS } from "./flags.ts";

/** How to read a file of rows; `run --from` takes these too. */
export const READING_FLAGS: readonly Flag[] = [
  {
    long: "input-format",
    value: "FORMAT",
    choices: INPUT_FORMATS,
    summary: "The file's format; by default its first bytes and its name tell",
  },
  { long: "encoding", value: "NAME", summary: "The text's encoding, such as windows-1251" },
  {
    long: "separator",
    value: "CHAR",
    summary: "The character between CSV fields, tab, or spaces for columns that are lined up",
  },
  { long: "quote", value: "CHAR", summary: "The character round CSV values, or none" },
  {
    long: "escape",
    value: "CHAR",
    summary: "The character that makes the next one part of a CSV value",
  },
  { long: "single-line", summary: "A quote that its line does not close is plain text" },
  { long: "comment", value: "PREFIX", summary: "Leave out the CSV lines that start with this" },
  { long: "decimal", value: "MARK", choices: DECIMALS, summary: "The decimal mark in numbers" },
  {
    long: "date-order",
    value: "ORDER",
    choices: DATE_ORDERS,
    summary: "The order of day, month and year in dates such as 01/02/2024",
  },
  {
    long: "first-year",
    value: "N",
    summary: "The first of the hundred years that two digits stand for; 1930 by default",
  },
  {
    long: "time-zone",
    value: "NAME",
    summary: "The zone of times with no offset, such as Europe/Paris; UTC by default",
  },
  { long: "null", value: "TEXT", repeats: true, summary: "Read this text as null in every column" },
  { long: "header-line", value: "N", summary: "The line that names the columns" },
  { long: "no-header", conflictsWith: ["header-line"], summary: "The first row is data" },
  { long: "skip-rows", value: "N", summary: "Leave out this many rows after the header" },
  { long: "skip-footer", value: "N", summary: "Leave out this many rows at the end" },
  { long: "all-rows", summary: "Read comments, further headers, totals and footers as data" },
  {
    long: "bad-rows",
    value: "ACTION",
    choices: ["fail", "skip"],
    summary: "What a row that is malformed, or does not fit its types, does; fail by default",
  },
  { long: "pad-rows", summary: "Read the values that a short CSV row lacks as null" },
  {
    long: "sheet",
    value: "NAME",
    summary: "The sheet that has the rows, or their JSON or ZON keys, joined by dots",
  },
  {
    long: "merged",
    value: "WAY",
    choices: ["fill", "first"],
    summary: "Whether a workbook's merged cells all get the value, or only the first",
  },
  { long: "rename", value: "COLUMN=MEMBER", repeats: true, summary: "Give a column another name" },
  { long: "skip-column", value: "COLUMN", repeats: true, summary: "Leave a column out" },
  {
    long: "column-type",
    value: "COLUMN=TYPE",
    repeats: true,
    summary: "Use this type for a column instead of inferring one",
  },
];

export const NESTED: Flag = {
  long: "nested",
  summary: "Keep nested values nested, where run and import --create would make them JSON text",
};

export const IMPORT_COMMANDS: readonly Command[] = [
  {
    name: "import",
    operands: ["STRUCT|DIR", "[FILE]"],
    summary:
      "Load a file into a struct, or a directory of files into the structs they are named for",
    details:
      "FILE is CSV, TSV, JSON, NDJSON, ZON, xlsx, Parquet or Arrow, gzipped or not; - is standard " +
      "input. It is one transaction: after a bad row, nothing is imported. " +
      'DIR is what "ziq dump" writes, and a database with no schema takes the dump\'s. ' +
      "A SQLite database in the place of DIR gives a struct for each table, " +
      "and a link for each foreign key.",
    flags: [
      {
        long: "create",
        summary: "Add the struct if it is missing, with types inferred from the file",
      },
      {
        long: "link",
        value: "MEMBER=KEY",
        repeats: true,
        summary: "The file gives this link as the target's member KEY, not as a UUID",
      },
      NESTED,
      { long: "skip-unknown", summary: "Leave out the columns that the struct has no member for" },
      ...READING_FLAGS,
      ...DATABASE_FLAGS,
    ],
    examples: [
      "ziq import Airport airports.csv --create --db app",
      "ziq import Order orders.xlsx --link customer=email --date-order dmy",
      "ziq import backup/ --db copy",
    ],
  },
];

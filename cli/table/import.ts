import { DATE_ORDERS, DECIMALS, INPUT_FORMATS } from "../../lib/codecs/read/options.ts";
import type { Command, Flag } from "../command.ts";

/** How to read a file of rows; `run --from` takes these too. */
export const READING_FLAGS: readonly Flag[] = [
  {
    long: "input-format",
    value: "FORMAT",
    choices: INPUT_FORMATS,
    summary: "The file's format; by default its first bytes and its name tell",
  },
  { long: "encoding", value: "NAME", summary: "The text's encoding, such as windows-1251" },
  { long: "separator", value: "CHAR", summary: "The character between CSV fields, or tab" },
  { long: "decimal", value: "MARK", choices: DECIMALS, summary: "The decimal mark in numbers" },
  {
    long: "date-order",
    value: "ORDER",
    choices: DATE_ORDERS,
    summary: "The order of day, month and year in dates such as 01/02/2024",
  },
  { long: "header-line", value: "N", summary: "The line that names the columns" },
  { long: "no-header", conflictsWith: ["header-line"], summary: "The first row is data" },
  { long: "pad-rows", summary: "Read the values that a short CSV row lacks as null" },
  { long: "sheet", value: "NAME", summary: "The sheet, or the JSON or ZON key, that has the rows" },
  { long: "rename", value: "COLUMN=MEMBER", repeats: true, summary: "Give a column another name" },
  { long: "skip-column", value: "COLUMN", repeats: true, summary: "Leave a column out" },
  {
    long: "column-type",
    value: "COLUMN=TYPE",
    repeats: true,
    summary: "Use this type for a column instead of inferring one",
  },
];

export const IMPORT_COMMANDS: readonly Command[] = [];

// What a program says about reading files, and the same as the readers take it.
import { encodingNamed } from "../../../codecs/read/formats/encoding.ts";
import type { ReadOptions } from "../../../codecs/read/options.ts";
import { isZone } from "../../../columns/cast/zones.ts";
import type { Choices } from "../../../sources/plain/targets.ts";
import type { Diagnostic } from "../../../text/diagnostic.ts";
import { BadRequest } from "../../../text/error.ts";
import { quoted } from "../../../text/printable.ts";
import { typeNamed } from "../../import/choices.ts";
import type { Formats } from "../formats.ts";

/** How to read files. Whatever is left out is worked out from each file; each is a flag of `ziq grab`. */
export interface ReadFileOptions {
  /** What `"ziq/formats"` exports, without which xlsx, Parquet, Arrow and SQLite are refused. */
  readonly formats?: Formats;
  /** The format of text. By default its name tells, or else its content. */
  readonly format?: "csv" | "tsv" | "json" | "ndjson" | "zon";
  /** The text's encoding, such as "windows-1251". */
  readonly encoding?: string;
  /** The character between CSV fields, or "spaces" for columns that are lined up with them. */
  readonly separator?: string;
  /** The character round a CSV value, or "none". */
  readonly quote?: string;
  /** The character that makes the next one part of a CSV value. */
  readonly escape?: string;
  /** No CSV value holds a line break, so a quote that its line does not close is plain text. */
  readonly singleLine?: boolean;
  /** What the lines that are left out start with. */
  readonly comment?: string;
  /** The line that names the columns, from 1; 0 if none does. */
  readonly headerLine?: number;
  /** Rows to leave out after the header. */
  readonly skipRows?: number;
  /** Rows to leave out at the end. */
  readonly skipFooter?: number;
  /** Read the values that a short CSV row lacks as null. */
  readonly padRows?: boolean;
  /** Take nothing below the header for a comment, another header, a total or a footer. */
  readonly allRows?: boolean;
  /** What a row that is malformed, or has a value of the wrong type, does; "fail" by default. */
  readonly badRows?: "fail" | "skip";
  /** Texts that mean null in every column. */
  readonly nulls?: readonly string[];
  /** The decimal mark in numbers. */
  readonly decimal?: "." | ",";
  /** The order of day, month and year in dates such as 01/02/2024. */
  readonly dateOrder?: "dmy" | "mdy" | "ymd";
  /** The zone of times that name none, such as "Europe/Berlin"; UTC by default. */
  readonly timeZone?: string;
  /** The first of the hundred years that a two-digit year may be. */
  readonly firstYear?: number;
  /** The sheet or table that has the rows, or the keys in JSON or ZON, joined by dots. */
  readonly sheet?: string;
  /** Whether a workbook's merged cells all get the value, or only the first. */
  readonly merged?: "fill" | "first";
  /** With false, nested values are JSON text. */
  readonly nested?: boolean;
  /** From a column's name to its member's. */
  readonly rename?: Readonly<Record<string, string>>;
  /** Types that are not to be inferred, such as `{ zip: "str" }`. */
  readonly columnTypes?: Readonly<Record<string, string>>;
  /** Columns to leave out. */
  readonly skipColumns?: readonly string[];
  /** Columns that are links, and the members that they give, such as `{ "Dog.owner": "Person.code" }`. */
  readonly links?: Readonly<Record<string, string>>;
  /** Hears of whatever was skipped or assumed. */
  readonly onNote?: (note: Diagnostic) => void;
}

function checkCharacter(name: string, given: string | undefined, word: string): void {
  if (given === undefined || given === word || /^[^\r\n\x7f-\uffff]$/.test(given)) return;
  const reason = `${name} must be one ASCII character or "${word}"`;
  throw new BadRequest("invalid", `${reason}, not ${quoted(given)}`);
}

export function readingOf(options: ReadFileOptions): ReadOptions {
  const { nested = true, onNote: report } = options;
  checkCharacter("separator", options.separator, "spaces");
  checkCharacter("quote", options.quote, "none");
  checkCharacter("escape", options.escape, "none");
  for (const name of ["headerLine", "skipRows", "skipFooter", "firstYear"] as const) {
    const count = options[name] ?? 0;
    if (Number.isSafeInteger(count) && count >= 0) continue;
    throw new BadRequest("invalid", `${name} must be a whole number, not ${count}`);
  }
  if (options.timeZone !== undefined && !isZone(options.timeZone)) {
    throw new BadRequest("invalid", `there is no time zone ${quoted(options.timeZone)}`);
  }
  const encoding = options.encoding && encodingNamed(options.encoding);
  if (encoding === undefined && options.encoding !== undefined) {
    throw new BadRequest("invalid", `there is no encoding ${quoted(options.encoding)}`);
  }
  return { ...options, encoding, nested, report };
}

export function choicesOf(options: ReadFileOptions, skipUnknown = false): Choices {
  const { rename = {}, columnTypes = {}, skipColumns = [], links = {} } = options;
  return {
    renames: new Map(Object.entries(rename)),
    types: new Map(Object.entries(columnTypes).map(([name, type]) => [name, typeNamed(type)])),
    links: new Map(Object.entries(links)),
    skips: [...skipColumns],
    skipUnknown,
  };
}

import type { Style } from "../../columns/cast/style.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";

export const INPUT_FORMATS = [
  "csv",
  "tsv",
  "json",
  "ndjson",
  "zon",
  "xlsx",
  "parquet",
  "arrow",
  "sqlite",
] as const;
export type InputFormat = (typeof INPUT_FORMATS)[number];

/** What the caller knows about a file. Whatever is left out is worked out from the file. */
export interface ReadOptions extends Style {
  readonly format?: InputFormat;
  readonly encoding?: string;
  /** One ASCII character, or "spaces" for columns that are lined up with them. */
  readonly separator?: string;
  /** One ASCII character, or "none". */
  readonly quote?: string;
  /** The ASCII character that makes the next one part of a CSV value. */
  readonly escape?: string;
  /** What the lines that are left out start with. */
  readonly comment?: string;
  /** No CSV value holds a line break, so a quote that its line does not close is plain text. */
  readonly singleLine?: boolean;
  /** Rows to leave out after the header, and at the end. Blank lines do not count. */
  readonly skipRows?: number;
  readonly skipFooter?: number;
  /** Nothing below the header is taken for a comment, another header, a total or a footer. */
  readonly allRows?: boolean;
  /** Texts that mean null in every column. */
  readonly nulls?: readonly string[];
  /** What a row that is malformed, or has a value of the wrong type, does. By default it fails. */
  readonly badRows?: "fail" | "skip";
  /** Whether a workbook's merged cells all get the value, or only the first. */
  readonly merged?: "fill" | "first";
  /** Nested values are inferred as structs, arrays and `any`, not as JSON text. */
  readonly nested?: boolean;
  /** A JSON object or a ZON struct at the root is one row whatever it holds, unless `sheet` is given. */
  readonly rootIsRow?: boolean;
  /** ZON that is only `.{}` is a row with no fields, and not a list with no rows. */
  readonly emptyIsRow?: boolean;
  /** Gives a file's content, in place of reading it. */
  readonly contentOf?: (path: string) => Uint8Array;
  /** The line that names the columns, from 1; 0 if none does. */
  readonly headerLine?: number;
  readonly padRows?: boolean;
  /** The sheet of a workbook, or the keys in JSON or ZON, joined by dots, that hold the rows. */
  readonly sheet?: string;
  /** Names that the header is likely to hold, which helps to find it. */
  readonly expected?: readonly string[];
  /** The names of the columns of a file that has no header. */
  readonly positional?: readonly string[];
  /** Receives what was decided on the user's behalf. */
  readonly report?: (diagnostic: Diagnostic) => void;
  /** Called as reading goes on, with the share of the file that this pass has read, if known. */
  readonly progress?: (share?: number) => void;
}

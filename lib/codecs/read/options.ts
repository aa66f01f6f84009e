import type { Style } from "../../columns/cast/style.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";

export const INPUT_FORMATS = ["csv", "tsv", "json", "ndjson", "zon", "xlsx", "parquet"] as const;
export type InputFormat = (typeof INPUT_FORMATS)[number];

/** What the caller knows about a file. Whatever is left out is worked out from the file. */
export interface ReadOptions extends Style {
  readonly format?: InputFormat;
  readonly encoding?: string;
  /** One ASCII character. */
  readonly separator?: string;
  /** The line that names the columns, from 1; 0 if none does. */
  readonly headerLine?: number;
  readonly padRows?: boolean;
  /** The sheet of a workbook, or the key of a JSON object, that holds the rows. */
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

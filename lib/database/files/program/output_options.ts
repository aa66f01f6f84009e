import type { OutputFormat } from "../../../codecs/write/names.ts";
import type { Formats } from "../formats.ts";

/** Options of {@linkcode Database.export}. */
export interface ExportOptions {
  /** The values of the script's `$names`. */
  readonly parameters?: Readonly<Record<string, unknown>>;
  /** By default the path's extension tells. */
  readonly format?: OutputFormat;
  /** What `"ziq/formats"` exports, without which xlsx, Parquet and Arrow are refused. */
  readonly formats?: Formats;
  /** With "text", JSON has integers past 2^53 as strings. */
  readonly bigInts?: "number" | "text";
  /** Stops the work. The error's code is "cancelled". */
  readonly signal?: AbortSignal;
}

/** Options of {@linkcode Database.dump}. */
export interface DumpOptions extends Pick<ExportOptions, "formats" | "signal"> {
  /** The format of each struct's file, or "zid" for a directory that ZipponDB opens. */
  readonly format: Exclude<OutputFormat, "markdown"> | "zid";
  /** Compress each struct's file. */
  readonly gzip?: boolean;
}

// It imports nothing, since the table of commands loads it at every start.

/** A format that rows can be written in. */
export type OutputFormat =
  | "json"
  | "ndjson"
  | "csv"
  | "tsv"
  | "zon"
  | "markdown"
  | "xlsx"
  | "parquet"
  | "arrow";

export const OUTPUT_FORMATS: readonly OutputFormat[] = [
  "json",
  "ndjson",
  "csv",
  "tsv",
  "zon",
  "markdown",
  "xlsx",
  "parquet",
  "arrow",
];

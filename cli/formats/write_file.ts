import { encodeRows } from "../../lib/codecs/write/mod.ts";
import type { Rows } from "../../lib/columns/vector.ts";
import type { Threads } from "../../lib/threads/mod.ts";
import type { RowFormat } from "../table/flags.ts";

export type FileFormat = Exclude<RowFormat, "table">;

/** Rows as the bytes of a file. The next chunk may overwrite this one. */
export async function fileChunks(
  rows: Rows,
  format: FileFormat,
  { threads, title = "Rows" }: { threads?: Threads; title?: string },
): Promise<AsyncIterable<Uint8Array>> {
  switch (format) {
    case "xlsx":
      return (await import("./write_xlsx.ts")).xlsxChunks(rows, title);
    case "parquet":
      return (await import("./write_parquet.ts")).parquetChunks(rows);
    default:
      return encodeRows(rows, format, threads);
  }
}

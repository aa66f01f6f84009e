// The entry point of the formats that need an npm package, each of which is loaded on use. The
// rest of the library never imports this folder: it is handed these functions.
import { encodeRows, type TextFormat } from "../codecs/write/mod.ts";
import type { Rows } from "../columns/vector.ts";
import type { WriteOptions } from "../database/files/formats.ts";
import type { PackagedReaders } from "../sources/plain/open.ts";

export type FileFormat = TextFormat | "xlsx" | "parquet" | "arrow";

export const PACKAGED_READERS: PackagedReaders = {
  xlsx: async (input, options) => (await import("./xlsx/read.ts")).openXlsx(input, options),
  parquet: async (input, options) =>
    (await import("./parquet/read.ts")).openParquet(input, options),
  arrow: async (input, options) => (await import("./arrow/read.ts")).openArrow(input, options),
  sqlite: async (input, options) =>
    (await import("../sources/sqlite/structs.ts")).openSqlite(input, options),
};

/** Rows as the bytes of a file. The next chunk may overwrite this one. */
export async function fileChunks(
  rows: Rows,
  format: FileFormat,
  { threads, title = "Rows", isFile = false }: WriteOptions,
): Promise<AsyncIterable<Uint8Array>> {
  switch (format) {
    case "xlsx":
      return (await import("./xlsx/write.ts")).xlsxChunks(rows, title);
    case "parquet":
      return (await import("./parquet/write.ts")).parquetChunks(rows);
    case "arrow":
      return (await import("./arrow/write.ts")).arrowChunks(rows, isFile);
    default:
      return encodeRows(rows, format, threads);
  }
}

import { encodeRows } from "../codecs/write/mod.ts";
import type { Rows } from "../columns/vector.ts";
import type { Threads } from "../threads/mod.ts";
import type { RowFormat } from "../../cli/table/flags.ts";

export type FileFormat = Exclude<RowFormat, "table">;

/** Rows as the bytes of a file. The next chunk may overwrite this one. */
export async function fileChunks(
  rows: Rows,
  format: FileFormat,
  { threads, title = "Rows" }: { threads?: Threads; title?: string },
): Promise<AsyncIterable<Uint8Array>> {
  switch (format) {
    case "xlsx":
      return (await import("./xlsx/write.ts")).xlsxChunks(rows, title);
    case "parquet":
      return (await import("./parquet/write.ts")).parquetChunks(rows);
    default:
      return encodeRows(rows, format, threads);
  }
}

/** Passes chunks through gzip, which works on another thread while the next are made. */
export async function writeGzipped(
  chunks: AsyncIterable<Uint8Array>,
  write: (bytes: Uint8Array) => void,
): Promise<void> {
  const { createGzip } = await import("node:zlib");
  const { pipeline } = await import("node:stream/promises");
  async function* copies(): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) yield new Uint8Array(chunk);
  }
  await pipeline(copies, createGzip({ chunkSize: 256 * 1024 }), async (packed) => {
    for await (const chunk of packed) write(chunk);
  });
}

// Finds out what a file is, by its first bytes and then by its name.
import { basename } from "node:path";
import { asUtf8 } from "../../codecs/read/formats/encoding.ts";
import type { InputFormat, ReadOptions } from "../../codecs/read/options.ts";
import type { RowFile } from "../../codecs/read/piece.ts";
import { openTextFile } from "../../codecs/read/formats/text_file.ts";
import { ZiqError } from "../../text/error.ts";
import { Gunzipped } from "./gzip.ts";
import { BLOCK_BYTES, Input } from "./input.ts";

/** The formats that need a package, which the library does not load by itself. */
export type PackagedReaders = Readonly<
  Record<"xlsx" | "parquet", (input: Input, options: ReadOptions) => Promise<RowFile>>
>;

const EXTENSIONS = new Map<string, InputFormat>([
  ["csv", "csv"],
  ["tsv", "tsv"],
  ["tab", "tsv"],
  ["json", "json"],
  ["geojson", "json"],
  ["ndjson", "ndjson"],
  ["jsonl", "ndjson"],
  ["zon", "zon"],
  ["xlsx", "xlsx"],
  ["xlsm", "xlsx"],
  ["parquet", "parquet"],
  ["pq", "parquet"],
]);

const GZIP = "\x1f\x8b";
const UNPACK = "unpack it first, or compress it with gzip";
/** The first bytes of files that ziq does not read, what they are, and what to do. */
const FOREIGN = [
  ["\xd0\xcf\x11\xe0", "an .xls workbook, or one with a password", "save it as plain .xlsx or CSV"],
  ["\x28\xb5\x2f\xfd", "compressed with Zstandard", UNPACK],
  ["\xfd7zXZ", "compressed with xz", UNPACK],
  ["BZh91AY&", "compressed with bzip2", UNPACK],
  ["ARROW1\0", "an Arrow file", "save it as Parquet or CSV"],
  ["SQLite format 3\0", "a SQLite database", "export a table as CSV"],
] as const;

/** A file's name without `.gz` and its extension, and the format that the extension stands for. */
export function splitFileName(path: string): { stem: string; format: InputFormat | undefined } {
  const name = basename(path).replace(/(?<=.)\.gz$/i, "");
  const dot = name.lastIndexOf(".");
  if (dot <= 0) return { stem: name, format: undefined };
  return { stem: name.slice(0, dot), format: EXTENSIONS.get(name.slice(dot + 1).toLowerCase()) };
}

async function firstBytes(blocks: AsyncIterable<Uint8Array>): Promise<string> {
  for await (const block of blocks) return String.fromCharCode(...block.subarray(0, 16));
  return "";
}

/** Opens a file of rows. Whatever must be closed afterwards is added to `inputs`. */
export async function openRowFile(
  path: string,
  options: ReadOptions,
  readers: PackagedReaders,
  inputs: Input[],
): Promise<RowFile> {
  const input = await Input.open(path, options.progress);
  inputs.push(input);
  const { name } = input;
  const gzip = String.fromCharCode(...input.read(0, 2)) === GZIP ? new Gunzipped(input) : undefined;
  async function* blocks(size = BLOCK_BYTES): AsyncGenerator<Uint8Array> {
    yield* gzip?.blocks(options.progress) ?? input.blocks(size, options.progress);
  }
  const start = await firstBytes(blocks(16));
  const foreign = FOREIGN.find(([signature]) => start.startsWith(signature));
  if (foreign !== undefined) {
    const reason = `this file is ${foreign[1]}, which ziq does not read`;
    throw new ZiqError("invalid", reason, { path: name, hint: foreign[2] });
  }
  const packaged = start.startsWith("PK\x03\x04")
    ? "xlsx"
    : /^PAR1[^ -~\t\r\n]/.test(start)
    ? "parquet"
    : undefined;
  if (packaged !== undefined) {
    if (gzip !== undefined) inputs.push(await Input.collect(name, blocks()));
    return readers[packaged](inputs.at(-1)!, options);
  }
  const format = options.format ?? splitFileName(path).format;
  if (format === "xlsx" || format === "parquet") {
    const noun = format === "xlsx" ? "an xlsx workbook" : "a Parquet file";
    const reason = start === "" ? "the file is empty" : `this is not ${noun}`;
    const hint = start === "" ? undefined : "if it is text, name its format with --input-format";
    throw new ZiqError("invalid", reason, { path: name, hint });
  }
  return openTextFile(() => asUtf8(blocks(), name, options), name, { ...options, format });
}

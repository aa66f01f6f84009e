// Finds out what a file is, by its first bytes and then by its name.
import { basename } from "node:path";
import { asUtf8 } from "../../codecs/read/formats/encoding.ts";
import type { InputFormat } from "../../codecs/read/options.ts";
import { looseLookup } from "../../codecs/read/typing/mapping.ts";
import type { RowFile } from "../../codecs/read/piece.ts";
import { openTextFile } from "../../codecs/read/formats/text_file.ts";
import { ZiqError } from "../../text/error.ts";
import { quoted } from "../../text/printable.ts";
import { didYouMean } from "../../text/suggest.ts";
import type { ColumnFile, FileOptions, FileStruct } from "./column_file.ts";
import { rowFileOf } from "./declared.ts";
import { Gunzipped, isGzip } from "./gzip.ts";
import { BLOCK_BYTES, Input } from "./input.ts";

/** What a file holds: cells whose types are yet to be found, typed columns, or several structs. */
export type Content = RowFile | ColumnFile | readonly FileStruct[];

export type PackagedFormat = keyof typeof PACKAGED;

/** The formats that need a package, which the library does not load by itself. */
export type PackagedReaders = Readonly<
  Partial<Record<PackagedFormat, (input: Input, options: FileOptions) => Promise<Content>>>
>;

/** What each is called, and how it starts. */
const PACKAGED = {
  // deno-lint-ignore no-control-regex
  xlsx: ["an xlsx workbook", /^PK\x03\x04/],
  parquet: ["a Parquet file", /^PAR[1E][^ -~\t\r\n]/],
  arrow: ["an Arrow file", /^(?:ARROW1\0|\xff{4})/],
  sqlite: ["a SQLite database", /^SQLite format 3\0/],
} as const;
const PACKAGED_FORMATS = Object.keys(PACKAGED) as PackagedFormat[];

/** A smaller file is read at once, so that a union of thousands keeps none of them open. */
const SMALL_BYTES = 2 ** 17;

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
  ["arrow", "arrow"],
  ["arrows", "arrow"],
  ["feather", "arrow"],
]);

const UNPACK = "unpack it first, or compress it with gzip";
/** The first bytes of files that ziq does not read, what they are, and what to do. */
const FOREIGN = [
  ["\xd0\xcf\x11\xe0", "an .xls workbook, or one with a password", "save it as plain .xlsx or CSV"],
  ["\x28\xb5\x2f\xfd", "compressed with Zstandard", UNPACK],
  ["\xfd7zXZ", "compressed with xz", UNPACK],
  ["BZh91AY&", "compressed with bzip2", UNPACK],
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

async function openInput(path: string, options: FileOptions): Promise<Input> {
  if (options.contentOf) return await Input.collect(path, [options.contentOf(path)]);
  const input = await Input.open(path, options.progress);
  if (input.size > SMALL_BYTES) return input;
  using _read = input;
  const copy = await Input.collect(input.name, [input.read(0, input.size)]);
  copy.path = input.path;
  return copy;
}

/** Opens a file, or standard input for "-". Whatever must be closed afterwards is added to `inputs`. */
export async function openContent(
  path: string,
  options: FileOptions,
  readers: PackagedReaders,
  inputs: Input[],
): Promise<Content> {
  const input = await openInput(path, options);
  inputs.push(input);
  const { name } = input;
  const gzip = isGzip(input) ? new Gunzipped(input) : undefined;
  async function* blocks(size = BLOCK_BYTES): AsyncGenerator<Uint8Array> {
    yield* gzip?.blocks(options.progress) ?? input.blocks(size, options.progress);
  }
  const start = await firstBytes(blocks(16));
  const foreign = FOREIGN.find(([signature]) => start.startsWith(signature));
  if (foreign !== undefined) {
    const reason = `this file is ${foreign[1]}, which ziq does not read`;
    throw new ZiqError("invalid", reason, { path: name, hint: foreign[2] });
  }
  const packaged = PACKAGED_FORMATS.find((format) => PACKAGED[format][1].test(start));
  if (packaged !== undefined) {
    const read = readers[packaged];
    if (read === undefined) {
      throw needsFormats(`this file is ${PACKAGED[packaged][0]}, which`, name);
    }
    if (gzip !== undefined) inputs.push(await Input.collect(name, blocks()));
    return read(inputs.at(-1)!, options);
  }
  const format = options.format ?? splitFileName(path).format;
  const claimed = PACKAGED_FORMATS.find((own) => own === format);
  if (claimed !== undefined) {
    const reason = start === "" ? "the file is empty" : `this is not ${PACKAGED[claimed][0]}`;
    const hint = start === "" ? undefined : "if it is text, name its format with --input-format";
    throw new ZiqError("invalid", reason, { path: name, hint });
  }
  return openTextFile(() => asUtf8(blocks(), name, options), name, { ...options, format });
}

export function needsFormats(subject: string, path?: string): ZiqError {
  const hint = 'pass the option formats, which "ziq/formats" exports';
  return new ZiqError("invalid", `${subject} needs a package`, { path, hint });
}

/** The struct that `sheet` names, or the only one. */
export function pickStruct<T extends { readonly name: string }>(
  structs: readonly T[],
  path: string,
  sheet?: string,
): T {
  const names = structs.map(({ name }) => name);
  const picked = sheet === undefined
    ? structs.length === 1 ? structs[0] : undefined
    : looseLookup(structs.map((struct) => [struct.name, struct]))(sheet);
  if (picked !== undefined) return picked;
  const reason = sheet === undefined
    ? `this file has ${structs.length} tables, and one is wanted`
    : `there is no table ${quoted(sheet)}`;
  const list = names.length === 0 ? undefined : `--sheet picks one of ${names.join(", ")}`;
  throw new ZiqError("invalid", reason, {
    path,
    hint: (sheet && didYouMean(sheet, names)) || list,
  });
}

/** `openContent`, as rows of cells. */
export async function openRowFile(
  path: string,
  options: FileOptions,
  readers: PackagedReaders,
  inputs: Input[],
): Promise<RowFile> {
  const content = await openContent(path, options, readers, inputs);
  if ("pieces" in content) return content;
  const file = "survey" in content
    ? content
    : pickStruct(content, inputs[0]!.name, options.sheet).file;
  return await rowFileOf(file, options.nested === true);
}

// The formats that need a package. They are handed in, so that the rest loads from a URL.
import { encodeRows, TEXT_FORMATS } from "../../codecs/write/mod.ts";
import type { OutputFormat } from "../../codecs/write/names.ts";
import type { Rows } from "../../columns/vector.ts";
import { needsFormats, type PackagedReaders } from "../../sources/plain/open.ts";
import type { Threads } from "../../threads/mod.ts";

/** What `"ziq/formats"` exports. A program only passes it on. */
export interface Formats {
  /** The formats that it adds. */
  readonly names: readonly string[];
}

export interface WriteOptions {
  readonly threads?: Threads;
  /** The name of a workbook's sheet. */
  readonly title?: string;
  /** The bytes will be a file, which Arrow lays out otherwise than a stream. */
  readonly isFile?: boolean;
}

type PackagedOutput = Exclude<OutputFormat, (typeof TEXT_FORMATS)[number] | "markdown">;

export interface PackagedFormats extends Formats {
  readonly readers: PackagedReaders;
  write(
    rows: Rows,
    format: PackagedOutput,
    options: WriteOptions,
  ): Promise<AsyncIterable<Uint8Array>>;
}

export function readersOf(formats: Formats | undefined): PackagedReaders {
  return (formats as PackagedFormats | undefined)?.readers ?? {};
}

/** A function that gives rows as the bytes of a file. The next chunk may overwrite this one. */
export function writerOf(
  format: OutputFormat,
  formats: Formats | undefined,
): (rows: Rows, options: WriteOptions) => Promise<AsyncIterable<Uint8Array>> {
  if (format === "markdown") {
    return async (rows) => (await import("../../codecs/write/markdown.ts")).markdownChunks(rows);
  }
  const text = TEXT_FORMATS.find((own) => own === format);
  if (text !== undefined) {
    return (rows, { threads }) => Promise.resolve(encodeRows(rows, text, threads));
  }
  if (formats === undefined) throw needsFormats(`writing ${format}`);
  return (rows, options) =>
    (formats as PackagedFormats).write(rows, format as PackagedOutput, options);
}

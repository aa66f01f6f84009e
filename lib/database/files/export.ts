// A result, or a whole database, into files.
import { bigIntsAsText } from "../../codecs/write/big_ints.ts";
import { OUTPUT_FORMATS } from "../../codecs/write/names.ts";
import { watchRows } from "../../columns/vector.ts";
import type { Result } from "../../engine/statement/session.ts";
import { writeGzipped } from "../../files/gzip.ts";
import { Replacement } from "../../files/replace.ts";
import { splitFileName } from "../../sources/plain/open.ts";
import { BadRequest, cancelled } from "../../text/error.ts";
import { quoted } from "../../text/printable.ts";
import type { Script } from "../../ziql/syntax/tree.ts";
import type { Connection } from "../connection.ts";
import { dumpDatabase } from "../upkeep/dump.ts";
import { writerOf } from "./formats.ts";
import type { DumpOptions, ExportOptions } from "./program/output_options.ts";

function formatAmong<T extends string>(
  known: readonly T[],
  given: string | undefined,
  path: string,
): T {
  const format = known.find((own) => own === given);
  if (format !== undefined) return format;
  const reason = given === undefined
    ? "this name does not say what to write"
    : `cannot write ${quoted(given)} here`;
  throw new BadRequest("invalid", reason, {
    path,
    hint: `the option format takes ${known.join(", ")}`,
  });
}

/** Writes the last result of a script, and returns its number of rows. `run` is called once all else is in order. */
export async function exportResult(
  script: Script,
  run: () => AsyncIterable<Result>,
  path: string,
  { threads }: Connection,
  options: ExportOptions,
): Promise<number> {
  const named = /\.md(?:\.gz)?$/i.test(path) ? "markdown" : splitFileName(path).format;
  const format = formatAmong(OUTPUT_FORMATS, options.format ?? named, path);
  const write = writerOf(format, options.formats);
  const last = script.statements.findLast(({ kind }) => kind === "chain");
  if (last === undefined) throw new BadRequest("invalid", "this script has no result to write");
  using file = new Replacement(path);
  let count = 0;
  for await (const { rows, statement } of run()) {
    if (statement !== last) continue;
    const spelled = options.bigInts === "text" && format.endsWith("json")
      ? bigIntsAsText(rows)
      : rows;
    const chunks = await write(watchRows(spelled, (length) => count += length), {
      threads,
      isFile: true,
    });
    if (/\.gz$/i.test(path)) await writeGzipped(chunks, (chunk) => file.write(chunk));
    else for await (const chunk of chunks) file.write(chunk);
  }
  file.commit();
  return count;
}

const DUMPED_FORMATS = [...OUTPUT_FORMATS.filter((own) => own !== "markdown"), "zid"] as const;

export function dump(
  { source, threads }: Connection,
  folder: string,
  { format: given, gzip = false, formats, signal }: DumpOptions,
  onProgress?: (struct: string, rows: number) => void,
): Promise<{ structs: number; rows: number }> {
  const format = formatAmong(DUMPED_FORMATS, given, folder);
  const onBatch = (struct: string, rows: number): void => {
    if (signal?.aborted) throw cancelled(signal);
    onProgress?.(struct, rows);
  };
  if (format === "zid") {
    if (!gzip) return dumpDatabase(source, folder, format, onBatch);
    throw new BadRequest(
      "invalid",
      "--gzip does not go with zid: ZipponDB reads no compressed file",
    );
  }
  const write = writerOf(format, formats);
  return dumpDatabase(source, folder, {
    extension: format,
    encode: (rows, title) => write(rows, { threads, title, isFile: true }),
    gzip,
  }, onBatch);
}

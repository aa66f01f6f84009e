// One import, for the command line and for programs.
import { EmptyInput } from "../../codecs/read/grid/fault.ts";
import type { ReadOptions } from "../../codecs/read/options.ts";
import { findStruct } from "../../columns/schema.ts";
import { Pace } from "../../engine/pace.ts";
import { STDIN } from "../../files/read.ts";
import { isDirectory } from "../../files/walk.ts";
import { type PackagedReaders, splitFileName } from "../../sources/plain/open.ts";
import { PlainFile } from "../../sources/plain/plain_file.ts";
import { isSqliteFile } from "../../sources/sqlite/recognise.ts";
import type { Connection } from "../connection.ts";
import { readersOf } from "../files/formats.ts";
import { choicesOf, readingOf } from "../files/program/options.ts";
import { type Imported, importFile, importFolder, type ImportOptions } from "./files.ts";
import type { ImportFileOptions } from "./options.ts";

export interface ImportRequest extends Omit<ImportOptions, "open" | "memory"> {
  /** Missing for a directory, whose files are named after their structs. */
  readonly struct?: string;
  readonly readers: PackagedReaders;
  readonly onProgress?: (path: string, share?: number) => void;
}

export async function importPath(
  { source, threads, sessionOptions, log }: Connection,
  path: string,
  { struct, readers, onProgress, ...request }: ImportRequest,
): Promise<Imported> {
  const open = (own: string, reading: ReadOptions): Promise<PlainFile> => {
    const options = { ...reading, threads, progress: (share?: number) => onProgress?.(own, share) };
    return PlainFile.open(own, options, readers, threads);
  };
  const options = { ...request, open, memory: sessionOptions.memory };
  /** An empty pipe is an empty result, for a struct that needs no columns from it. */
  function noRows(error: unknown): Imported {
    const isKnown = struct !== undefined && source.peek(({ schema }) => findStruct(schema, struct));
    if (!(error instanceof EmptyInput && path === STDIN && isKnown)) throw error;
    return { counts: new Map([[struct!, 0]]), inferred: [] };
  }
  const imported = struct === undefined && isDirectory(path)
    ? await importFolder(source, path, options)
    : struct === undefined && isSqliteFile(path)
    ? await (await import("./sqlite/mod.ts")).importSqlite(source, path, options)
    : await importFile(source, struct ?? splitFileName(path).stem, path, options).catch(noRows);
  for (const [struct, rows] of imported.counts) log.write({ command: "import", struct, rows });
  return imported;
}

export async function importForProgram(
  connection: Connection,
  path: string,
  options: ImportFileOptions,
): Promise<Record<string, number>> {
  const { counts } = await importPath(connection, path, {
    struct: options.into,
    create: options.create === true,
    reading: readingOf(options),
    choices: choicesOf(options, options.skipUnknown),
    readers: readersOf(options.formats),
    pace: new Pace(options.signal),
  });
  return Object.fromEntries(counts);
}

// The public API for many files. Its file work is imported on demand, so it loads in a browser.
import { takenOptions, type ZonParseOptions } from "../options.ts";
import { ZonDocument } from "./document.ts";
import type { ZonFileEdit } from "./file_edit.ts";

/** Which files to leave out. */
export interface ZonListOptions {
  /** Files, directories and globs. A glob with no folder in it matches a name at any depth. */
  readonly exclude?: readonly string[];
}

/** How to edit many files. */
export interface ZonEditOptions
  extends ZonListOptions, Pick<ZonParseOptions, "extensions" | "functions"> {
  /** Return the edits, and write nothing. */
  readonly dryRun?: boolean;
  /** Keep each file's old content in its path plus `.bak`. */
  readonly backup?: boolean;
  /** Stops the work, unless the first file has been changed already. */
  readonly signal?: AbortSignal;
}

/** The ZON files that files, directories and globs name. A search skips hidden names and links. */
export async function listZonFiles(
  files: string | readonly string[],
  options: ZonListOptions = {},
): Promise<string[]> {
  const [operands, excluded] = [[files].flat(), [...options.exclude ?? []]];
  return (await import("./listing.ts")).zonFilesAt(operands, excluded);
}

/**
 * Edits the document of each file, and saves those that have changed. If one cannot be read,
 * edited or written, none is changed. `edit` must not be async, and runs again for a file that
 * another writer changes meanwhile.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { editZonFiles } from "../../../mod.ts";
 *
 * const edit = editZonFiles("blocks/*.zon", (block) => block.setAll("drops[*].chance", 1));
 * await assert.rejects(edit, /no file matches/);
 * ```
 */
export async function editZonFiles(
  files: string | readonly string[],
  edit: (document: ZonDocument, path: string) => unknown,
  options: ZonEditOptions = {},
): Promise<ZonFileEdit[]> {
  const [{ dryRun, backup, signal }, taken] = [options, takenOptions(options)];
  const paths = await listZonFiles(files, options);
  const [{ editFiles }, { importReader }] = [await import("./files.ts"), await import("./disk.ts")];
  return await editFiles(paths, (source, path) => {
    const document = ZonDocument.parse(source, { ...taken, path, readImport: importReader(path) });
    if (edit(document, path) instanceof Promise) throw new TypeError("An edit must not be async");
    return document.toBytes();
  }, { dryRun, backup, signal });
}

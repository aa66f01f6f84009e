// The files that `--from` and `grab` name, and the database that may stand beside them.
import type { Connection } from "../../../lib/database/connection.ts";
import { filesAlone } from "../../../lib/database/files/alone.ts";
import type { FileSet } from "../../../lib/database/files/file_set.ts";
import { type NamedFiles, openFileSet } from "../../../lib/database/files/open.ts";
import { isDirectory, isFile } from "../../../lib/files/walk.ts";
import { PACKAGED_READERS } from "../../../lib/packaged/mod.ts";
import type { Threads } from "../../../lib/threads/mod.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { columnChoices, readOptions } from "../../arguments/reading.ts";
import { Progress, showReading } from "../../output/progress.ts";
import { settings } from "../../settings/settings.ts";
import { shellFiles, withDatabase } from "./open_database.ts";

/** `NAME=FILE`, unless the whole of it names a file. */
function splitSource(text: string): { name?: string; path: string } {
  const equals = text.indexOf("=");
  const isPair = equals > 0 && !/[/\\]/.test(text.slice(0, equals)) && !isFile(text) &&
    !isDirectory(text);
  return isPair ? { name: text.slice(0, equals), path: text.slice(equals + 1) } : { path: text };
}

export function fromFlags(invocation: Invocation): NamedFiles[] {
  return invocation.list("from").map(splitSource).map(({ name, path }) => ({ name, paths: path }));
}

export async function openFiles(
  invocation: Invocation,
  named: readonly NamedFiles[],
  threads: Threads,
  progress: Progress,
): Promise<FileSet> {
  const nested = invocation.has("nested") || invocation.command.name !== "run";
  return await openFileSet(named, {
    reading: { ...readOptions(invocation), nested },
    choices: columnChoices(invocation),
    readers: PACKAGED_READERS,
    threads,
    typing: async () => (await import("../store/rows.ts")).typeOptions(invocation),
    // Beside other files, a type may be meant for one of them.
    isTyped: named.length === 1 && (invocation.has("types") || invocation.has("type")),
    cacheBytes: settings(invocation).cacheBytes,
    onProgress: showReading(progress),
  });
}

/**
 * Runs work on some files: by default those of `--from`, or else the shell's. Only the flag `--db`
 * puts a database beside them, so that the environment and ziq.zon leave a query of files alone.
 */
export async function withFiles<T>(
  invocation: Invocation,
  given: readonly NamedFiles[] | undefined,
  work: (files: FileSet, connection: Connection) => Promise<T>,
): Promise<T> {
  const named = given ?? fromFlags(invocation);
  const lent = named.length === 0 ? shellFiles?.() : undefined;
  async function on(connection: Connection): Promise<T> {
    if (lent !== undefined) return await work(lent.files, connection);
    using progress = new Progress("reading");
    using files = await openFiles(invocation, named, connection.threads, progress);
    return await work(files, connection);
  }
  if (invocation.has("db") || lent?.hasDatabase) return await withDatabase(invocation, on);
  using connection = filesAlone(settings(invocation));
  return await on(connection);
}

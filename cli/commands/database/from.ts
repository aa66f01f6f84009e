// `run --from`: files as a source that can be queried.
import type { ReadOptions } from "../../../lib/codecs/read/options.ts";
import type { Source } from "../../../lib/columns/source.ts";
import { sourceOfFiles } from "../../../lib/database/import/as_source.ts";
import { startThreads } from "../../../lib/database/threads.ts";
import { readText, STDIN } from "../../../lib/files/read.ts";
import { isFile } from "../../../lib/files/walk.ts";
import { splitFileName } from "../../../lib/sources/plain/open.ts";
import { quoted } from "../../../lib/text/printable.ts";
import { UsageError } from "../../arguments/command.ts";
import { columnChoices, openFile, readOptions } from "../../arguments/reading.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { Progress } from "../../output/progress.ts";
import { settings } from "../../settings/settings.ts";

/** `NAME=FILE`, unless the whole of it names a file. */
function splitSource(text: string): [struct: string, path: string] {
  const equals = text.indexOf("=");
  const isPair = equals > 0 && !/[/\\]/.test(text.slice(0, equals)) && !isFile(text);
  if (isPair) return [text.slice(0, equals), text.slice(equals + 1)];
  return [text === STDIN ? "Row" : splitFileName(text).stem, text];
}

function pathsByStruct(invocation: Invocation): Map<string, string> {
  const paths = new Map<string, string>();
  for (const [struct, path] of invocation.list("from").map(splitSource)) {
    if (paths.has(struct)) {
      const reason = `two files would both be the struct ${quoted(struct)}`;
      throw new UsageError(reason, "name each one: --from NAME=FILE");
    }
    if (path === STDIN && [...paths.values()].includes(STDIN)) {
      throw new UsageError("standard input can be read only once");
    }
    paths.set(struct, path);
  }
  return paths;
}

function storeRows(): Promise<typeof import("../store/rows.ts")> {
  return import("../store/rows.ts");
}

/** The code for datastor files is loaded only if nothing names another format. */
async function isStore(path: string, { format }: ReadOptions): Promise<boolean> {
  if (path === STDIN || (format ?? splitFileName(path).format) !== undefined) return false;
  return (await storeRows()).isDatastorFile(path);
}

/** Reads every file that `--from` names into memory, each as one struct. */
export async function openFiles(invocation: Invocation): Promise<Source> {
  const paths = pathsByStruct(invocation);
  const options = readOptions(invocation);
  const choices = columnChoices(invocation);
  const script = invocation.text("file");
  const query = invocation.operands[0] ?? (script && isFile(script) ? readText(script) : "");
  using threads = startThreads(settings(invocation).threads);
  using progress = new Progress("reading");
  return await sourceOfFiles(paths, {
    query,
    choices,
    open: async (path) =>
      await isStore(path, options)
        ? (await storeRows()).datastorRows(path, invocation)
        : openFile(path, options, threads, progress),
  });
}

// `run --from`: files as a source that can be queried.
import { startThreads } from "../lib/database/threads.ts";
import { STDIN } from "../lib/files/read.ts";
import { isFile } from "../lib/files/walk.ts";
import { splitFileName } from "../lib/sources/plain/open.ts";
import type { PlainFile } from "../lib/sources/plain/plain_file.ts";
import { rowsOfFile } from "../lib/sources/plain/targets.ts";
import type { Source } from "../lib/columns/source.ts";
import { type NamedRows, sourceOfRows } from "../lib/sources/rows_source.ts";
import { quoted } from "../lib/text/printable.ts";
import { UsageError } from "./command.ts";
import { columnChoices, openFile, readOptions } from "./formats/read_file.ts";
import type { Invocation } from "./invocation.ts";
import { Progress } from "./progress.ts";
import { settings } from "./settings.ts";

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

/** Reads every file that `--from` names into memory, each as one struct. */
export async function openFiles(invocation: Invocation): Promise<Source> {
  const paths = pathsByStruct(invocation);
  const options = readOptions(invocation);
  const choices = { ...columnChoices(invocation), skipUnknown: paths.size > 1 };
  using threads = startThreads(settings(invocation).threads);
  using progress = new Progress("reading");
  const files: PlainFile[] = [];
  try {
    const inputs: NamedRows[] = [];
    for (const [name, path] of paths) {
      files.push(await openFile(path, options, threads, progress));
      inputs.push({ name, rows: await rowsOfFile(files.at(-1)!, name, choices) });
    }
    return await sourceOfRows(inputs);
  } finally {
    for (const file of files) file[Symbol.dispose]();
  }
}

// Picking ZON files by a ZiQL filter, as `grab` reads them.
import { valueAt } from "../../columns/vector.ts";
import { readBytes } from "../../files/read.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import { parseScript } from "../../ziql/syntax/query_parser.ts";
import { dataOf } from "../../zon/convert/data.ts";
import { importReader } from "../../zon/edit/disk.ts";
import { parseLinked } from "../../zon/parse.ts";
import { stringifyZon } from "../../zon/stringify.ts";
import { inlineImports } from "../../zon/syntax/imports.ts";
import { ROOT } from "../../zon/syntax/tree.ts";
import { filesAlone } from "./alone.ts";
import { grabScript, ROW } from "./grab.ts";
import { choicesOf } from "./program/options.ts";
import { openFileSet } from "./open.ts";
import { resultsOnFiles } from "./run.ts";

/** A file with its imports and calls worked out. */
function standardZon(path: string): Uint8Array {
  const options = { path, extensions: true, readImport: importReader(path) };
  const data = dataOf(inlineImports(parseLinked(readBytes(path), options)), ROOT);
  return encodeUtf8(stringifyZon(data, { whitespace: false }));
}

/** The files with a row that passes a filter, which may be written without its braces. */
export async function zonFilesWhere(
  paths: readonly string[],
  filter: string,
  { extensions = false } = {},
): Promise<string[]> {
  const braced = filter.trimStart().startsWith("{") ? filter : `{${filter}}`;
  const script = parseScript(grabScript(`[_file] ${braced}`));
  using connection = filesAlone({});
  using files = await openFileSet([{ name: ROW, paths }], {
    reading: {
      format: "zon",
      nested: true,
      emptyIsRow: true,
      ...extensions && { contentOf: standardZon },
    },
    choices: choicesOf({}),
    readers: {},
    threads: connection.threads,
    typing: () => Promise.resolve({}),
  });
  const passed = new Set<unknown>();
  for await (const { rows } of resultsOnFiles(files, script, connection, {})) {
    for await (const { length, columns } of rows.batches) {
      for (let row = 0; row < length; row++) {
        passed.add(valueAt(columns[0]!, row));
      }
    }
  }
  return paths.filter((path) => passed.has(path));
}

// Picking ZON files by a ZiQL filter.
import { vectorOf } from "../columns/builder.ts";
import { ANY, type Field } from "../columns/types.ts";
import { type Rows, valueAt } from "../columns/vector.ts";
import { Session } from "../engine/statement/session.ts";
import { readBytes } from "../files/read.ts";
import { sourceOfRows } from "../sources/rows_source.ts";
import { TextMap } from "../text/text_map.ts";
import { decodeUtf8 } from "../text/utf8.ts";
import { parseScript } from "../ziql/syntax/query_parser.ts";
import { importReader } from "../zon/edit/disk.ts";
import { parseLinked } from "../zon/parse.ts";
import { inlineImports } from "../zon/syntax/imports.ts";
import { ROOT } from "../zon/syntax/tree.ts";
import { jsonOf } from "../zon/to_json.ts";

const FILE: Field = { name: "_file", type: { kind: "str" } };

/** A row for each file, with an `any` column for each field that one of them has at its top. */
function rowsOf(paths: readonly string[], extensions: boolean): Rows {
  const columns = new TextMap<string, (string | null)[]>();
  paths.forEach((path, row) => {
    const options = { path, extensions, readImport: importReader(path) };
    const tree = inlineImports(parseLinked(readBytes(path), options));
    for (const [name, node] of tree.hasFields(ROOT) ? tree.fields(ROOT) : []) {
      if (!columns.has(name)) columns.set(name, paths.map(() => null));
      const json = decodeUtf8(jsonOf(tree, node, false));
      if (json !== "null") columns.get(name)![row] = json;
    }
  });
  columns.delete(FILE.name);
  const fields = [FILE, ...[...columns.keys()].map((name) => ({ name, type: ANY }))];
  const vectors = [paths, ...columns.values()].map((values, i) =>
    vectorOf(fields[i]!.type, values)
  );
  return { fields, batches: [{ length: paths.length, columns: vectors }] };
}

/** The files that pass a filter, which may be written without its braces. */
export async function filesWhere(
  paths: readonly string[],
  filter: string,
  { extensions = false }: { readonly extensions?: boolean } = {},
): Promise<string[]> {
  const braced = filter.trimStart().startsWith("{") ? filter : `{${filter}}`;
  const script = parseScript(`GRAB Row [${FILE.name}] ${braced}`);
  using session = new Session(
    await sourceOfRows([{ name: "Row", rows: rowsOf(paths, extensions) }]),
  );
  const passed = new Set<unknown>();
  for await (const { rows } of session.run(script)) {
    for await (const { length, columns } of rows.batches) {
      for (let row = 0; row < length; row++) passed.add(valueAt(columns[0]!, row));
    }
  }
  return paths.filter((path) => passed.has(path));
}

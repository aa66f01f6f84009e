// What an import finds in a folder of files.
import { basename, join } from "node:path";
import { DUMP_SCHEMA_FILE, parseDumpFileName } from "../../codecs/dump_names.ts";
import type { ReadOptions } from "../../codecs/read/options.ts";
import { looseLookup } from "../../codecs/read/typing/mapping.ts";
import { findStruct, type Schema, type Struct } from "../../columns/schema.ts";
import { readText } from "../../files/read.ts";
import { isFile, walkFiles } from "../../files/walk.ts";
import { splitFileName } from "../../sources/plain/open.ts";
import { ZiqError } from "../../text/error.ts";
import { quoted } from "../../text/printable.ts";
import { parseSchema } from "../../ziql/schema/parser.ts";

export interface Folder {
  /** The structs of the folder's own schema that the database is to gain. */
  readonly structs: readonly Struct[];
  /** From a struct's name to its file. */
  readonly paths: ReadonlyMap<string, string>;
}

export function readFolder(
  folder: string,
  schema: Schema,
  create: boolean,
  report: ReadOptions["report"],
): Folder {
  const schemaPath = join(folder, DUMP_SCHEMA_FILE);
  const takesSchema = (create || schema.structs.length === 0) && isFile(schemaPath);
  const structs = (takesSchema ? parseSchema(readText(schemaPath), schemaPath).structs : [])
    .filter(({ name }) => findStruct(schema, name) === undefined);
  const known = looseLookup([...schema.structs, ...structs].map(({ name }) => [name, name]));
  const paths = new Map<string, string>();
  for (const path of walkFiles(folder, () => false)) {
    const stem = parseDumpFileName(basename(path))?.struct;
    // A spreadsheet leaves ~$Name.xlsx beside a workbook that it has open.
    if (stem === undefined || stem.startsWith("~$")) continue;
    if (splitFileName(path).format === undefined) {
      report?.({
        path,
        severity: "note",
        message: "left out: its name is not that of a file of rows",
      });
      continue;
    }
    const name = known(stem) ?? stem;
    if (paths.has(name)) {
      const reason = `this file and ${paths.get(name)} both hold the struct ${quoted(name)}`;
      throw new ZiqError("invalid", reason, { path, hint: "move one of them away" });
    }
    paths.set(name, path);
  }
  if (paths.size > 0) return { structs, paths };
  const hint = "name each file after its struct, such as User.csv";
  throw new ZiqError("not-found", "there are no files of rows here", { path: folder, hint });
}

import { join } from "node:path";
import type { Schema } from "../../../columns/schema.ts";
import type { Rows } from "../../../columns/vector.ts";
import { onFile } from "../../../files/failure.ts";
import { buildFolder, exists, isEmptyFolder } from "../../../files/new_folder.ts";
import { fs } from "../../../files/node.ts";
import { makeDirectory, replaceFile } from "../../../files/replace.ts";
import { isDirectory } from "../../../files/walk.ts";
import { ZiqError } from "../../../text/error.ts";
import { encodeUtf8 } from "../../../text/utf8.ts";
import { DATA, dataPath, FULL_SCHEMA, OWN_LOG, SCHEMA, WORK } from "../directory/names.ts";
import { FilePacker, newRowWriter, type Refuse } from "./rows_out.ts";
import { schemaFiles, type SchemaSyntax } from "../directory/schema_text.ts";

const HINT = "change that first, or dump in another format";
const refuse: Refuse = (reason) => new ZiqError("constraint", reason, { hint: HINT });

/** Fills a new or empty directory under a hidden name, so that it appears whole or never. */
export async function buildZipponDirectory(
  directory: string,
  fill: (draft: string) => Promise<void>,
): Promise<void> {
  if (exists(directory) && !(isDirectory(directory) && isEmptyFolder(directory))) {
    const reason = isDirectory(join(directory, DATA))
      ? "a database already exists here"
      : "a ZipponDB directory must be new or empty";
    throw new ZiqError("conflict", reason, { path: directory, hint: "name a new directory" });
  }
  await buildFolder(directory, fill);
}

/** Writes all of a directory but its rows. `hint` is as for `schemaFiles`. */
export function writeSchemaFiles(
  directory: string,
  schema: Schema,
  syntax: SchemaSyntax,
  hint?: string,
): void {
  const { plain, full } = schemaFiles(schema, syntax, hint);
  for (const folder of [DATA, "BACKUP", "LOG"]) makeDirectory(join(directory, folder));
  replaceFile(join(directory, OWN_LOG), new Uint8Array(0));
  // ZipponDB's own directories have no such file until they are given a schema.
  if (plain !== "") replaceFile(join(directory, SCHEMA), encodeUtf8(plain));
  const fullPath = join(directory, FULL_SCHEMA);
  if (full === undefined) {
    return onFile("write", fullPath, () => fs.rmSync(fullPath, { force: true }));
  }
  makeDirectory(join(directory, WORK));
  replaceFile(fullPath, encodeUtf8(full));
}

export function packerFor(directory: string, struct: string): FilePacker {
  makeDirectory(join(directory, DATA, struct));
  return new FilePacker((number, content) =>
    replaceFile(join(directory, dataPath(struct, number)), content)
  );
}

/** Makes a database with no rows that ZipponDB opens, never over another. */
export function createZipponDirectory(
  directory: string,
  schema: Schema,
  syntax: SchemaSyntax,
): Promise<void> {
  return buildZipponDirectory(directory, (draft) => {
    writeSchemaFiles(draft, schema, syntax, "change that first, or leave out --kind zippondb");
    for (const { name } of schema.structs) packerFor(draft, name).finish();
    return Promise.resolve();
  });
}

/**
 * Fills an empty directory with a database that ZipponDB opens. `rowsOf` gives a struct's stored
 * members in order, with links as UUIDs.
 */
export async function writeZipponDirectory(
  directory: string,
  schema: Schema,
  rowsOf: (struct: string) => Rows,
  syntax: SchemaSyntax,
): Promise<void> {
  writeSchemaFiles(directory, schema, syntax, HINT);
  for (const struct of schema.structs) {
    const packer = packerFor(directory, struct.name);
    for await (const { length, columns } of rowsOf(struct.name).batches) {
      packer.add(newRowWriter(struct, columns, refuse), length);
    }
    packer.finish();
  }
}

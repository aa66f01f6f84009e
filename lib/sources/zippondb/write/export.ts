import { join } from "node:path";
import type { Schema } from "../../../columns/schema.ts";
import type { Rows } from "../../../columns/vector.ts";
import { makeDirectory, replaceFile } from "../../../files/replace.ts";
import { ZiqError } from "../../../text/error.ts";
import { encodeUtf8 } from "../../../text/utf8.ts";
import { DATA, dataPath, FULL_SCHEMA, OWN_LOG, SCHEMA, WORK } from "../directory/names.ts";
import { FilePacker, newRowWriter, type Refuse } from "./rows_out.ts";
import { schemaFiles, type SchemaSyntax } from "../directory/schema_text.ts";

const HINT = "change that first, or dump in another format";
const refuse: Refuse = (reason) => new ZiqError("constraint", reason, { hint: HINT });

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
  const { plain, full } = schemaFiles(schema, syntax, HINT);
  const save = (name: string, content: Uint8Array): void =>
    void replaceFile(join(directory, name), content);
  for (const folder of [DATA, "BACKUP", "LOG"]) makeDirectory(join(directory, folder));
  save(OWN_LOG, new Uint8Array(0));
  save(SCHEMA, encodeUtf8(plain));
  if (full !== undefined) {
    makeDirectory(join(directory, WORK));
    save(FULL_SCHEMA, encodeUtf8(full));
  }
  for (const struct of schema.structs) {
    makeDirectory(join(directory, DATA, struct.name));
    const packer = new FilePacker((number, content) =>
      save(dataPath(struct.name, number), content)
    );
    for await (const { length, columns } of rowsOf(struct.name).batches) {
      packer.add(newRowWriter(struct, columns, refuse), length);
    }
    packer.finish();
  }
}

// A database as a folder: its schema and a file for each struct, or a ZipponDB directory.
import { join } from "node:path";
import { DUMP_SCHEMA_FILE, dumpFileName } from "../../codecs/dump_names.ts";
import type { Schema } from "../../columns/schema.ts";
import type { Source } from "../../columns/source.ts";
import { type Rows, watchRows } from "../../columns/vector.ts";
import { exportRows } from "../../engine/export.ts";
import { writeGzipped } from "../../files/gzip.ts";
import { Replacement } from "../../files/replace.ts";
import { isDirectory } from "../../files/walk.ts";
import { holdsDatabase } from "../../sources/native/directory.ts";
import { placed, ZiqError } from "../../text/error.ts";
import { encodeUtf8 } from "../../text/utf8.ts";
import { parseSchema } from "../../ziql/schema/parser.ts";
import { printSchema } from "../../ziql/schema/printer.ts";
import { buildFolder, exists, isEmptyFolder } from "../../files/new_folder.ts";

/** How each struct's file is written. */
export interface FileForm {
  readonly extension: string;
  readonly encode: (rows: Rows, struct: string) => Promise<AsyncIterable<Uint8Array>>;
  readonly gzip: boolean;
}

interface Dump {
  readonly folder: string;
  readonly schema: Schema;
  readonly rowsOf: (struct: string) => Rows;
}

function checkFolder(path: string, mustBeEmpty: boolean): void {
  if (!exists(path)) return;
  const obstacle = !isDirectory(path)
    ? "it is not a directory"
    : holdsDatabase(path)
    ? "it holds a database"
    : mustBeEmpty && !isEmptyFolder(path)
    ? "a ZipponDB directory needs an empty one"
    : undefined;
  if (obstacle === undefined) return;
  throw new ZiqError("conflict", `cannot dump here: ${obstacle}`, {
    path,
    hint: "name a new directory",
  });
}

/** No file is replaced until every one has been written. */
async function dumpFiles(dump: Dump, { extension, encode, gzip }: FileForm): Promise<void> {
  const { folder, schema, rowsOf } = dump;
  using cleanUp = new DisposableStack();
  const files: Replacement[] = [];
  const open = (name: string): Replacement => {
    files.push(cleanUp.use(new Replacement(join(folder, name))));
    return files.at(-1)!;
  };
  const structs = schema.structs.map(({ name }) => name);
  for (const struct of structs) {
    const name = dumpFileName(struct, gzip ? `${extension}.gz` : extension, structs);
    try {
      const file = open(name);
      const chunks = await encode(rowsOf(struct), struct);
      if (gzip) await writeGzipped(chunks, (chunk) => file.write(chunk));
      else for await (const chunk of chunks) file.write(chunk);
    } catch (error) {
      throw placed(error, { path: join(folder, name) });
    }
  }
  open(DUMP_SCHEMA_FILE).write(encodeUtf8(printSchema(schema)));
  for (const file of files) file.commit();
}

async function dumpZippon({ folder, schema, rowsOf }: Dump): Promise<void> {
  const { writeZipponDirectory } = await import("../../sources/zippondb/write/export.ts");
  await writeZipponDirectory(folder, schema, rowsOf, { parseSchema, printSchema });
}

/** Dumps one snapshot. `onProgress` hears of each batch, with the number of rows before it. */
export async function dumpDatabase(
  source: Source,
  folder: string,
  form: FileForm | "zid",
  onProgress?: (struct: string, rows: number) => void,
): Promise<{ structs: number; rows: number }> {
  checkFolder(folder, form === "zid");
  using snapshot = source.read();
  let rows = 0;
  const rowsOf = (struct: string): Rows =>
    watchRows(exportRows(snapshot, struct), (length) => {
      onProgress?.(struct, rows);
      rows += length;
    });
  const { schema } = snapshot;
  const fill = (into: string): Promise<void> => {
    const dump = { folder: into, schema, rowsOf };
    return form === "zid" ? dumpZippon(dump) : dumpFiles(dump, form);
  };
  await (form !== "zid" && isDirectory(folder) ? fill(folder) : buildFolder(folder, fill));
  return { structs: schema.structs.length, rows };
}

import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { DUMP_SCHEMA_FILE, dumpFileName } from "../../../lib/codecs/dump_names.ts";
import type { Schema } from "../../../lib/columns/schema.ts";
import type { Rows } from "../../../lib/columns/vector.ts";
import { exportRows } from "../../../lib/engine/export.ts";
import { Replacement } from "../../../lib/files/replace.ts";
import { isDirectory } from "../../../lib/files/walk.ts";
import { holdsDatabase } from "../../../lib/sources/native/directory.ts";
import { placed, ZiqError } from "../../../lib/text/error.ts";
import { counted, printable, quoted } from "../../../lib/text/printable.ts";
import { didYouMean } from "../../../lib/text/suggest.ts";
import { encodeUtf8 } from "../../../lib/text/utf8.ts";
import type { Threads } from "../../../lib/threads/mod.ts";
import { parseSchema } from "../../../lib/ziql/schema/parser.ts";
import { printSchema } from "../../../lib/ziql/schema/printer.ts";
import { UsageError } from "../../arguments/command.ts";
import { buildFolder } from "../../../lib/files/new_folder.ts";
import { fileChunks, type FileFormat, writeGzipped } from "../../../lib/packaged/mod.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { withDatabase } from "./open_database.ts";
import { watchRows } from "../../output/print_rows.ts";
import { Progress } from "../../output/progress.ts";
import { DUMP_FORMATS } from "../../table/dump.ts";
import { tell } from "../../output/terminal.ts";

interface Dump {
  readonly folder: string;
  readonly schema: Schema;
  readonly rowsOf: (struct: string) => Rows;
  readonly threads: Threads;
}

function dumpFormat(invocation: Invocation): FileFormat | "zid" {
  const word = invocation.operand(0);
  const format = DUMP_FORMATS.find((name) => name === word);
  if (format === undefined) {
    const hint = didYouMean(word, DUMP_FORMATS) ?? `the formats are ${DUMP_FORMATS.join(", ")}`;
    throw new UsageError(`cannot dump as ${quoted(word)}`, hint);
  }
  if (format === "zid" && invocation.has("gzip")) {
    throw new UsageError("--gzip does not go with zid: ZipponDB reads no compressed file");
  }
  return format;
}

function checkFolder(path: string, mustBeEmpty: boolean): void {
  if (!existsSync(path)) return;
  const obstacle = !isDirectory(path)
    ? "it is not a directory"
    : holdsDatabase(path)
    ? "it holds a database"
    : mustBeEmpty && readdirSync(path).length > 0
    ? "a ZipponDB directory needs an empty one"
    : undefined;
  if (obstacle === undefined) return;
  throw new ZiqError("conflict", `cannot dump here: ${obstacle}`, {
    path,
    hint: "name a new directory",
  });
}

/** No file is replaced until every one has been written. */
async function dumpFiles(dump: Dump, format: FileFormat, gzip: boolean): Promise<void> {
  const { folder, schema, rowsOf, threads } = dump;
  using cleanUp = new DisposableStack();
  const files: Replacement[] = [];
  const open = (name: string): Replacement => {
    files.push(cleanUp.use(new Replacement(join(folder, name))));
    return files.at(-1)!;
  };
  const structs = schema.structs.map(({ name }) => name);
  for (const struct of structs) {
    const name = dumpFileName(struct, gzip ? `${format}.gz` : format, structs);
    try {
      const file = open(name);
      const chunks = await fileChunks(rowsOf(struct), format, { threads, title: struct });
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
  const { writeZipponDirectory } = await import("../../../lib/sources/zippondb/export.ts");
  await writeZipponDirectory(folder, schema, rowsOf, { parseSchema, printSchema });
}

export async function dump(invocation: Invocation): Promise<void> {
  const format = dumpFormat(invocation);
  const folder = invocation.operand(1);
  await withDatabase(invocation, async ({ source, threads }) => {
    checkFolder(folder, format === "zid");
    using snapshot = source.read();
    using progress = new Progress("dumping");
    let count = 0;
    const rowsOf = (struct: string): Rows =>
      watchRows(exportRows(snapshot, struct), (length) => {
        progress.update(() => `${struct}  ${counted(count, "row")}`);
        count += length;
      });
    const { schema } = snapshot;
    const fill = (into: string): Promise<void> => {
      const job = { folder: into, schema, rowsOf, threads };
      return format === "zid" ? dumpZippon(job) : dumpFiles(job, format, invocation.has("gzip"));
    };
    await (format !== "zid" && isDirectory(folder) ? fill(folder) : buildFolder(folder, fill));
    const structs = counted(schema.structs.length, "struct");
    tell(`dumped ${counted(count, "row")} of ${structs} to ${printable(folder)}`);
  });
}

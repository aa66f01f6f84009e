import { dumpDatabase, type FileForm } from "../../../lib/database/upkeep/dump.ts";
import { counted, printable, quoted } from "../../../lib/text/printable.ts";
import { didYouMean } from "../../../lib/text/suggest.ts";
import { UsageError } from "../../arguments/command.ts";
import { fileChunks, type FileFormat } from "../../../lib/packaged/mod.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { withDatabase } from "./open_database.ts";
import { Progress } from "../../output/progress.ts";
import { DUMP_FORMATS } from "../../table/dump.ts";
import { tell } from "../../output/terminal.ts";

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

export async function dump(invocation: Invocation): Promise<void> {
  const format = dumpFormat(invocation);
  const folder = invocation.operand(1);
  await withDatabase(invocation, async ({ source, threads }) => {
    using progress = new Progress("dumping");
    const form: FileForm | "zid" = format === "zid" ? format : {
      extension: format,
      encode: (rows, title) => fileChunks(rows, format, { threads, title }),
      gzip: invocation.has("gzip"),
    };
    const { rows, structs } = await dumpDatabase(
      source,
      folder,
      form,
      (struct, done) => progress.update(() => `${struct}  ${counted(done, "row")}`),
    );
    tell(`dumped ${counted(rows, "row")} of ${counted(structs, "struct")} to ${printable(folder)}`);
  });
}

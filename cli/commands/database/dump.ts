import { dump as dumpTo } from "../../../lib/database/files/export.ts";
import { counted, printable, quoted } from "../../../lib/text/printable.ts";
import { didYouMean } from "../../../lib/text/suggest.ts";
import { UsageError } from "../../arguments/command.ts";
import { formats } from "../../../lib/packaged/formats.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { withDatabase } from "./open_database.ts";
import { Progress } from "../../output/progress.ts";
import { DUMP_FORMATS } from "../../table/dump.ts";
import { tell } from "../../output/terminal.ts";

function dumpFormat(invocation: Invocation): (typeof DUMP_FORMATS)[number] {
  const word = invocation.operand(0);
  const format = DUMP_FORMATS.find((name) => name === word);
  if (format === undefined) {
    const hint = didYouMean(word, DUMP_FORMATS) ?? `the formats are ${DUMP_FORMATS.join(", ")}`;
    throw new UsageError(`cannot dump as ${quoted(word)}`, hint);
  }
  return format;
}

export async function dump(invocation: Invocation): Promise<void> {
  const format = dumpFormat(invocation);
  const folder = invocation.operand(1);
  await withDatabase(invocation, async (connection) => {
    using progress = new Progress("dumping");
    const { rows, structs } = await dumpTo(
      connection,
      folder,
      { format, formats, gzip: invocation.has("gzip") },
      (struct, done) => progress.update(() => `${struct}  ${counted(done, "row")}`),
    );
    tell(`dumped ${counted(rows, "row")} of ${counted(structs, "struct")} to ${printable(folder)}`);
  });
}

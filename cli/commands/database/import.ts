import { importPath } from "../../../lib/database/import/run.ts";
import { PACKAGED_READERS } from "../../../lib/packaged/mod.ts";
import { isDirectory, isFile } from "../../../lib/files/walk.ts";
import { isSqliteFile } from "../../../lib/sources/sqlite/recognise.ts";
import { counted, printable, quoted } from "../../../lib/text/printable.ts";
import { printSchema } from "../../../lib/ziql/schema/printer.ts";
import { UsageError } from "../../arguments/command.ts";
import { columnChoices, FileProgress, readOptions } from "../../arguments/reading.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { paceFor, withDatabase } from "./open_database.ts";
import { showReading } from "../../output/progress.ts";
import { tell } from "../../output/terminal.ts";

function checkOperands([first, path]: readonly string[]): void {
  if (path !== undefined ? first !== "" : isDirectory(first!) || isSqliteFile(first!)) return;
  const reason = path !== undefined
    ? "the struct's name is empty"
    : isFile(first!) || first === "-"
    ? `missing the struct to import ${quoted(first!)} into`
    : `missing FILE, or there is no directory ${quoted(first!)}`;
  throw new UsageError(reason, "usage: ziq import STRUCT FILE, or ziq import DIR");
}

export function importRows(invocation: Invocation): Promise<void> {
  checkOperands(invocation.operands);
  const request = {
    create: invocation.has("create"),
    reading: { ...readOptions(invocation), nested: invocation.has("nested") },
    choices: columnChoices(invocation),
  };
  return withDatabase(invocation, async (connection) => {
    const [first = "", file] = invocation.operands;
    using progress = new FileProgress("importing");
    const { counts, inferred } = await importPath(connection, file ?? first, {
      ...request,
      struct: file === undefined ? undefined : first,
      readers: PACKAGED_READERS,
      pace: paceFor(progress),
      onProgress: showReading(progress),
      onSaving: () => progress.update(() => "linking and saving"),
    });
    for (const struct of inferred) {
      const lines = printSchema({ structs: [struct] }).trimEnd().split("\n");
      tell(`created ${lines.map(printable).join("\n")}`);
    }
    for (const [struct, rows] of counts) {
      tell(`imported ${counted(rows, "row")} into ${printable(struct)}`);
    }
  });
}

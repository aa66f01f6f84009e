import type { Connection } from "../../../lib/database/connection.ts";
import {
  type Imported,
  importFile,
  importFolder,
  type ImportOptions,
} from "../../../lib/database/import/files.ts";
import { isDirectory, isFile } from "../../../lib/files/walk.ts";
import { counted, printable, quoted } from "../../../lib/text/printable.ts";
import { printSchema } from "../../../lib/ziql/schema/printer.ts";
import { UsageError } from "../../arguments/command.ts";
import { columnChoices, FileProgress, openFile, readOptions } from "../../arguments/reading.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { paceFor, withDatabase } from "./open_database.ts";
import { tell } from "../../output/terminal.ts";

function checkOperands([first, path]: readonly string[]): void {
  if (path !== undefined ? first !== "" : isDirectory(first!)) return;
  const reason = path !== undefined
    ? "the struct's name is empty"
    : isFile(first!) || first === "-"
    ? `missing the struct to import ${quoted(first!)} into`
    : `missing FILE, or there is no directory ${quoted(first!)}`;
  throw new UsageError(reason, "usage: ziq import STRUCT FILE, or ziq import DIR");
}

async function importInto(
  { source, threads, sessionOptions }: Connection,
  [first = "", path]: readonly string[],
  request: Pick<ImportOptions, "create" | "reading" | "choices">,
): Promise<Imported> {
  using progress = new FileProgress("importing");
  const options: ImportOptions = {
    ...request,
    open: (path, reading) => openFile(path, reading, threads, progress),
    pace: paceFor(progress),
    memory: sessionOptions.memory,
    onSaving: () => progress.update(() => "linking and saving"),
  };
  return await (path === undefined
    ? importFolder(source, first, options)
    : importFile(source, first, path, options));
}

export function importRows(invocation: Invocation): Promise<void> {
  checkOperands(invocation.operands);
  const request = {
    create: invocation.has("create"),
    reading: { ...readOptions(invocation), nested: invocation.has("nested") },
    choices: columnChoices(invocation),
  };
  return withDatabase(invocation, async (connection) => {
    const { counts, inferred } = await importInto(connection, invocation.operands, request);
    for (const struct of inferred) {
      const lines = printSchema({ structs: [struct] }).trimEnd().split("\n");
      tell(`created ${lines.map(printable).join("\n")}`);
    }
    for (const [struct, rows] of counts) {
      connection.log.write({ command: "import", struct, rows });
      tell(`imported ${counted(rows, "row")} into ${printable(struct)}`);
    }
  });
}

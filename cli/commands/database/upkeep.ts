import { backUp } from "../../../lib/database/upkeep/backup.ts";
import { IN_MEMORY } from "../../../lib/database/connection.ts";
import { recover as recoverDatabase } from "../../../lib/database/upkeep/recover.ts";
import { restore as restoreDatabase } from "../../../lib/database/upkeep/restore.ts";
import { verify as verifyDatabase } from "../../../lib/database/upkeep/verify.ts";
import { isFile } from "../../../lib/files/walk.ts";
import { isNativeDirectory } from "../../../lib/sources/native/directory.ts";
import { counted, printable } from "../../../lib/text/printable.ts";
import { UsageError } from "../../arguments/command.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { databasePath, paceFor, readSchema, withDatabase } from "./open_database.ts";
import { Progress } from "../../output/progress.ts";
import { settings } from "../../settings/settings.ts";
import { print, report, tell } from "../../output/terminal.ts";

function onDisk(path: string): string {
  if (path !== IN_MEMORY && path !== "") return path;
  throw new UsageError("this command needs a database on disk");
}

export async function verify(invocation: Invocation): Promise<0 | 1> {
  const path = onDisk(invocation.operands[0] ?? databasePath(invocation));
  using progress = new Progress("verifying");
  const findings = await verifyDatabase(path, paceFor(progress));
  findings.forEach(report);
  const errors = findings.filter(({ severity }) => severity === "error").length;
  if (errors === 0) {
    print(`${printable(path)}: ok\n`);
    return 0;
  }
  print(`${printable(path)}: damaged, ${counted(errors, "problem")}\n`);
  if (isFile(path) || isNativeDirectory(path)) {
    tell(
      '"ziq db restore PATH" puts a backup in its place, and "ziq db recover NEW_DIR" saves what is still readable.',
    );
  } else tell('"ziq db recover NEW_DIR" saves what is still readable.');
  return 1;
}

export function backup(invocation: Invocation): Promise<void> {
  return withDatabase(invocation, async (connection) => {
    using progress = new Progress("backing up");
    print(`${printable(await backUp(connection, invocation.operands[0], paceFor(progress)))}\n`);
  });
}

export async function restore(invocation: Invocation): Promise<void> {
  const directory = onDisk(databasePath(invocation));
  using progress = new Progress("restoring");
  const from = invocation.operand(0);
  const { rows, kept, warnings } = await restoreDatabase(
    directory,
    from,
    settings(invocation),
    paceFor(progress),
  );
  warnings.forEach(report);
  tell(`Restored ${counted(rows, "row")} to ${printable(directory)}.`);
  if (kept !== undefined) tell(`What was there is kept as ${printable(kept)}.`);
}

export async function recover(invocation: Invocation): Promise<0 | 1> {
  const path = onDisk(databasePath(invocation));
  const directory = onDisk(invocation.operand(0));
  const schemaPath = invocation.text("schema");
  const schema = schemaPath === undefined ? undefined : readSchema(schemaPath);
  using progress = new Progress("recovering");
  const { rows, losses } = await recoverDatabase(
    path,
    directory,
    { ...settings(invocation), schema },
    paceFor(progress),
  );
  for (const message of losses) report({ severity: "warning", path, message });
  const outcome = losses.length === 0 ? "nothing was lost" : "the warnings say what was lost";
  tell(`Recovered ${counted(rows, "row")} to ${printable(directory)}; ${outcome}.`);
  return losses.length > 0 && invocation.has("strict") ? 1 : 0;
}

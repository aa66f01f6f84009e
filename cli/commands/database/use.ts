import { resolve } from "node:path";
import { openConnection } from "../../../lib/database/connection.ts";
import { replaceFile } from "../../../lib/files/replace.ts";
import { printable } from "../../../lib/text/printable.ts";
import { encodeUtf8 } from "../../../lib/text/utf8.ts";
import { UsageError } from "../../arguments/command.ts";
import { nearPath, withChosenDatabase } from "../../settings/configuration.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { SETTINGS } from "../../settings/setting_table.ts";
import { CONFIGURATION_NAME, findConfiguration } from "../../settings/settings.ts";
import { report, tell } from "../../output/terminal.ts";

export function chosenDirectory(invocation: Invocation): string {
  const directory = invocation.operand(0);
  if (directory === "") throw new UsageError("the name of the directory is empty");
  return directory;
}

/** `db use` outside the shell. */
export async function recordChoice(invocation: Invocation): Promise<void> {
  const directory = chosenDirectory(invocation);
  using connection = await openConnection(directory);
  connection.warnings.forEach(report);
  const path = findConfiguration() ?? resolve(CONFIGURATION_NAME);
  replaceFile(path, encodeUtf8(await withChosenDatabase(path, directory)));
  tell(`Using ${printable(directory)}, as recorded in ${printable(nearPath(path))}.`);
  const { variables } = SETTINGS.find(({ property }) => property === "db")!;
  const stronger = variables.find((name) => process.env[name]);
  if (stronger !== undefined) {
    report({ severity: "warning", message: `${stronger} is set, and beats ${CONFIGURATION_NAME}` });
  }
}

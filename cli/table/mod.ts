import type { Command } from "../arguments/command.ts";
import { ABOUT_COMMANDS } from "./about.ts";
import { DATABASE_COMMANDS } from "./database.ts";
import { DEPS_COMMANDS } from "./deps.ts";
import { DUMP_COMMANDS } from "./dump.ts";
import { FILE_COMMANDS } from "./files.ts";
import { IMPORT_COMMANDS } from "./import.ts";
import { SERVE_COMMANDS } from "./serve.ts";
import { SHELL_COMMANDS } from "./shell.ts";
import { STORE_COMMANDS } from "./store.ts";
import { UPKEEP_COMMANDS } from "./upkeep.ts";
import { ZON_COMMANDS } from "./zon.ts";

/** Every command and flag of ziq. */
export const COMMANDS: readonly Command[] = [
  ...ZON_COMMANDS,
  ...DEPS_COMMANDS,
  ...STORE_COMMANDS,
  ...FILE_COMMANDS,
  ...DATABASE_COMMANDS,
  ...UPKEEP_COMMANDS,
  ...IMPORT_COMMANDS,
  ...DUMP_COMMANDS,
  ...SERVE_COMMANDS,
  ...SHELL_COMMANDS,
  ...ABOUT_COMMANDS,
];

/** The first words of two-word commands, and their headings. One-word commands are under "". */
export const GROUPS: ReadonlyMap<string, string> = new Map([
  ["", "Queries and data"],
  ["db", "Databases"],
  ["schema", "Schemas"],
  ["zon", "ZON files"],
  ["deps", "Zig dependencies"],
  ["store", "datastor.zig files"],
]);

export function groupOf({ name }: Command): string {
  return name.includes(" ") ? name.slice(0, name.indexOf(" ")) : "";
}

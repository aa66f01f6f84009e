// Writes docs/commands.md from the table of commands: deno task docs
import { writeFileSync } from "node:fs";
import type { Command, Flag } from "../cli/arguments/command.ts";
import { usageLine } from "../cli/arguments/parse.ts";
import { commandsIn, flagRow, paragraphs } from "../cli/reference/spelling.ts";
import { DATABASE_FLAGS } from "../cli/table/flags.ts";
import { GROUPS } from "../cli/table/mod.ts";
import { prose, table } from "./markdown.ts";

export const PAGE = new URL("../docs/commands.md", import.meta.url);

const INTRODUCTION = `<!-- deno-fmt-ignore-file -->
<!-- Generated from cli/table/ by "deno task docs". -->

# Commands

Results go to standard output, and messages to standard error. In place of a file, \`-\` is standard
input. The exit status is 0 when done, 1 when the input, the query or the check failed, and 2 when
the command line is wrong. \`ziq help COMMAND\` and \`ziq man\` print the same reference.

## Database flags

Every command that opens the database takes these. [Configuration](configuration.md) gives their
defaults.`;

function flagTable(flags: readonly Flag[]): string[] {
  return flags.length === 0 ? [] : [table(["Flag", "Does"], flags.map(flagRow))];
}

function commandSection(command: Command): string[] {
  const opensDatabase = DATABASE_FLAGS.every((flag) => command.flags.includes(flag));
  return [
    `### ${`ziq ${command.name}`.trim()}`,
    `\`${usageLine(command)}\``,
    ...[`${command.summary}.`, ...paragraphs(command)].map(prose),
    ...flagTable(command.flags.filter((flag) => !opensDatabase || !DATABASE_FLAGS.includes(flag))),
    ...opensDatabase ? ["It takes the [database flags](#database-flags)."] : [],
    ["```sh", ...command.examples, "```"].join("\n"),
  ];
}

export function commandsPage(): string {
  const groups = [...GROUPS].flatMap(([group, heading]) => [
    `## ${heading}`,
    ...commandsIn(group).flatMap(commandSection),
  ]);
  return `${[INTRODUCTION, ...flagTable(DATABASE_FLAGS), ...groups].join("\n\n")}\n`;
}

if (import.meta.main) writeFileSync(PAGE, commandsPage());

import { type Command, UsageError } from "../arguments/command.ts";
import type { Invocation } from "../arguments/invocation.ts";
import { findCommand, usageLine } from "../arguments/parse.ts";
import { commandsIn, flagRow, paragraphs } from "../reference/spelling.ts";
import { FUNCTIONS_TOPIC } from "../table/about.ts";
import { GROUPS } from "../table/mod.ts";
import { print, styled } from "../output/terminal.ts";
import { quoted } from "../../lib/text/printable.ts";
import { didYouMean } from "../../lib/text/suggest.ts";
import { VERSION } from "../../lib/text/version.ts";

const WIDTH = 100;
const FUNCTIONS_INTRODUCTION =
  `ZiQL's functions, in any letter case. "= value" marks an argument that may be left out.
The units of time are 'microsecond', 'millisecond', 'second', 'minute', 'hour', 'day', 'week',
'month', 'quarter' and 'year'.
`;

function wrap(text: string, width: number): string[] {
  return text.split("\n").flatMap((line) =>
    line.match(new RegExp(`\\S.{0,${width - 1}}(?= |$)|\\S+`, "g")) ?? [""]
  );
}

function section(title: string, lines: readonly string[]): string {
  if (lines.length === 0) return "";
  return `\n${styled("bold", title)}\n${lines.map((line) => `  ${line}\n`).join("")}`;
}

function twoColumns(rows: readonly (readonly [string, string])[]): string[] {
  const width = Math.max(...rows.map(([left]) => left.length)) + 2;
  return rows.flatMap(([left, right]) =>
    wrap(right, WIDTH - width - 2).map((line, i) => (i === 0 ? left : "").padEnd(width) + line)
  );
}

function commandHelp(command: Command): string {
  const details = paragraphs(command).flatMap((paragraph) => ["", ...wrap(paragraph, WIDTH)]);
  return [`${command.summary}.`, "", `usage: ${usageLine(command)}`, ...details, ""].join("\n") +
    section("Flags", twoColumns(command.flags.map(flagRow))) +
    section("Examples", command.examples);
}

function groupHelp(group: string): string {
  const commands = commandsIn(group);
  const rows = commands.map(({ name, summary }) => [name || "(no command)", summary] as const);
  return section(GROUPS.get(group)!, twoColumns(rows));
}

function overview(groups: readonly string[]): string {
  const examples = groups.flatMap((group) =>
    commandsIn(group)
      .slice(0, groups.length === 1 ? undefined : 1)
      .flatMap((command) => command.examples.slice(0, 1))
  );
  return "ziq formats and edits ZON, inspects datastor.zig files, and is a ZiQL database.\n\n" +
    "usage: ziq COMMAND [FLAGS] [ARGUMENTS]\n" + groups.map(groupHelp).join("") +
    section("Examples", examples) +
    '\nRun "ziq help COMMAND" for the flags of a command, and "ziq help functions" for ZiQL\'s functions.\n';
}

/** Every function, or those named. */
async function functionsHelp(names: readonly string[]): Promise<string> {
  const { FUNCTION_GROUPS } = await import("../../lib/plan/functions/mod.ts");
  const known = FUNCTION_GROUPS.flatMap(({ functions }) => functions.map(({ name }) => name));
  const wanted = names.map((name) => name.toUpperCase());
  const unknown = wanted.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    const hint = didYouMean(unknown, known) ?? '"ziq help functions" lists them';
    throw new UsageError(`there is no function ${quoted(unknown)}`, hint);
  }
  const sections = FUNCTION_GROUPS.map(({ title, functions }) => {
    const shown = functions.filter(({ name }) => wanted.length === 0 || wanted.includes(name));
    return section(title, twoColumns(shown.map(({ usage, help }) => [usage, help])));
  });
  return (wanted.length === 0
    ? FUNCTIONS_INTRODUCTION + sections.join("")
    : sections.join("").slice(1));
}

export async function help({ operands }: Invocation): Promise<void> {
  if (operands.length === 0) print(overview([...GROUPS.keys()]));
  else if (operands[0] === FUNCTIONS_TOPIC) print(await functionsHelp(operands.slice(1)));
  else if (operands.length === 1 && GROUPS.has(operands[0]!)) print(overview(operands));
  else print(commandHelp(findCommand(operands)[0]));
}

export function version(): void {
  print(`ziq ${VERSION}\n`);
}

// The man page, in roff.
import type { Command } from "../arguments/command.ts";
import { usageLine } from "../arguments/parse.ts";
import { SETTINGS } from "../settings/setting_table.ts";
import { GROUPS } from "../table/mod.ts";
import { print } from "../output/terminal.ts";
import { VERSION } from "../../lib/text/version.ts";
import { commandsIn, flagRow, paragraphs } from "./spelling.ts";

type Row = readonly [term: string, meaning: string];

/** Characters that roff would act on, or print as their typographic cousins. */
const ESCAPES: Readonly<Record<string, string>> = {
  "\\": "\\e",
  "-": "\\-",
  "'": "\\(aq",
  '"': "\\(dq",
  "`": "\\(ga",
  "^": "\\(ha",
  "~": "\\(ti",
};

const VARIABLES: readonly Row[] = [
  ...SETTINGS.map(({ variables, flag }): Row => [variables.join(", "), `The default of --${flag}`]),
  ["ZIPPONDB_SCHEMA", "A schema file for a database that has no schema yet"],
  ["ZIQ_TOKEN, ZIQ_READ_TOKEN", "Tokens that ziq serve accepts; the second may only read"],
  ["ZIQ_HISTORY", "The shell's history file; if empty, no history is saved"],
  ["ZIQ_DEBUG", "If 1, an error is followed by its stack trace"],
  ["NO_COLOR", "If set, nothing is coloured"],
];

const FILES: readonly Row[] = [
  ["ziq.zon", "Defaults, from the nearest such file upwards. Flags and the environment beat it"],
  ["~/.local/state/ziq/history", "The shell's history"],
];

const STATUSES: readonly Row[] = [
  ["0", "Done"],
  ["1", "The input, the query or the check failed"],
  ["2", "The command line is wrong"],
];

function text(plain: string): string {
  return plain.replace(
    /[-\\'"`^~]|[^\n -~]/gu,
    (character) =>
      ESCAPES[character] ??
        `\\[u${character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0")}]`,
  ).replace(/^\./gm, "\\&.");
}

function list(rows: readonly Row[]): string[] {
  return rows.flatMap(([term, meaning]) => [".TP", `\\fB${text(term)}\\fR`, text(`${meaning}.`)]);
}

function commandSection(command: Command): string[] {
  return [
    `.SS "${text(usageLine(command))}"`,
    text(`${command.summary}.`),
    ...paragraphs(command).flatMap((paragraph) => [".PP", text(paragraph)]),
    ...list(command.flags.map(flagRow)),
    ...[".PP", ".RS 4", ".EX", ...command.examples.map(text), ".EE", ".RE"],
  ];
}

export function man(): void {
  const lines = [
    `.TH ZIQ 1 "" "ziq ${VERSION}" "User Commands"`,
    ...[".nh", ".ad l"],
    ".SH NAME",
    "ziq \\- ZON tools, a datastor.zig inspector and an embedded ZiQL database",
    ".SH SYNOPSIS",
    "\\fBziq\\fR [\\fICOMMAND\\fR] [\\fIFLAGS\\fR] [\\fIARGUMENTS\\fR]",
    ".SH DESCRIPTION",
    text("Results go to standard output, and messages to standard error. In place of a file,"),
    text("- is standard input. Every command takes --help."),
    ...[...GROUPS].flatMap(([group, heading]) => [
      `.SH "${text(heading.toUpperCase())}"`,
      ...commandsIn(group).flatMap(commandSection),
    ]),
    ...[".SH ENVIRONMENT", ...list(VARIABLES)],
    ...[".SH FILES", ...list(FILES)],
    ...['.SH "EXIT STATUS"', ...list(STATUSES)],
  ];
  print(`${lines.join("\n")}\n`);
}

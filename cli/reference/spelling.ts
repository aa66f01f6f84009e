// How commands and flags are shown in help, the man page and docs/commands.md.
import type { Command, Flag } from "../arguments/command.ts";
import { COMMANDS, groupOf } from "../table/mod.ts";

export function commandsIn(group: string): Command[] {
  return COMMANDS.filter((command) => groupOf(command) === group);
}

/** A flag's spelling, and what it does. */
export function flagRow({ long, short, value, choices, repeats, summary }: Flag): [string, string] {
  const spelling = `${short ? `-${short}, ` : ""}--${long}${value ? ` ${value}` : ""}`;
  const notes = [choices?.join(", "), repeats ? "may be repeated" : undefined].filter(Boolean);
  return [spelling, notes.length === 0 ? summary : `${summary} (${notes.join("; ")})`];
}

/** What is said of a command after its usage line, a paragraph each. */
export function paragraphs({ details, aliases = [] }: Command): string[] {
  const also = aliases.map((alias) => `Also spelled "ziq ${alias}".`);
  return [...details === undefined ? [] : [details], ...also];
}

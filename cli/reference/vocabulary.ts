// What completion offers, in ziq's own shell and in the system's.
import type { Command } from "../arguments/command.ts";
import { FUNCTIONS_TOPIC } from "../table/about.ts";
import { DUMP_FORMATS } from "../table/dump.ts";
import { COMMANDS } from "../table/mod.ts";
import { COMPLETION_SHELLS } from "../table/shell.ts";

const FIRST_OPERANDS = new Map<string, readonly string[]>([
  ["dump", DUMP_FORMATS],
  ["completions", COMPLETION_SHELLS],
]);

/** The words that can follow `start` in the name of a command; `start` may be empty. */
export function wordsAfter(start: string): string[] {
  const prefix = start === "" ? "" : `${start} `;
  const names = COMMANDS.flatMap(({ name, aliases = [] }) => [name, ...aliases])
    .filter((name) => name !== "" && name.startsWith(prefix));
  return [...new Set(names.map((name) => name.slice(prefix.length).split(" ")[0]!))];
}

/** The words that can follow `ziq help` and `start`. */
export function topicsAfter(start: string): string[] {
  return start === "" ? [...wordsAfter(start), FUNCTIONS_TOPIC] : wordsAfter(start);
}

/** The values of a command's first operand, if it is one of a few words. */
export function operandChoices({ name }: Command): readonly string[] | undefined {
  return FIRST_OPERANDS.get(name);
}

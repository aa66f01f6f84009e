import type { Command } from "../command.ts";

export const ABOUT_COMMANDS: readonly Command[] = [
  {
    name: "help",
    operands: ["[COMMAND...]"],
    summary: "List the commands, or explain one",
    flags: [],
    examples: ["ziq help zon fmt"],
    load: async () => (await import("../commands/help.ts")).help,
  },
  {
    name: "version",
    operands: [],
    summary: "Print the version",
    flags: [],
    examples: ["ziq --version"],
    load: async () => (await import("../commands/help.ts")).version,
  },
];

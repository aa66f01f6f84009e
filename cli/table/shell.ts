import type { Command } from "../arguments/command.ts";
import { FROM_FLAGS } from "./files.ts";
import { BIG_INTS, DATABASE_FLAGS, FORMAT } from "./flags.ts";

export const COMPLETION_SHELLS = ["bash", "zsh", "fish"] as const;

export const SHELL_COMMANDS: readonly Command[] = [
  {
    name: "",
    aliases: ["shell"],
    operands: [],
    summary: "Start the shell, which takes ZiQL and commands, typed or piped",
    details: 'Commands are written without the leading "ziq", and share one connection. A ' +
      "transaction stays open from line to line. Piped input stops at its first error.",
    flags: [
      FORMAT,
      BIG_INTS,
      ...DATABASE_FLAGS,
      ...FROM_FLAGS,
      {
        long: "zippondb",
        conflictsWith: ["format", "from"],
        summary: "Speak ZipponDB's pipe protocol, as when started under the name zippondb",
      },
    ],
    examples: [
      "ziq --db app",
      "ziq --from sales.csv",
      "ziq --db :memory: < script.ziql",
      "ziq --zippondb --db old",
    ],
  },
  {
    name: "db use",
    operands: ["DIR"],
    summary: "Choose the database for later commands",
    details: "In the shell it switches to DIR. Outside, it records DIR in the nearest ziq.zon, " +
      "or in a new one here, and keeps the rest of that file as it is.",
    flags: [],
    examples: ["ziq db use app"],
  },
];

import type { Command } from "../arguments/command.ts";
import { DATABASE_FLAGS } from "./flags.ts";

export const UPKEEP_COMMANDS: readonly Command[] = [
  {
    name: "db verify",
    operands: ["[PATH]"],
    summary: "Read the whole database and list what is damaged",
    details: "It exits with 1 on damage. PATH is a backup or another database to check instead.",
    flags: DATABASE_FLAGS,
    examples: ["ziq db verify --db app", "ziq db verify monday.db"],
  },
  {
    name: "db backup",
    operands: ["[PATH]"],
    summary: "Copy one snapshot into a new file, and print its path",
    details: "Writers carry on meanwhile. PATH is a new file, or a directory for a file named " +
      "after the time; by default it is the database's BACKUP/.",
    flags: DATABASE_FLAGS,
    examples: ["ziq db backup --db app", "ziq db backup monday.db --db app"],
  },
  {
    name: "db restore",
    operands: ["PATH"],
    summary: "Replace the database's contents with a backup",
    details: "The backup is verified first, and what it replaces is kept in BACKUP/. The " +
      "database may be damaged or missing. PATH may also be another database's directory.",
    flags: DATABASE_FLAGS,
    examples: ["ziq db restore monday.db --db app"],
  },
  {
    name: "db recover",
    operands: ["NEW_DIR"],
    summary: "Copy all that is readable in a damaged database into a new one",
    details: "A warning names each thing that is lost. --db may also name a damaged backup, or a " +
      "ZipponDB directory, which gives another of its kind.",
    flags: [{ long: "strict", summary: "Exit with 1 if anything is lost" }, {
      long: "schema",
      value: "FILE",
      summary: "The schema of a ZipponDB directory that has lost its own",
    }, ...DATABASE_FLAGS],
    examples: ["ziq db recover saved --db app"],
  },
];

import type { Command } from "../arguments/command.ts";
import { FROM_FLAGS } from "./files.ts";
import { BIG_INTS, DATABASE_FLAGS, FORMAT, PARAM } from "./flags.ts";

export const DATABASE_COMMANDS: readonly Command[] = [
  {
    name: "run",
    operands: ["[QUERY]"],
    summary: "Run ZiQL on the database, on files, or on both",
    details: "With no QUERY and no -f, the script comes from standard input. The whole script is " +
      "checked first. Each statement's result is printed as soon as it is committed.",
    flags: [
      { long: "file", short: "f", value: "SCRIPT", summary: "Read the script from a file" },
      PARAM,
      FORMAT,
      BIG_INTS,
      ...DATABASE_FLAGS,
      ...FROM_FLAGS,
    ],
    examples: [
      `ziq run "GRAB User [10; name, age] {age > 18} |DESC age|" --db app`,
      `ziq run 'GRAB User {name = $who}' --param 'who="Bob"' --db app`,
      `ziq run "GRAB sales [city, SUM(total)]" --from sales.csv`,
      `ziq run "GRAB dogs [name, owner.name]" --from dogs.csv --from people.json --link dogs.owner=people.code`,
    ],
  },
  {
    name: "db new",
    operands: ["DIR"],
    summary: "Create a database; it never overwrites one",
    flags: [{ long: "schema", value: "FILE", summary: "The schema to start with" }, {
      long: "kind",
      value: "KIND",
      choices: ["ziq", "zippondb"],
      summary: "Whose format: ziq's own by default, or a directory that ZipponDB opens too",
    }],
    examples: ["ziq db new app --schema app.schema", "ziq db new shared --kind zippondb"],
  },
  {
    name: "db state",
    operands: [],
    summary: "Show which database is in use, its kind and its size",
    flags: [FORMAT, ...DATABASE_FLAGS],
    examples: ["ziq db state --db app"],
  },
  {
    name: "db metrics",
    operands: [],
    summary: "Show the rows and bytes of each struct",
    flags: [FORMAT, ...DATABASE_FLAGS],
    examples: ["ziq db metrics --db app"],
  },
  {
    name: "db vacuum",
    operands: [],
    summary: "Drop deleted rows and give their space back",
    flags: DATABASE_FLAGS,
    examples: ["ziq db vacuum --db app"],
  },
  {
    name: "schema init",
    aliases: ["schema use"],
    operands: ["FILE"],
    summary: "Give a database its first schema",
    flags: DATABASE_FLAGS,
    examples: ["ziq schema init app.schema --db app"],
  },
  {
    name: "schema describe",
    operands: ["[STRUCT]"],
    summary: "Print the schema or one struct of it, or the types that files are read with",
    flags: [
      { ...FORMAT, summary: "Print a row for each member instead of the schema's text" },
      ...DATABASE_FLAGS,
      ...FROM_FLAGS,
    ],
    examples: [
      "ziq schema describe --db app > app.schema",
      "ziq schema describe --from log.ndjson",
    ],
  },
  {
    name: "schema migrate",
    operands: ["FILE"],
    summary: "Move the data to a new schema, in one transaction",
    details:
      "A change that would lose data is refused, with the number of rows, unless --allow-loss is given.",
    flags: [
      {
        long: "rename",
        value: "OLD=NEW",
        repeats: true,
        summary: "A Struct or Struct.member that has a new name",
      },
      { long: "dry-run", summary: "Print the plan and change nothing" },
      { long: "allow-loss", summary: "Go on even if data is lost, after a backup to BACKUP/" },
      ...DATABASE_FLAGS,
    ],
    examples: [
      "ziq schema migrate app.schema --rename User.name=User.full_name --dry-run --db app",
    ],
  },
  {
    name: "schema types",
    operands: ["[FILE...]"],
    summary: "Print TypeScript types for a schema file, or for the database's schema",
    details: "With --queries it also prints a typed function for each query that follows a line " +
      "such as // name: articlesByTag. Any FILE that is a directory or ends in .ziql then holds " +
      "more queries.",
    flags: [
      {
        long: "queries",
        value: "PATH",
        repeats: true,
        summary: "A file of named queries, or a directory or glob of .ziql files",
      },
      { long: "output", value: "FILE", summary: "Write to this file instead of printing" },
      {
        long: "check",
        value: "FILE",
        conflictsWith: ["output"],
        summary: "Exit 1 unless this file is what would be printed; write nothing",
      },
      ...DATABASE_FLAGS,
    ],
    examples: [
      "ziq schema types app.schema > rows.ts",
      "ziq schema types app.schema --queries app.ziql --output queries.ts",
      "ziq schema types app.schema --queries app.ziql --check queries.ts",
    ],
  },
];

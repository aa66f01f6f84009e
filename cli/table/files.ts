import type { Command, Flag } from "../arguments/command.ts";
import { BIG_INTS, DATABASE_FLAGS, FORMAT, MODULE, PARAM, TYPE, TYPES } from "./flags.ts";
import { NESTED, READING_FLAGS } from "./import.ts";

export const FROM: Flag = {
  long: "from",
  value: "[NAME=]FILE",
  repeats: true,
  summary: "A file, directory or glob as the struct NAME: by default its stem, or Row for -",
};

const LINK: Flag = {
  long: "link",
  value: "A.MEMBER=B.KEY",
  repeats: true,
  summary: "Make a file's column a link to the row of B that has that KEY",
};

/** The flags that mean something only beside files. */
export const FILE_FLAGS: readonly Flag[] = [LINK, NESTED, ...READING_FLAGS];

export const FROM_FLAGS: readonly Flag[] = [FROM, ...FILE_FLAGS, TYPES, MODULE, TYPE];

export const FILE_COMMANDS: readonly Command[] = [
  {
    name: "grab",
    operands: ["[QUERY]", "[FILE...]"],
    summary: "Query files, directories, globs or standard input as one struct",
    details: 'QUERY is what follows "GRAB Row". Columns are matched by name, and _file is each ' +
      "row's path. Among several files, one whose root is a struct or an object is one row, " +
      "unless --sheet is given. Nested values stay nested.",
    flags: [
      PARAM,
      FORMAT,
      BIG_INTS,
      ...FROM_FLAGS.filter((flag) => flag !== FROM),
      ...DATABASE_FLAGS.filter(({ long }) => ["cache-size", "memory", "threads"].includes(long)),
    ],
    examples: [
      `ziq grab "[city, SUM(total)]" sales.csv`,
      `ziq grab "[_file] {drops IN {chance < 0.5}}" assets/blocks`,
      `ziq grab "[day: TRUNC(at, 'day'), COUNT] {request.status >= 500}" "logs/*.ndjson.gz"`,
    ],
  },
];

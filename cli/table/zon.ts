import type { Command, Flag } from "../arguments/command.ts";
import { MODULE, TYPE, TYPES } from "./flags.ts";

const EXTENSIONS: Flag = {
  long: "extensions",
  summary: 'Accept @import("x.zon"), date("...") and calls such as .not(.wet)',
};
const EXCLUDE: Flag = {
  long: "exclude",
  value: "PATH",
  repeats: true,
  summary: "Skip a file, a directory, or what a glob matches",
};
const STRING: Flag = { long: "string", summary: "Take VALUE as plain text instead of ZON" };
const TEXT_OR_JSON: Flag = {
  long: "format",
  value: "FORMAT",
  choices: ["text", "json"],
  summary: "How to print the findings; json is one array on standard output",
};
const JSON_LAYOUT: readonly Flag[] = [
  { long: "pretty", conflictsWith: ["compact"], summary: "Indent JSON, as on a terminal" },
  { long: "compact", summary: "Print JSON on one line, as in a pipe" },
];
const PICKING: readonly Flag[] = [
  {
    long: "where",
    value: "FILTER",
    summary: "Take only the files that pass a ZiQL filter",
  },
  EXCLUDE,
  EXTENSIONS,
];
const SEARCHING: readonly Flag[] = [
  { long: "names", summary: "In field names and enum literals too" },
  { long: "path", value: "PATH", summary: "Only inside the values at this path" },
];
const EXISTING: Flag = { long: "existing", summary: "Pass over what is missing; create nothing" };
const NOTATIONS = ["zon", "json", "yaml", "toml"];
const EDITING: readonly Flag[] = [
  { long: "dry-run", conflictsWith: ["stdout"], summary: "Print the patch; write nothing" },
  { long: "stdout", summary: "Print the result and leave FILE alone" },
  { long: "backup", conflictsWith: ["stdout"], summary: "Keep the old content in FILE.bak" },
  ...PICKING,
];

const PATHS = 'A path is like dependencies.zlib.url, paths[0] or dependencies.@"zig-clap".hash.';
const WILDCARDS = `${PATHS} [*] is every item, and .* every field.`;
const FILES = "FILE may be a directory or a quoted glob.";
const EDITS = `${FILES} If one file cannot be edited, none is changed. Only the bytes that must ` +
  "change do, and a formatted file stays formatted. With - for FILE, standard input is edited " +
  "to standard output.";

export const ZON_COMMANDS: readonly Command[] = [
  {
    name: "zon fmt",
    operands: ["[PATH...]"],
    summary: "Format files and directories in place, as zig fmt does",
    details: "It lists the files that it changes. With - or no path, it formats standard input " +
      "to standard output.",
    flags: [
      { long: "check", summary: "List the files that would change and exit 1; write nothing" },
      { long: "diff", summary: "Print the changes as a unified diff; write nothing" },
      { long: "ast-check", summary: "Also refuse bad literals and repeated fields" },
      EXCLUDE,
      EXTENSIONS,
    ],
    examples: ["ziq zon fmt build.zig.zon", "ziq zon fmt --check --diff ."],
  },
  {
    name: "zon check",
    operands: ["[PATH...]"],
    summary: "Validate files, as ZON, as manifests or against their Zig types",
    details: "It reports every error. A file named build.zig.zon also gets the manifest rules. " +
      "With --project, PATH is the working directory by default, and the last line says how " +
      "many files were fully checked.",
    flags: [
      {
        long: "project",
        conflictsWith: ["types", "type", "manifest"],
        summary: "Take each file's type from the Zig source, and check manifests against the disk",
      },
      TYPES,
      MODULE,
      TYPE,
      { long: "fix", summary: "Apply the fixes that the hints hold, in place" },
      { long: "ignore-unknown-fields", summary: "Allow fields that the type does not have" },
      { long: "manifest", summary: "Apply the rules of build.zig.zon whatever the file's name" },
      {
        long: "no-manifest",
        conflictsWith: ["manifest"],
        summary: "Never apply the rules of build.zig.zon",
      },
      { long: "strict", summary: "Fail on warnings too" },
      {
        ...TEXT_OR_JSON,
        choices: ["text", "json", "github"],
        summary: `${TEXT_OR_JSON.summary}, github is annotations for GitHub Actions`,
      },
      {
        long: "stdin-filename",
        value: "PATH",
        summary: "Check standard input as if it were this file",
      },
      EXCLUDE,
      EXTENSIONS,
    ],
    examples: [
      "ziq zon check --project",
      "ziq zon check --fix build.zig.zon",
      "ziq zon check --types app.zig --type Config config.zon",
    ],
  },
  {
    name: "zon get",
    operands: ["FILE", "[PATH]"],
    summary: "Print a value",
    details: `${WILDCARDS} ${FILES} With either, each match gets a line. No match exits 1.`,
    flags: [
      { long: "raw", short: "r", summary: "Print a string or an enum literal bare" },
      { long: "format", value: "FORMAT", choices: ["zon", "json"], summary: "By default, zon" },
      ...JSON_LAYOUT,
      ...PICKING,
    ],
    examples: [
      "ziq zon get build.zig.zon version -r",
      "ziq zon get build.zig.zon paths --format json",
      "ziq zon get assets 'drops[*].chance' --where '{hardness > 2}'",
    ],
  },
  {
    name: "zon set",
    operands: ["FILE", "PATH", "VALUE"],
    summary: "Set a value, creating missing parents",
    details: `${WILDCARDS} What a wildcard does not match is not created. ${EDITS}`,
    flags: [STRING, EXISTING, ...EDITING],
    examples: [
      "ziq zon set build.zig.zon version 1.2.0 --string",
      "ziq zon set build.zig.zon dependencies.zlib.lazy true",
      "ziq zon set 'assets/**/*.zon' 'drops[*].chance' 0.5 --dry-run",
    ],
  },
  {
    name: "zon append",
    operands: ["FILE", "PATH", "VALUE"],
    summary: "Add an item to a tuple, creating it if it is missing",
    details: `${WILDCARDS} ${EDITS}`,
    flags: [
      STRING,
      EXISTING,
      { long: "index", value: "N", summary: "Put it before item N instead of at the end" },
      ...EDITING,
    ],
    examples: ["ziq zon append build.zig.zon paths LICENSE --string"],
  },
  {
    name: "zon del",
    operands: ["FILE", "PATH"],
    summary: "Delete a field or an item",
    details:
      `${WILDCARDS} ${EDITS} The comment at the end of its line goes with it; those above it stay.`,
    flags: EDITING,
    examples: ["ziq zon del build.zig.zon dependencies.zlib"],
  },
  {
    name: "zon mv",
    operands: ["FILE", "FROM", "TO"],
    summary: "Move or rename a value, with its comments",
    details: `${PATHS} ${EDITS} TO is a field that does not exist yet, or an index in a tuple.`,
    flags: EDITING,
    examples: ["ziq zon mv build.zig.zon dependencies.zlib dependencies.zlib_ng"],
  },
  {
    name: "zon find",
    operands: ["FILE", "TEXT"],
    summary: "List the strings that contain some text; exit 1 if there is none",
    details: FILES,
    flags: [...SEARCHING, TEXT_OR_JSON, ...PICKING],
    examples: ["ziq zon find build.zig.zon https://", "ziq zon find assets stone --names"],
  },
  {
    name: "zon replace",
    operands: ["FILE", "OLD", "NEW"],
    summary: "Replace text inside string values",
    details: `OLD is plain text, not a pattern. Comments are left alone. ${EDITS}`,
    flags: [...SEARCHING, ...EDITING],
    examples: ["ziq zon replace build.zig.zon http:// https://"],
  },
  {
    name: "zon merge",
    operands: ["FILE..."],
    summary: "Merge files to standard output, later ones winning",
    details: "Structs merge field by field. Any other value replaces the earlier one.",
    flags: [EXTENSIONS],
    examples: ["ziq zon merge defaults.zon local.zon"],
  },
  {
    name: "zon diff",
    operands: ["A", "B"],
    summary: "List the values that differ, by path; exit 1 if any do",
    details: "Layout, comments, spelling and the order of fields do not count.",
    flags: [TEXT_OR_JSON, EXTENSIONS],
    examples: ["ziq zon diff old.zon new.zon"],
  },
  {
    name: "zon to-json",
    operands: ["[FILE]"],
    summary: "Convert ZON to JSON",
    details: "Enum literals become strings, characters numbers, .{} an object, and a string that " +
      "is not UTF-8 an array of bytes. Numbers keep every digit.",
    flags: [...JSON_LAYOUT, EXTENSIONS],
    examples: ["ziq zon to-json build.zig.zon | jq .dependencies"],
  },
  {
    name: "zon from-json",
    operands: ["[FILE]"],
    summary: "Convert JSON to ZON",
    flags: [{ long: "compact", summary: "Leave out all optional whitespace" }, EXTENSIONS],
    examples: ["ziq zon from-json config.json > config.zon"],
  },
  {
    name: "zon convert",
    operands: ["[FILE]"],
    summary: "Convert among ZON, JSON, YAML and TOML",
    details: "With a type, or for a manifest, strings become enum literals where they should.",
    flags: [
      { long: "to", value: "FORMAT", choices: NOTATIONS, summary: "The format to print; required" },
      {
        long: "from",
        value: "FORMAT",
        choices: NOTATIONS,
        summary: "The format to read; by default, as the file's name or its text shows",
      },
      TYPES,
      TYPE,
      MODULE,
      { long: "manifest", summary: "Write a build.zig.zon even if there is no fingerprint" },
      EXTENSIONS,
    ],
    examples: [
      "ziq zon convert build.zig.zon --to yaml",
      "ziq zon convert config.toml --to zon --types app.zig --type Config",
    ],
  },
  {
    name: "zon types",
    operands: ["FILE..."],
    summary: "Print a Zig type that the files fit",
    details:
      `${FILES} A value that no one type fits is left as a node of the file, with a warning.`,
    flags: [
      { long: "name", value: "NAME", summary: "The type's name; Root by default" },
      ...PICKING,
    ],
    examples: ["ziq zon types assets/blocks --name Block"],
  },
  {
    name: "zon hash",
    operands: ["DIR|ARCHIVE|URL"],
    summary: "Print a package's hash, as zig fetch does",
    flags: [EXTENSIONS],
    examples: ["ziq zon hash .", "ziq zon hash zlib-1.3.1.tar.gz"],
  },
];

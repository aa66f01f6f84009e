import type { Command, Flag } from "../arguments/command.ts";

const COMMON: readonly Flag[] = [
  {
    long: "manifest",
    value: "FILE",
    summary: "The manifest; by default the nearest build.zig.zon",
  },
  { long: "format", value: "FORMAT", choices: ["text", "json"], summary: "By default, text" },
];
const DRY_RUN: Flag = { long: "dry-run", summary: "Print what would change; write nothing" };
const OFFLINE: Flag = { long: "offline", summary: "Read only what Zig has fetched already" };

export const DEPS_COMMANDS: readonly Command[] = [
  {
    name: "deps add",
    operands: ["URL|PATH"],
    summary: "Add an archive, a git repository or a folder, with the hash that zig fetch gives",
    details: "A git URL is pinned to its commit, and a folder is saved as .path. An entry of the " +
      "same name is changed in place, and keeps its comments.",
    flags: [
      { long: "name", value: "NAME", summary: "Its name in the manifest; by default its own" },
      { long: "lazy", summary: "Let Zig fetch it only when the build asks for it" },
      DRY_RUN,
      ...COMMON,
    ],
    examples: ["ziq deps add git+https://example.com/zlib.git#v1.3.1", "ziq deps add ../engine"],
  },
  {
    name: "deps remove",
    operands: ["NAME..."],
    summary: "Remove dependencies",
    flags: [DRY_RUN, ...COMMON],
    examples: ["ziq deps remove zlib"],
  },
  {
    name: "deps outdated",
    operands: ["[NAME...]"],
    summary: "List the dependencies that have a newer tag or commit",
    details: "A version tag is compared with the newest of its series, a branch with its head, " +
      "and a bare commit with the default branch. It works for git URLs and forges' archives.",
    flags: [{ long: "check", summary: "Exit 1 if any is outdated" }, ...COMMON],
    examples: ["ziq deps outdated"],
  },
  {
    name: "deps update",
    operands: ["[NAME...]"],
    summary: "Move dependencies to their newest tag or commit, and print what changed",
    details: "If one cannot be fetched, none is changed.",
    flags: [DRY_RUN, ...COMMON],
    examples: ["ziq deps update", "ziq deps update zlib --dry-run"],
  },
  {
    name: "deps tree",
    operands: [],
    summary: "Show the whole graph, marking a package that is in it in two versions",
    flags: [OFFLINE, ...COMMON],
    examples: ["ziq deps tree"],
  },
  {
    name: "deps verify",
    operands: [],
    summary: "Check the hash of every package in the graph; exit 1 if one is wrong",
    details: "It downloads each package, and also checks the copies that Zig has unpacked.",
    flags: [OFFLINE, ...COMMON],
    examples: ["ziq deps verify"],
  },
];

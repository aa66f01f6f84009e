import type { Command } from "../arguments/command.ts";

/** The one topic of `ziq help` that is no command. */
export const FUNCTIONS_TOPIC = "functions";

export const ABOUT_COMMANDS: readonly Command[] = [
  {
    name: "help",
    operands: ["[COMMAND...]"],
    summary: "List the commands, or explain one",
    details: '"ziq help functions" lists the functions of ZiQL, or those that are named after it.',
    flags: [],
    examples: ["ziq help zon fmt", "ziq help functions", "ziq help functions round shift"],
  },
  {
    name: "version",
    operands: [],
    summary: "Print the version",
    flags: [],
    examples: ["ziq --version"],
  },
  {
    name: "lsp",
    operands: [],
    summary: "Serve an editor: a language server for .zon, .ziql and .schema files",
    details: "It speaks the Language Server Protocol on standard input and output.",
    flags: [{ long: "stdio", summary: "Changes nothing; some editors always pass it" }],
    examples: ["ziq lsp"],
  },
  {
    name: "completions",
    operands: ["SHELL"],
    summary: "Print the completion script for bash, zsh or fish",
    flags: [],
    examples: [
      "source <(ziq completions bash)",
      "ziq completions fish > ~/.config/fish/completions/ziq.fish",
    ],
  },
  {
    name: "man",
    operands: [],
    summary: "Print the man page",
    flags: [],
    examples: ["ziq man | man -l -", "ziq man > ~/.local/share/man/man1/ziq.1"],
  },
];

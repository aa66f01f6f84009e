// What Tab offers: ZiQL, and a command's words, flags, their choices, structs and paths.
import { readdirSync } from "node:fs";
import type { Schema } from "../../../lib/columns/schema.ts";
import { isDirectory } from "../../../lib/files/walk.ts";
import { printable } from "../../../lib/text/printable.ts";
import { completeZiql } from "../../../lib/ziql/assist/completion.ts";
import { ROW_FORMATS } from "../../table/flags.ts";
import { COMMANDS } from "../../table/mod.ts";
import { operandChoices, topicsAfter, wordsAfter } from "../../reference/vocabulary.ts";
import { COMMAND_WORDS, isCommand, scanWords } from "../words.ts";

export type Completion = [candidates: string[], part: string];

function pathsLike(part: string): string[] {
  const folder = part.slice(0, Math.max(part.lastIndexOf("/"), part.lastIndexOf("\\")) + 1);
  return (isDirectory(folder || ".") ? readdirSync(folder || ".") : [])
    .filter((name) => part.length > folder.length || !name.startsWith("."))
    .map((name) => folder + name)
    .filter((path) => path.startsWith(part))
    .map((path) => isDirectory(path) ? `${path}/` : path);
}

function commandCandidates(
  words: readonly string[],
  part: string,
  schema: Schema,
): readonly string[] {
  if (words.length === 0) return COMMAND_WORDS;
  if (words[0] === "format") return ROW_FORMATS;
  if (words[0] === "rows") return ["all"];
  if (words[0] === "help") return topicsAfter(words.slice(1).join(" "));
  const line = `${words.join(" ")} `;
  const command = COMMANDS.find(({ name, aliases = [] }) =>
    [name, ...aliases].some((spelling) => line.startsWith(`${spelling} `))
  );
  if (command === undefined) return wordsAfter(words.join(" "));
  const flag = command.flags.find(({ long }) => words.at(-1) === `--${long}`);
  if (flag?.choices !== undefined) return flag.choices;
  if (part.startsWith("-")) return command.flags.map(({ long }) => `--${long}`);
  if (line !== `${command.name} `) return pathsLike(part);
  const structs = command.operands[0]?.includes("STRUCT") ? schema.structs : [];
  return operandChoices(command) ?? [...structs.map(({ name }) => name), ...pathsLike(part)];
}

/** A terminal has room for few, so names of the likeliest kind stand alone if any fits. */
function ziqlCandidates(text: string, schema: Schema): Completion {
  const { part, offers } = completeZiql(text, schema);
  const isLower = part !== part.toUpperCase();
  const fitting = offers.flatMap(({ text, kind }) => {
    if (kind === "member" || kind === "set") return text.startsWith(part) ? { text, kind } : [];
    if (!text.toUpperCase().startsWith(part.toUpperCase())) return [];
    // These take any letter case, so one is finished in the case that it was begun in.
    return { text: part + (isLower ? text.toLowerCase() : text).slice(part.length), kind };
  });
  const first = fitting[0]?.kind;
  const standsAlone = (first === "member" || first === "set") && first === offers[0]!.kind &&
    !text.endsWith(".");
  return [
    fitting.filter(({ kind }) => !standsAlone || kind === first).map(({ text }) => text),
    part,
  ];
}

function candidatesFor(before: string, line: string, schema: Schema): Completion {
  const text = before + line;
  const query = /^\s*run\s+"([^"]*)$/.exec(text)?.[1];
  if (query !== undefined) return ziqlCandidates(query, schema);
  if (/^\s*\w*$/.test(text)) {
    const [keywords, part] = ziqlCandidates(text, schema);
    const commands = COMMAND_WORDS.filter((word) => word.startsWith(part));
    return [part !== "" && commands.length > 0 ? commands : [...keywords, ...commands], part];
  }
  if (!isCommand(text)) return ziqlCandidates(text, schema);
  const { words, openQuote } = scanWords(text);
  const part = words.pop()!;
  const candidates = commandCandidates(words.slice(words[0] === "ziq" ? 1 : 0), part, schema)
    .filter((word) => word.startsWith(part));
  // Quoted from where the typing stopped, since what is typed cannot be replaced.
  const spell = (word: string): string =>
    openQuote === undefined && /[\s']/.test(word.slice(part.length))
      ? `${part}"${word.slice(part.length)}"`
      : word;
  return [candidates.map(spell), part];
}

/** The candidates for the end of `line`, given the earlier lines of its entry. */
export function complete(before: string, line: string, schema: () => Schema): Completion {
  try {
    const [candidates, part] = candidatesFor(before, line, schema());
    return [[...new Set(candidates)].filter((word) => word === printable(word)), part];
  } catch {
    // A folder or a database that cannot be read offers nothing.
    return [[], ""];
  }
}

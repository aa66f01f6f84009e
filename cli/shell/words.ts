// Tells a command from ZiQL, and splits a command into words.
import { homedir } from "node:os";
import { nearest } from "../../lib/text/suggest.ts";
import { STATEMENT_WORDS } from "../../lib/ziql/syntax/keywords.ts";
import { UsageError } from "../arguments/command.ts";
import type { Invocation } from "../arguments/invocation.ts";
import { parseCommandLine } from "../arguments/parse.ts";
import { GROUPS } from "../table/mod.ts";
import { wordsAfter } from "../reference/vocabulary.ts";

/** The words that a command can start with, the shell's own included. */
export const COMMAND_WORDS: readonly string[] = [
  ...wordsAfter(""),
  "format",
  "rows",
  "quit",
  "exit",
];

/** Whether a line starts a command, or something nearer to one than to a statement. */
export function isCommand(line: string): boolean {
  const word = /^\s*([-.\\]*\w+)/.exec(line)?.[1];
  if (word === undefined || STATEMENT_WORDS.includes(word.toUpperCase())) return false;
  if (word === "ziq" || word.startsWith("-")) return true;
  return COMMAND_WORDS.includes(nearest(word, [...STATEMENT_WORDS, ...COMMAND_WORDS]) ?? "");
}

/** Whether a line starts with the very word that a statement or a command can. */
export function startsEntry(line: string): boolean {
  const word = /^\s*(\w+|;)/.exec(line)?.[1] ?? "";
  return STATEMENT_WORDS.includes(word.toUpperCase()) ||
    [...COMMAND_WORDS, "ziq", ";"].includes(word);
}

export interface Words {
  /** The last is empty if the text ends between words. */
  readonly words: string[];
  /** The quote that the text ends inside. */
  readonly openQuote?: string;
  /** The first word that a system shell would take for a pipe or a redirection. */
  readonly operator?: string;
}

/**
 * Splits at spaces outside quotes. A backslash only keeps a double quote from closing its text, so
 * that Windows paths and the escapes of a quoted query need no doubling.
 */
export function scanWords(text: string, quote?: string): Words {
  const words: string[] = [];
  let operator: string | undefined;
  let word: string | undefined;
  for (let at = 0; at < text.length; at++) {
    const character = text[at]!;
    if (quote === '"' && character === "\\" && /["\\]/.test(text[at + 1] ?? "")) {
      word += text[++at] === '"' ? '"' : "\\\\";
    } else if (quote !== undefined) {
      if (character === quote) quote = undefined;
      else word += character;
    } else if (character === '"' || character === "'") [quote, word] = [character, word ?? ""];
    else if (/\s/.test(character)) {
      if (word !== undefined) words.push(word);
      word = undefined;
    } else if (word !== undefined) word += character;
    else {
      if (/[|<>]/.test(character)) operator ??= character;
      word = character === "~" && text[at + 1] === "/" ? homedir() : character;
    }
  }
  return { words: [...words, word ?? ""], openQuote: quote, operator };
}

/** A command's words, without a leading `ziq` or a final `;`. */
export function commandWords(text: string): string[] {
  const { words, openQuote, operator } = scanWords(`${text.trimEnd().replace(/;$/, "")} `);
  if (openQuote !== undefined) throw new UsageError(`this command has no closing ${openQuote}`);
  if (operator !== undefined) {
    throw new UsageError(
      `the shell has no ${operator}: it runs no pipes or redirections`,
      "quote it if it is text, or run the command outside the shell",
    );
  }
  return words.slice(words[0] === "ziq" ? 1 : 0, -1);
}

/** Checks a command against the table. As in ZipponDB, `db help` is `help db`. */
export function invocationOf(words: readonly string[]): Invocation {
  const [first = "", second] = words;
  const isTopic = GROUPS.has(first) || first === "run" || first === "dump";
  return parseCommandLine(
    words.length === 2 && second === "help" && isTopic ? [second, first] : words,
  );
}

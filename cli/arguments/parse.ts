import { quoted } from "../../lib/text/printable.ts";
import { didYouMean } from "../../lib/text/suggest.ts";
import { KEYWORDS } from "../../lib/ziql/syntax/keywords.ts";
import { type Command, type Flag, UsageError } from "./command.ts";
import { Invocation } from "./invocation.ts";
import { COMMANDS, groupOf, GROUPS } from "../table/mod.ts";

interface GivenFlag {
  readonly spelling: string;
  readonly value: string | undefined;
}

/** `-1`, `-inf` and `- two words` are values, though they start as flags do. */
const NOT_A_FLAG = /^-(?:[\d.\s]|inf$)/;
const LOOKS_LIKE_ZIQL = new RegExp(`^(?:${KEYWORDS.verbs.join("|")})\\b`, "i");

/** Splits words from flags. A flag's name takes a value in every command of a group or in none. */
function tokenize(args: readonly string[]): { words: string[]; given: GivenFlag[] } {
  // Loading node:util takes longer than formatting a small file, so it waits for a flag.
  if (!args.some((arg) => /^-./.test(arg))) return { words: [...args], given: [] };
  const { parseArgs } = process.getBuiltinModule("node:util");
  const options: Record<string, { type: "string" | "boolean"; short?: string }> = {};
  const first = args.find((arg) => GROUPS.has(arg) || commandNamed(arg) !== undefined) ?? "";
  const group = COMMANDS.filter((command) => groupOf(command) === (GROUPS.has(first) ? first : ""));
  for (const { long, short, value } of [...COMMANDS, ...group].flatMap(({ flags }) => flags)) {
    const type = value === undefined ? "boolean" : "string";
    options[long] = { ...options[long], ...short !== undefined && { short }, type };
  }
  const masked = args.map((arg) => NOT_A_FLAG.test(arg) ? "value" : arg);
  const { tokens } = parseArgs({ args: masked, options, strict: false, tokens: true });
  const words: string[] = [];
  const given: GivenFlag[] = [];
  for (const token of tokens) {
    if (token.kind === "positional") words.push(args[token.index]!);
    if (token.kind !== "option") continue;
    const value = token.inlineValue === false ? args[token.index + 1] : token.value;
    const swallowedFlag = token.inlineValue === false && /^--[a-z][-a-z]*$/.test(value!);
    given.push({ spelling: token.rawName, value: swallowedFlag ? undefined : value });
  }
  return { words, given };
}

export function commandNamed(name: string): Command | undefined {
  return COMMANDS.find((command) => command.name === name || command.aliases?.includes(name));
}

/** The command that the leading words name, and how many words that took. */
export function findCommand(words: readonly string[]): [command: Command, used: number] {
  for (const used of words.length === 0 ? [0] : [2, 1]) {
    const name = words.slice(0, used).join(" ");
    const command = used <= words.length && (name !== "" || used === 0) && commandNamed(name);
    if (command) return [command, used];
  }
  const [first = "", second] = words;
  const members = COMMANDS.filter((command) => groupOf(command) === first)
    .map(({ name }) => name.slice(first.length + 1));
  if (members.length === 0) {
    const names = [...GROUPS.keys(), ...COMMANDS.map(({ name }) => name)].filter(Boolean);
    const inGroup = names.find((name) => name.endsWith(` ${first}`));
    const hint = LOOKS_LIKE_ZIQL.test(first)
      ? 'a query goes after run, as in ziq run "GRAB User"'
      : inGroup === undefined
      ? didYouMean(first, names)
      : `did you mean ${inGroup}?`;
    throw new UsageError(`unknown command ${quoted(first)}`, hint ?? 'run "ziq help" for the list');
  }
  const list = `ziq ${first} has: ${members.join(", ")}`;
  if (second === undefined) throw new UsageError(`ziq ${first} needs a command`, list);
  const reason = `unknown command ${quoted(`${first} ${second}`)}`;
  throw new UsageError(reason, didYouMean(second, members) ?? list);
}

export function usageLine({ name, flags, operands }: Command): string {
  return ["ziq", name, flags.length > 0 ? "[FLAGS]" : "", ...operands].filter(Boolean).join(" ");
}

function checkFlag(command: Command, { spelling, value }: GivenFlag): Flag {
  const flag = command.flags.find(({ long, short }) =>
    spelling === `--${long}` || (short !== undefined && spelling === `-${short}`)
  );
  const name = `ziq ${command.name}`.trim();
  if (flag === undefined) {
    const hint = didYouMean(spelling, command.flags.map(({ long }) => `--${long}`));
    throw new UsageError(`${name} has no flag ${spelling}`, hint ?? `see "${name} --help"`);
  }
  if (flag.value === undefined) {
    if (value !== undefined) throw new UsageError(`${spelling} takes no value`);
  } else if (value === undefined) {
    throw new UsageError(`${spelling} needs a value: ${flag.choices?.join(", ") ?? flag.value}`);
  } else if (flag.choices !== undefined && !flag.choices.includes(value)) {
    const reason = `${spelling} takes ${flag.choices.join(", ")}, not ${quoted(value)}`;
    throw new UsageError(reason, didYouMean(value, flag.choices));
  }
  return flag;
}

function checkOperands(command: Command, operands: readonly string[]): void {
  const usage = `usage: ${usageLine(command)}`;
  const missing = command.operands.filter((name) => !name.startsWith("["))[operands.length];
  if (missing !== undefined) throw new UsageError(`missing ${missing.replace("...", "")}`, usage);
  const extra = operands[command.operands.length];
  if (extra !== undefined && !command.operands.some((name) => name.includes("..."))) {
    throw new UsageError(`unexpected argument ${quoted(extra)}`, usage);
  }
}

/** Checks a command line against the table. `--help` and `--version` become their commands. */
export function parseCommandLine(args: readonly string[]): Invocation {
  const { words, given } = tokenize(args);
  const has = (...names: string[]): boolean => given.some((flag) => names.includes(flag.spelling));
  if (has("--help", "-h")) return new Invocation(commandNamed("help")!, words, new Map());
  if (has("--version", "-V")) return new Invocation(commandNamed("version")!, [], new Map());

  const [command, used] = findCommand(words);
  const flags = new Map<string, string[]>();
  for (const entry of given) {
    const { long, repeats } = checkFlag(command, entry);
    const earlier = flags.get(long) ?? [];
    if (!repeats && earlier.some((value) => value !== (entry.value ?? ""))) {
      throw new UsageError(`--${long} is given twice`);
    }
    flags.set(long, [...earlier, entry.value ?? ""]);
  }
  for (const { long, conflictsWith = [] } of command.flags) {
    const other = flags.has(long) ? conflictsWith.find((name) => flags.has(name)) : undefined;
    if (other !== undefined) throw new UsageError(`--${long} cannot be used with --${other}`);
  }
  checkOperands(command, words.slice(used));
  return new Invocation(command, words.slice(used), flags);
}

// A transcript is a list of cases, each followed by its recorded result on lines that start with
// `//>`. A case goes on over indented lines, and other `//` lines are comments.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../support/cli.ts";

export const FIXTURES = join(ROOT, "tests/compat/fixtures");

export interface Case {
  comments: string[];
  text: string;
  result: string[];
}

const MADE_ID = /[0-9a-f]{8}-[0-9a-f]{4}-7[0-9a-f]{3}-[0-9a-f]{4}-[0-9a-f]{12}/g;

/** The ids that ziq makes differ on each run. */
export const withoutMadeIds = (text: string) => text.replace(MADE_ID, "…");

export const filesIn = (folder: string) =>
  readdirSync(join(FIXTURES, folder)).sort().map((name) => `${folder}/${name}`);

export function readCases(name: string): Case[] {
  const cases: Case[] = [];
  let comments: string[] = [];
  for (const line of readFileSync(join(FIXTURES, name), "utf8").trimEnd().split("\n")) {
    if (line.startsWith("//>")) cases.at(-1).result.push(line.slice(4));
    else if (line === "" || line.startsWith("//")) comments.push(line);
    else if (line.startsWith("  ")) cases.at(-1).text += `\n${line.slice(2)}`;
    else {
      cases.push({ comments, text: line, result: [] });
      comments = [];
    }
  }
  return cases;
}

export function writeCases(name: string, cases: Case[]) {
  const lines = cases.flatMap(({ comments, text, result }) => [
    ...comments,
    text.replaceAll("\n", "\n  "),
    ...result.map((line) => line === "" ? "//>" : `//> ${line}`),
  ]);
  writeFileSync(join(FIXTURES, name), `${lines.join("\n")}\n`);
}

/** Says how a result differs from the recorded one, for a list of broken promises. */
export function difference({ text, result }: Pick<Case, "text" | "result">, actual: string[]) {
  return `${text}\n  released: ${result.join("\n            ")}\n  now:      ${
    actual.join("\n            ")
  }`;
}

/** A value of the library as the command line prints it in JSON. */
export function json(value): string {
  if (Array.isArray(value)) return `[${value.map(json)}]`;
  if (typeof value === "bigint") return String(value);
  if (Object.is(value, -0)) return "-0.0";
  if (typeof value === "number" && !Number.isFinite(value)) {
    return value !== value ? '"nan"' : value > 0 ? '"inf"' : '"-inf"';
  }
  if (typeof value !== "object" || value === null || value instanceof Date) {
    return JSON.stringify(value);
  }
  return `{${Object.entries(value).map(([key, item]) => `${json(key)}:${json(item)}`)}}`;
}

// Writes docs/ziql-functions.md from the table of functions: deno task docs
import { writeFileSync } from "node:fs";
import { FUNCTION_GROUPS } from "../lib/plan/functions/mod.ts";
import { prose, table } from "./markdown.ts";

export const PAGE = new URL("../docs/ziql-functions.md", import.meta.url);

const INTRODUCTION = `<!-- deno-fmt-ignore-file -->
<!-- Generated from lib/plan/functions/ by "deno task docs". -->

# ZiQL functions

Names take any letter case, and \`= value\` marks an argument that may be left out. The reference
has the rules for [nulls, numbers, patterns and units of time](ziql.md#expressions), for
[summaries](ziql.md#summaries) and for [windows](ziql.md#windows). \`ziq help functions\` prints
this list.`;

export function functionsPage(): string {
  const groups = FUNCTION_GROUPS.flatMap(({ title, functions }) => [
    `## ${prose(title)}`,
    table(["Function", "Gives"], functions.map(({ usage, help }) => [usage, help])),
  ]);
  return `${[INTRODUCTION, ...groups].join("\n\n")}\n`;
}

if (import.meta.main) writeFileSync(PAGE, functionsPage());

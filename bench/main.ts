// deno task bench [OPTION...] [SECTION...], or the same with bun bench/main.ts.
// docs/performance.md describes the options.
import { cpus } from "node:os";
import process from "node:process";
import { parseArgs } from "node:util";
import { makeDatasets } from "./datasets.ts";
import { Harness } from "./harness.ts";
import { DEFAULT_CACHE, type Line, saveResults, TABLE_HEAD, tableRow } from "./report.ts";
import { blog } from "./sections/blog.ts";
import { database, orderedIds, prepared } from "./sections/database.ts";
import { editor } from "./sections/editor.ts";
import { codecs, zippondb, zon } from "./sections/files.ts";
import { growth } from "./sections/growth.ts";
import { largeFiles, makeLargeFiles } from "./sections/large_files.ts";
import { memory } from "./sections/memory.ts";
import { tenfold, threads, wear } from "./sections/scaling.ts";
import { shards } from "./sections/shards.ts";
import { suite, tpchThreads } from "./sections/suites.ts";
import { writers } from "./sections/writers.ts";
import { type SuiteName, SUITES } from "./suites/mod.ts";

type Section = (harness: Harness) => Iterable<Line> | AsyncIterable<Line>;

const SECTIONS: Record<string, Section> = {
  ...Object.fromEntries(
    Object.keys(SUITES).map((
      name,
    ) => [name, (harness) => suite(harness, name as SuiteName)]),
  ),
  tpchThreads,
  threads,
  prepared,
  blog,
  writers,
  memory,
  largeFiles,
  database,
  orderedIds,
  zippondb,
  codecs,
  shards,
  zon,
  editor,
  wear,
  tenfold,
  growth,
};

const { values, positionals } = parseArgs({
  args: process.argv.slice(2),
  options: {
    rows: { type: "string" },
    cache: { type: "string", default: DEFAULT_CACHE },
    "no-deno": { type: "boolean" },
    quick: { type: "boolean" },
    only: { type: "string" },
    rounds: { type: "string" },
    passes: { type: "string" },
    threads: { type: "string" },
    "data-only": { type: "boolean" },
  },
  allowPositionals: true,
});
const unknown = positionals.find((name) => !Object.hasOwn(SECTIONS, name));
if (unknown !== undefined) {
  throw new Error(
    `the sections are ${Object.keys(SECTIONS).join(", ")}, not ${unknown}`,
  );
}

function count(
  flag: "rows" | "rounds" | "passes" | "threads",
): number | undefined {
  const text = values[flag];
  if (text === undefined || /^[1-9]\d*$/.test(text)) {
    return text === undefined ? text : +text;
  }
  throw new Error(`--${flag} takes a whole number above 0, not ${text}`);
}

async function report(harness: Harness): Promise<void> {
  const machine = `${cpus().length} cores of ${cpus()[0]?.model}`;
  console.log(
    `${harness.rows.toLocaleString("en")} rows on ${machine}\n\n${TABLE_HEAD}`,
  );
  const isWhole = [values.quick, values.only, values.threads].every((flag) => flag === undefined);
  for (
    const name of positionals.length > 0 ? positionals : Object.keys(SECTIONS)
  ) {
    const lines: Line[] = [];
    for await (const line of SECTIONS[name]!(harness)) {
      console.log(tableRow(line));
      if (line.problem !== undefined) process.exitCode = 1;
      lines.push(line);
    }
    if (isWhole) saveResults(values.cache, harness.rows, name, lines);
  }
}

using harness = new Harness({
  rows: count("rows") ?? 1_000_000,
  cache: values.cache,
  withDeno: !values["no-deno"] && !values.quick,
  isQuick: values.quick ?? false,
  only: values.only?.split(","),
  rounds: count("rounds"),
  passes: count("passes") ?? (values.quick ? 1 : 3),
  threads: count("threads"),
});
harness.setUp();
if (values["data-only"]) {
  makeDatasets(harness);
  makeLargeFiles(harness);
} else await report(harness);

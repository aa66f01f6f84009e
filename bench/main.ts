// deno task bench [--rows N] [--no-deno] [--chart FILE] [SECTION...]
import { writeFileSync } from "node:fs";
import { cpus } from "node:os";
import process from "node:process";
import { parseArgs } from "node:util";
import { Harness } from "./harness.ts";
import { chart, type Line, TABLE_HEAD, tableRow } from "./report.ts";
import { database, orderedIds } from "./sections/database.ts";
import { codecs, zippondb, zon } from "./sections/files.ts";
import { growth } from "./sections/growth.ts";
import { tenfold, threads, wear } from "./sections/scaling.ts";

const WITH_PEERS = { database, orderedIds, zippondb, codecs, zon };
const SECTIONS: Record<string, (harness: Harness) => Iterable<Line>> = {
  ...WITH_PEERS,
  threads,
  wear,
  tenfold,
  growth,
};

const { values, positionals } = parseArgs({
  args: process.argv.slice(2),
  options: { rows: { type: "string" }, "no-deno": { type: "boolean" }, chart: { type: "string" } },
  allowPositionals: true,
});
const unknown = positionals.find((name) => !Object.hasOwn(SECTIONS, name));
if (unknown !== undefined) {
  throw new Error(`the sections are ${Object.keys(SECTIONS).join(", ")}, not ${unknown}`);
}

using harness = new Harness(Number(values.rows ?? 1_000_000), !values["no-deno"]);
harness.setUp();
console.log(
  `${harness.rows.toLocaleString("en")} rows on ${cpus().length} cores of ${
    cpus()[0]?.model
  }\n\n${TABLE_HEAD}`,
);
const charted: Line[] = [];
for (const name of positionals.length > 0 ? positionals : Object.keys(SECTIONS)) {
  for (const line of SECTIONS[name]!(harness)) {
    console.log(tableRow(line));
    if (name in WITH_PEERS && name !== "orderedIds") charted.push(line);
  }
}
if (values.chart !== undefined) writeFileSync(values.chart, chart(charted));

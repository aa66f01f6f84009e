// A tour of the three tools. It works on a copy of this folder, so it changes nothing.
import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { dispatch } from "../cli/dispatch.ts";
import { print, styled } from "../cli/output/terminal.ts";

const DB = ["--db", "garden"];

/** A heading, or a command line. One that starts with "!" is expected to fail. */
const TOUR: readonly (string | readonly string[])[] = [
  "ZON: query, edit and validate, keeping every comment",
  ["zon", "get", "zon/build.zig.zon", "version"],
  ["zon", "set", "zon/config.zon", "port", "9090", "--stdout"],
  ["zon", "set", "zon/config.zon", "port", "70000"],
  ["!", "zon", "check", "zon/config.zon", "--types", "zon/config.zig", "--type", "Config"],

  "datastor.zig files: tables, trees and timelines, with or without their source",
  ["store", "dump", "datastor/hives.db"],
  ["store", "tree", "datastor/places.db"],
  ["store", "timeline", "datastor/visits.events", "--latest"],
  ["store", "infer", "datastor/hives.db"],
  [
    "grab",
    "[name, visits: events.COUNT(), last: DATE(events.MAX(timestamp))]",
    "datastor/hives.db",
  ],

  "When did each device change state, and for how long was it off?",
  [
    "run",
    [
      "GRAB power [device: parent.name, at: DATETIME(timestamp), state, was: PREVIOUS(state BY parent)]",
      "HAVING {state != was} |timestamp| => changes",
      "=> GRAB changes [device, at, state,",
      "minutes_off: IF(state = 'off', DIFF(NEXT(at BY device), at, 'minute'), null)] |device, at|",
    ].join("\n  "),
    "--from",
    "datastor/power.events",
  ],

  "ZiQL: a database with links, expressions and windows, and the same queries on any file",
  ["db", "new", "garden", "--schema", "database/allotments.schema"],
  ["run", "-f", "database/fill.ziql", ...DB, "--format", "json"],
  ["run", "GRAB Gardener [name, mentor.name, plots [number, crops]] {joined != null}", ...DB],
  ["run", "GRAB Harvest [crop, SUM(grams)] |DESC sum_grams|", ...DB],
  [
    "run",
    "GRAB Plot [number, kg: harvests.SUM(grams) / 1000, best: harvests |DESC grams|.FIRST(crop)]",
    ...DB,
  ],
  [
    "run",
    "GRAB Harvest [month: FORMAT(at, '%Y-%m'), total: SUM(grams), so_far: RUNNING_SUM(total)] |month|",
    ...DB,
  ],
  ["!", "run", "GRAB Gardener {nmae = 'Ada'}", ...DB],
  ["run", "GRAB sales [City, SUM(Total)]", "--from", "files/sales.csv"],
  [
    "run",
    "GRAB products [name, sold: sales {Product = ^id}.SUM(Total)]",
    "--from",
    "files/products.csv",
    "--from",
    "files/sales.csv",
  ],
];

async function tour(): Promise<number> {
  for (const step of TOUR) {
    if (typeof step === "string") {
      print(`\n${styled("cyan", `# ${step}`)}\n`);
      continue;
    }
    const fails = step[0] === "!";
    const args = step.slice(fails ? 1 : 0);
    const line = args.map((arg) => arg.includes(" ") ? `"${arg}"` : arg).join(" ");
    print(`\n${styled("bold", `$ ziq ${line}`)}\n`);
    if (await dispatch(args) !== (fails ? 1 : 0)) return 1;
  }
  return 0;
}

const folder = mkdtempSync(join(tmpdir(), "ziq-demo-"));
try {
  cpSync(fileURLToPath(new URL(".", import.meta.url)), folder, { recursive: true });
  process.chdir(folder);
  process.env.ZIQ_FORMAT = "table";
  process.exitCode = await tour();
} finally {
  process.chdir(tmpdir());
  rmSync(folder, { recursive: true });
}

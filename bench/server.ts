// Loads `ziq serve` on loopback: lookups by id against an empty handler, then mixed reads and
// writes. It exits with 1 on any error or lost write, or if lookups fall below half the rate.
//
//   ZIQ_BIN=dist/ziq bun bench/server.ts [--seconds 60] [--rows 1000000] [--connections 64]
//
// ZIQ_BIN is a binary from `compile:bun`. Without it the source runs, on this script's runtime.
import { randomUUID } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { Hono } from "hono";
import { listen } from "../cli/server/listen.ts";
import { openDatabase } from "../mod.ts";
import { HOST, type Load, load, request, start } from "./http_load.ts";

const DISTINCT_LOOKUPS = 20_000;
const ROUNDS = 3;
const SCHEMA = "User (name: str, email: str, age: int, score: float) Visit (n: int) Tally (n: int)";

const { values: flags } = parseArgs({
  options: {
    seconds: { type: "string", default: "60" },
    rows: { type: "string", default: "1000000" },
    connections: { type: "string", default: "64" },
    empty: { type: "boolean" },
  },
});

function flagUpTo(name: "seconds" | "rows" | "connections", most: number): number {
  const value = Number(flags[name]);
  if (value > 0 && value <= most) return value;
  throw new RangeError(`--${name} takes a number above 0 and up to ${most}`);
}

function show(name: string, { perSecond, cpuMicrosEach, errors }: Load): void {
  const rate = `${perSecond.toFixed(0).padStart(7)} requests/s`;
  console.log(
    `${name.padEnd(14)} ${rate}  ${cpuMicrosEach.toFixed(1)} µs of CPU each  ${errors} errors`,
  );
}

function median(loads: Load[]): Load {
  const errors = loads.reduce((sum, each) => sum + each.errors, 0);
  return { ...loads.toSorted((a, b) => a.perSecond - b.perSecond)[loads.length >> 1]!, errors };
}

async function seed(path: string): Promise<string[]> {
  const ids = Array.from({ length: flagUpTo("rows", 10_000_000) }, () => randomUUID());
  await using db = await openDatabase(path, { schema: SCHEMA });
  await db.insert(
    "User",
    ids.values().map((id, i) => (
      { id, name: `user ${i}`, email: `user${i}@example.com`, age: i % 90, score: i / 8 }
    )),
  );
  await db.run("ADD Tally (n = 0)");
  return ids;
}

async function compare(path: string): Promise<boolean> {
  const seconds = flagUpTo("seconds", 600);
  const connections = flagUpTo("connections", 1024);
  const ids = await seed(path);
  const lookups = Array.from(
    { length: DISTINCT_LOOKUPS },
    (_, i) => request("GRAB User {id = $id}", { id: ids[i * 7919 % ids.length] }),
  );
  const lookup = (n: number): Uint8Array => lookups[n % lookups.length]!;
  const binary = process.env.ZIQ_BIN && resolve(process.env.ZIQ_BIN);
  const runtime = "Bun" in globalThis ? [process.execPath] : [process.execPath, "run", "-A"];
  const source = (name: string): string => fileURLToPath(new URL(name, import.meta.url));
  const ziqWords = binary ? [binary] : [...runtime, source("../cli/main.ts")];

  const [empties, founds]: [Load[], Load[]] = [[], []];
  let mixed: Load;
  let writes = 0;
  {
    await using ziq = await start([...ziqWords, "serve", "--db", path, "--port", "0"]);
    // BUN_BE_BUN makes a compiled binary act as the very runtime that is inside it.
    await using empty = await start([
      ...binary ? [binary] : runtime,
      source("server.ts"),
      "--empty",
    ], { BUN_BE_BUN: "1" });
    for (let round = 0; round <= ROUNDS; round++) {
      empties.push(await load(empty, { seconds: seconds / 20, connections }, lookup, "results"));
      founds.push(await load(ziq, { seconds: seconds / 20, connections }, lookup, "email"));
    }
    mixed = await load(ziq, { seconds, connections }, (n) => {
      if (n % 100 === 1) return request("GRAB User [COUNT] {age = $age}", { age: n % 90 });
      if (n % 5 !== 0) return lookup(n);
      return request("ADD Visit (n = $n) => UPDATE Tally {} TO (n += 1)", { n: ++writes });
    }, "results");
  }

  // The first round only warms up.
  const [empty, found] = [median(empties.slice(1)), median(founds.slice(1))];
  show("empty handler", empty);
  show("lookup by id", found);
  show("mixed", mixed);
  const ratio = found.perSecond / empty.perSecond;
  const byCpu = empty.cpuMicrosEach / found.cpuMicrosEach;
  console.log(
    `lookups run at ${ratio.toFixed(2)} of the empty handler's rate (${
      byCpu.toFixed(2)
    } by CPU time)`,
  );
  await using db = await openDatabase(path);
  const kept = JSON.stringify(await db.runAll("GRAB Visit [COUNT, SUM(n)] GRAB Tally [n]"));
  const isWhole = kept ===
    JSON.stringify([[{ count: writes, sum_n: writes * (writes + 1) / 2 }], [{ n: writes }]]);
  console.log(`${writes} writes, ${isWhole ? "none lost" : `but the database holds ${kept}`}`);
  return isWhole && ratio >= 0.5 && empty.errors + found.errors + mixed.errors === 0;
}

if (flags.empty) {
  const hono = new Hono().post("/query", () => new Response('{"results":[[]]}'));
  console.log(listen({ host: HOST, port: 0, quietSeconds: 60 }, (asked) => hono.fetch(asked)).url);
  process.stdin.on("end", () => process.exit()).resume();
} else {
  const folder = mkdtempSync(join(tmpdir(), "ziq-bench-"));
  try {
    process.exitCode = await compare(join(folder, "db")) ? 0 : 1;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { verify } from "../../lib/database/upkeep/verify.ts";
import { openNativeSource } from "../../lib/sources/native/directory.ts";
import { catalogBlobs } from "../../lib/sources/native/write/segment_writer.ts";
import { openDatabase } from "../../mod.ts";
import { environment, ZIQ } from "../support/cli.ts";
import type { Need } from "../support/outside.ts";

export const FILE = "DATA/ziq.db";
export const PAGE = 8192;

/** Starts a program; `done` resolves when it has ended, and `output()` is what it has printed so far. */
export function start(words: string[], cwd?: string) {
  const child = spawn(words[0], words.slice(1), {
    cwd,
    env: environment(),
    stdio: ["ignore", "pipe", "pipe"],
  });
  let [stdout, stderr] = ["", ""];
  child.stdout.setEncoding("utf8").on("data", (text) => stdout += text);
  child.stderr.setEncoding("utf8").on("data", (text) => stderr += text);
  const done = once(child, "close").then(([status, signal]) => ({
    status,
    signal,
    stdout,
    stderr,
  }));
  return { child, done, output: () => stdout };
}

/** Runs the real command line without blocking this process. */
export function run(args: string[], cwd?: string) {
  return start([...ZIQ, ...args], cwd).done;
}

export async function runOk(args: string[], cwd?: string) {
  const result = await run(args, cwd);
  assert.equal(result.status, 0, `ziq ${args.join(" ")}\n${result.stderr}`);
  return result;
}

/** Opens a database, runs a script and closes it again. */
export async function query(directory: string, script: string, options = {}) {
  await using db = await openDatabase(directory, { logLevel: "off", ...options });
  return await db.runAll(script);
}

export async function assertSound(path: string) {
  assert.deepEqual((await verify(path)).filter(({ severity }) => severity === "error"), []);
}

export function catalogOf(directory: string) {
  const source = openNativeSource(directory);
  try {
    return source.read().state.catalog;
  } finally {
    source.close();
  }
}

export function assertNoStrayBlob(directory: string) {
  const listed = catalogBlobs(catalogOf(directory)).map(({ id }) => id);
  const sqlite = new DatabaseSync(join(directory, FILE));
  const stored = sqlite.prepare("SELECT id FROM blobs").all().map(({ id }) => id);
  sqlite.close();
  assert.deepEqual(stored, listed.sort((a, b) => a - b));
}

/** Every file below a directory, by its path there. */
export function filesIn(directory: string, skip = /^$/) {
  const files = readdirSync(directory, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
    .filter((path) => !skip.test(path));
  return new Map(
    files.sort().map((path) => [path.slice(directory.length + 1), readFileSync(path)]),
  );
}

export const PROC: Need = {
  path: "/proc",
  found: existsSync("/proc/self/fd"),
  message: "only Linux lists a process's descriptors and locks",
  isTool: false,
};

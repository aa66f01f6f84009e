// Asks the pinned Zig about many documents in one run.
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { environment, scratch } from "../support/cli.ts";
import { ZIG } from "../support/outside.ts";

const BATCH = 1000;
const CACHE = join(tmpdir(), "ziq-test-zig-cache");

// "zig fetch" compiles itself on first use, which is much quicker in debug mode.
export const ZIG_ENV = environment({ ZIG_GLOBAL_CACHE_DIR: CACHE, ZIG_DEBUG_CMD: "1" });

export function zig(args: string[], cwd: string) {
  const options = { cwd, env: ZIG_ENV, encoding: "utf8", maxBuffer: 2 ** 30 };
  const result = spawnSync(ZIG.path, args, options);
  if (result.signal !== null) throw new Error(`zig ${args.join(" ")} died of ${result.signal}`);
  return result;
}

/** The place of the first error in each file that Zig complains of, by the file's number. */
function errorsIn(stderr: string) {
  const found = [...stderr.matchAll(/^(?:\.\/)?(\d+)\.zon:(\d+):(\d+): error: (.*)/gm)].reverse();
  return new Map(
    found.map((
      [, file, line, column, message],
    ) => [+file, { line: +line, column: +column, message }]),
  );
}

/** For each document: Zig's first error if it is not ZON, and its layout if Zig can format it. */
export function* askZig(documents: Uint8Array[]) {
  for (let first = 0; first < documents.length; first += BATCH) {
    const batch = documents.slice(first, first + BATCH);
    using files = scratch(Object.fromEntries(batch.map((bytes, index) => [`${index}.zon`, bytes])));
    const errors = errorsIn(zig(["fmt", "--check", "--ast-check", "."], files.dir).stderr);
    const unparsed = errorsIn(zig(["fmt", "."], files.dir).stderr);
    yield* batch.map((source, index) => ({
      source,
      error: errors.get(index),
      formatted: unparsed.has(index) ? undefined : readFileSync(files.path(`${index}.zon`)),
    }));
  }
}

export function zonFilesIn(directory: string) {
  const names = readdirSync(directory, { recursive: true }) as string[];
  return names.filter((name) => name.endsWith(".zon")).sort().map((name) => join(directory, name));
}

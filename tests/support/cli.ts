import { spawn, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

export const ROOT = resolve(dirname(fileURLToPath(import.meta.url)), "../..");
export const IS_BUN = "Bun" in globalThis;

/** The words that run a script on the runtime under test. */
export const RUNTIME = IS_BUN
  ? [process.execPath]
  : [process.execPath, "run", "-A", "--quiet", "--config", join(ROOT, "deno.json")];

/** The words that start ziq: the binary that ZIQ_BIN names, or the source on this runtime. */
export const ZIQ = process.env.ZIQ_BIN
  ? [resolve(process.env.ZIQ_BIN)]
  : [...RUNTIME, join(ROOT, "cli/main.ts")];

interface Options {
  cwd?: string;
  input?: string | Uint8Array;
  env?: Record<string, string>;
}

const CHANGES_ZIQ = /^(ZIQ_|ZIPPONDB_|COLUMNS$)/;

export function environment(extra: Record<string, string> = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !CHANGES_ZIQ.test(name));
  return { ...Object.fromEntries(inherited), ...extra };
}

/** Runs the real command line to its end. */
export function ziq(args: string[], { cwd, input = "", env }: Options = {}) {
  const result = spawnSync(ZIQ[0], [...ZIQ.slice(1), ...args], {
    cwd,
    input,
    env: environment(env),
    maxBuffer: 2 ** 30,
  });
  if (result.error && result.status === null) throw result.error;
  const { status, stdout, stderr } = result;
  return { status, stdout: stdout.toString(), stderr: stderr.toString(), bytes: stdout };
}

/** Runs the real command line, which must succeed, and returns its output. */
export function ziqOk(args: string[], options: Options = {}) {
  const { status, stdout, stderr } = ziq(args, options);
  if (status !== 0) throw new Error(`ziq ${args.join(" ")} exited with ${status}:\n${stderr}`);
  return stdout;
}

/** Starts the real command line with its three streams piped. */
export function startZiq(args: string[], { cwd, env }: Options = {}) {
  return spawn(ZIQ[0], [...ZIQ.slice(1), ...args], { cwd, env: environment(env) });
}

/** A scratch folder holding some files; `using` removes it. */
export function scratch(files: Record<string, string | Uint8Array> = {}) {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), "ziq-test-")));
  const path = (...names: string[]) => join(dir, ...names);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), content);
  }
  return { dir, path, [Symbol.dispose]: () => rmSync(dir, { recursive: true, force: true }) };
}

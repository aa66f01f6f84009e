#!/usr/bin/env node
// What npm installs as `ziq`. Node only finds the Bun that came with the package, and starts it.
import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { constants } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";
import { isatty } from "node:tty";
import { fileURLToPath } from "node:url";

const HERE = dirname(fileURLToPath(import.meta.url));
const FORWARDED = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"];
const REPEAT_MS = 2000;
const IS_WINDOWS = process.platform === "win32";

function fail(reason, hint) {
  process.stderr.write(`error: ${reason}\n  ${hint}\n`);
  process.exit(1);
}

function runtimeIn(name) {
  try {
    const folder = dirname(createRequire(import.meta.url).resolve(`${name}/package.json`));
    return [join(folder, "bin", IS_WINDOWS ? "bun.exe" : "bun")].find(existsSync);
  } catch {
    return undefined;
  }
}

/** Each platform's Bun is an optional dependency, so that no install script has to fetch it. */
function findRuntime() {
  const system = IS_WINDOWS ? "windows" : process.platform;
  const name = `@oven/bun-${system}-${process.arch === "arm64" ? "aarch64" : process.arch}`;
  const [usual, musl] = [runtimeIn(name), runtimeIn(`${name}-musl`)];
  // Some package managers install both.
  if (usual && musl) return process.report.getReport().header.glibcVersionRuntime ? usual : musl;
  return usual ?? musl ?? (process.versions.bun ? process.execPath : undefined) ?? fail(
    `the runtime that ziq needs, ${name}, is not installed`,
    "install ziq again without --omit=optional; docs/install.md lists the other ways",
  );
}

const child = spawn(findRuntime(), [
  // Bun would otherwise obey these three files in whatever folder ziq is run in.
  "--no-env-file",
  `--config=${join(HERE, "bunfig.toml")}`,
  `--tsconfig-override=${join(HERE, "tsconfig.json")}`,
  "--no-install",
  "--no-orphans",
  join(HERE, "..", "cli", "main.ts"),
  // Bun takes the first "--" for itself.
  "--",
  ...process.argv.slice(2),
], { stdio: "inherit", argv0: process.argv[1] });

function forward(signal) {
  // On Windows the console tells the child itself, and kill() would end it at once.
  if (IS_WINDOWS) return;
  // Ctrl-C has reached the child too, and a second one would cut a server's orderly stop short.
  const mayBeKey = signal === "SIGINT" && (isatty(0) || isatty(2));
  setTimeout(() => child.kill(signal), mayBeKey ? REPEAT_MS : 0).unref();
}

for (const signal of FORWARDED) process.on(signal, forward);

child.on(
  "error",
  (error) => fail(`cannot start the runtime: ${error.message}`, "install ziq again"),
);
child.on("exit", (status, signal) => {
  process.exitCode = status ?? 128 + constants.signals[signal];
  for (const name of FORWARDED) process.off(name, forward);
  if (signal !== null) process.kill(process.pid, signal);
});

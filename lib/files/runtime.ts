// What ziq needs of the runtime, which is above all a `node:sqlite` that is complete.
import type { Diagnostic } from "../text/diagnostic.ts";
import { ZiqError } from "../text/error.ts";

/** Older Denos lack `isTransaction`, and older Buns leave a closed database open. */
const RUNTIMES = [
  { key: "deno", name: "Deno", least: "2.6.8" },
  { key: "bun", name: "Bun", least: "1.4.4" },
] as const;
/** The first with SQLite 3.51.3 or later. Deno's `process.versions.sqlite` is not the real one. */
const DENO_WITH_SOUND_LOG = "2.9.1";

function isBefore(version: string | undefined, least: string): boolean {
  if (version === undefined) return false;
  const parts = version.split(".").map((part) => parseInt(part));
  return (least.split(".").map((part, i) => parts[i]! - Number(part)).find(Boolean) ?? 0) < 0;
}

/** Refuses a runtime that is too old, before it fails in some obscure way. */
export function checkRuntime(): void {
  for (const { key, name, least } of RUNTIMES) {
    const version = process.versions[key];
    if (!isBefore(version, least)) continue;
    throw new ZiqError("invalid", `ziq needs ${name} ${least} or later, and this is ${version}`, {
      hint: `"${key} upgrade" installs the latest`,
    });
  }
}

/** `node:sqlite`. A static import would fail on an old runtime before ziq could say why. */
export function sqlite(): typeof import("node:sqlite") {
  checkRuntime();
  return process.getBuiltinModule("node:sqlite");
}

/** What to tell whoever opens a database file on this runtime. */
export function runtimeWarnings(): Diagnostic[] {
  const version = process.versions.deno;
  if (!isBefore(version, DENO_WITH_SOUND_LOG)) return [];
  return [{
    severity: "warning",
    message: `the SQLite in Deno ${version} can lose a commit when two connections write at once`,
    hint:
      `it is rare; Deno ${DENO_WITH_SOUND_LOG} mends it, and "deno upgrade" installs the latest`,
  }];
}

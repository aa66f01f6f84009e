import process from "node:process";
import type { Invocation } from "./invocation.ts";
import type { RowFormat } from "./table/flags.ts";

/** What flags, the environment and ziq.zon decide, in that order of strength. */
export interface Settings {
  readonly db?: string;
  readonly format?: RowFormat;
  readonly cacheBytes?: number;
  readonly threads?: number;
  readonly lockTimeoutMs?: number;
  readonly logLevel?: "off" | "error" | "warn" | "info";
}

export function settings(invocation: Invocation): Settings {
  const seconds = invocation.count("lock-timeout");
  return {
    db: invocation.text("db") ?? (process.env.ZIQ_DB || process.env.ZIPPONDB_PATH || undefined),
    format: invocation.text("format") as RowFormat | undefined,
    threads: invocation.count("threads"),
    lockTimeoutMs: seconds === undefined ? undefined : seconds * 1000,
    logLevel: invocation.text("log-level") as Settings["logLevel"],
  };
}

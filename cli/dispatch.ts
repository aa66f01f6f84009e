import { fileFailure } from "../lib/files/failure.ts";
import type { Diagnostic } from "../lib/text/diagnostic.ts";
import { ZiqError } from "../lib/text/error.ts";
import { type Command, UsageError } from "./arguments/command.ts";
import type { Invocation } from "./arguments/invocation.ts";
import { parseCommandLine } from "./arguments/parse.ts";
import { DB, ROW_FORMATS } from "./table/flags.ts";
import { ClosedPipe, report, tell } from "./output/terminal.ts";

/** An error as findings to show. */
export function diagnosticsOf(thrown: unknown): readonly Diagnostic[] {
  const error = fileFailure(thrown, "continue", (thrown as { path?: string } | null)?.path);
  if (error instanceof ZiqError) return error.diagnostics;
  if (error instanceof UsageError) {
    return [{ severity: "error", message: error.message, hint: error.hint }];
  }
  const message = `internal error: ${error instanceof Error ? error.message : String(error)}`;
  return [{ severity: "error", message, hint: "this is a bug in ziq; ZIQ_DEBUG=1 shows where" }];
}

/** A failed clean-up must not hide the error that caused it. */
export function firstFailure(thrown: unknown): unknown {
  return thrown instanceof Error && "suppressed" in thrown
    ? firstFailure(thrown.suppressed)
    : thrown;
}

export function showStack(error: unknown): void {
  if (process.env.ZIQ_DEBUG === "1" && error instanceof Error) tell(error.stack ?? "");
}

/** The one place where an error becomes a message and an exit status. */
export function reportFailure(thrown: unknown): number {
  const error = firstFailure(thrown);
  if (error instanceof ClosedPipe) return 0;
  diagnosticsOf(error).forEach(report);
  showStack(error);
  return error instanceof UsageError ? 2 : 1;
}

/** Other commands never look for ziq.zon, so a broken one does not stop `zon fmt` from mending it. */
function hasSettings({ flags }: Command): boolean {
  return flags.some(({ long, choices }) => long === DB.long || choices === ROW_FORMATS);
}

/** Runs a command and returns its exit status, or throws its error. */
export async function execute(invocation: Invocation): Promise<number> {
  const handler = await invocation.command.load();
  if (hasSettings(invocation.command)) {
    await (await import("./settings/settings.ts")).loadConfiguration();
  }
  return await handler(invocation) ?? 0;
}

/** Runs one command line and returns its exit status. */
export async function dispatch(args: readonly string[]): Promise<number> {
  try {
    return await execute(parseCommandLine(args));
  } catch (error) {
    return reportFailure(error);
  }
}

import process from "node:process";
import { fileFailure } from "../lib/files/failure.ts";
import { ZiqError } from "../lib/text/error.ts";
import { UsageError } from "./command.ts";
import { parseCommandLine } from "./parse.ts";
import { ClosedPipe, report, tell } from "./terminal.ts";

/** The one place where an error becomes a message and an exit status. */
export function reportFailure(thrown: unknown): number {
  // A failed clean-up must not hide the error that caused it.
  if (thrown instanceof Error && "suppressed" in thrown) return reportFailure(thrown.suppressed);
  if (thrown instanceof ClosedPipe) return 0;
  const error = fileFailure(thrown, "continue", (thrown as { path?: string } | null)?.path);
  if (error instanceof ZiqError) error.diagnostics.forEach(report);
  else if (error instanceof UsageError) {
    report({ severity: "error", message: error.message, hint: error.hint });
  } else {
    const message = `internal error: ${error instanceof Error ? error.message : String(error)}`;
    report({ severity: "error", message, hint: "this is a bug in ziq; ZIQ_DEBUG=1 shows where" });
  }
  if (process.env.ZIQ_DEBUG === "1" && thrown instanceof Error) tell(thrown.stack ?? "");
  return error instanceof UsageError ? 2 : 1;
}

/** Runs one command line and returns its exit status. */
export async function dispatch(args: readonly string[]): Promise<number> {
  try {
    const invocation = parseCommandLine(args);
    const handler = await invocation.command.load();
    return await handler(invocation) ?? 0;
  } catch (error) {
    return reportFailure(error);
  }
}

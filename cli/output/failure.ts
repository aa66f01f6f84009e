import { fileFailure } from "../../lib/files/failure.ts";
import type { Diagnostic } from "../../lib/text/diagnostic.ts";
import { BadRequest, ZiqError } from "../../lib/text/error.ts";
import { UsageError } from "../arguments/command.ts";
import { ClosedPipe, report, tell } from "./terminal.ts";

/** How the runtimes, WebAssembly, zlib and SQLite say that they could not allocate. */
const NO_MEMORY =
  /out of memory|allocation failed|(?:cannot|could not|unable to|failed to) (?:allocate|grow)|insufficient memory|invalid string length|string longer than|maximum size exceeded|ENOMEM|too (?:large|long) for (?:a |an )?(?:string|array)/i;

function isOutOfMemory(error: unknown): boolean {
  return error instanceof Error && NO_MEMORY.test(error.message);
}

/** An error as findings to show. */
export function diagnosticsOf(thrown: unknown): readonly Diagnostic[] {
  const error = fileFailure(thrown, "continue", (thrown as { path?: string } | null)?.path);
  if (error instanceof ZiqError) return error.diagnostics;
  if (error instanceof UsageError) {
    return [{ severity: "error", message: error.message, hint: error.hint }];
  }
  if (isOutOfMemory(error)) {
    const hint = "ask for fewer columns or rows, or lower --memory and --cache-size so that more " +
      "goes through temporary files";
    return [{ severity: "error", message: "there is not enough memory for this", hint }];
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
  return error instanceof UsageError || error instanceof BadRequest ? 2 : 1;
}

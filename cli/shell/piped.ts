import { STDIN_NAME } from "../../lib/files/read.ts";
import type { Diagnostic } from "../../lib/text/diagnostic.ts";
import type { Invocation } from "../arguments/invocation.ts";
import { diagnosticsOf, firstFailure, showStack } from "../output/failure.ts";
import { outliveReader, report } from "../output/terminal.ts";
import { type Entry, readEntry } from "./entries.ts";
import { PipedLines } from "./input/piped_lines.ts";
import { Shell } from "./shell.ts";

/** A finding about an entry, placed in the whole input. One about another file keeps its place. */
function inInput(finding: Diagnostic, line: number, kind?: Entry["kind"]): Diagnostic {
  if (finding.path !== undefined) return finding;
  const column = kind === "command" ? undefined : finding.column;
  return { ...finding, path: STDIN_NAME, line: line + (finding.line ?? 1) - 1, column };
}

/** Runs piped input until its end, `quit` or its first error. */
export async function runPiped(invocation: Invocation): Promise<0 | 1> {
  using shell = await Shell.open(invocation, "pipe");
  // A closed pipe ends with status 0, so the writes that are left must still be made.
  outliveReader();
  const lines = new PipedLines();
  let entry: Entry | undefined;
  let begunAt = 0;
  try {
    while ((entry = await readEntry(lines)) !== undefined) {
      if (!shell.database.inTransaction) begunAt = entry.line;
      const outcome = await shell.perform(entry);
      if (outcome === "failed") return 1;
      if (outcome === "quit") break;
      entry = undefined;
    }
  } catch (error) {
    for (const finding of diagnosticsOf(firstFailure(error))) {
      report(inInput(finding, entry?.line ?? Math.max(1, lines.count), entry?.kind));
    }
    showStack(firstFailure(error));
    return 1;
  }
  if (!shell.database.inTransaction) return 0;
  report(inInput({
    severity: "error",
    message: "the input ended inside this transaction, so it was rolled back",
    hint: "end it with COMMIT",
  }, begunAt));
  return 1;
}

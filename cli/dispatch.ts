import { checkRuntime } from "../lib/files/runtime.ts";
import { parseCommandLine } from "./arguments/parse.ts";
import { execute } from "./commands/execute.ts";
import type { Handler } from "./commands/handlers.ts";
import { reportFailure } from "./output/failure.ts";

async function loadShell(): Promise<Handler> {
  return (await import("./commands/shell.ts")).shell;
}

/** Runs one command line and returns its exit status. */
export async function dispatch(args: readonly string[]): Promise<number> {
  try {
    checkRuntime();
    const invocation = parseCommandLine(args);
    return await execute(invocation, invocation.command.name === "" ? loadShell : undefined);
  } catch (error) {
    return reportFailure(error);
  }
}

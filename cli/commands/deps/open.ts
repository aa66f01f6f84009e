import { type Dependencies, openDependencies } from "../../../lib/packaged/deps.ts";
import { ZiqError } from "../../../lib/text/error.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { Progress } from "../../output/progress.ts";
import { interruptSignal, print } from "../../output/terminal.ts";

/** Works on the dependencies that the flags name, and shows progress meanwhile. */
export async function withDependencies<T>(
  invocation: Invocation,
  work: (dependencies: Dependencies) => Promise<T>,
): Promise<T> {
  using progress = new Progress("fetching");
  return await work(openDependencies({
    manifest: invocation.text("manifest"),
    dryRun: invocation.has("dry-run"),
    signal: interruptSignal(),
    onProgress: (subject) => progress.update(() => subject),
  }));
}

/** Prints a result as JSON if that is asked for, and tells whether it was. */
export function printedJson(invocation: Invocation, result: unknown): boolean {
  if (invocation.text("format") !== "json") return false;
  const plain = (_: string, value: unknown): unknown =>
    value instanceof ZiqError ? value.message : value;
  print(`${JSON.stringify(result, plain, 2)}\n`);
  return true;
}

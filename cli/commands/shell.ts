import type { Invocation } from "../arguments/invocation.ts";
import { isTerminal } from "../output/terminal.ts";

export async function shell(invocation: Invocation): Promise<void | 0 | 1> {
  if (invocation.has("zippondb")) {
    return (await import("../shell/zippondb.ts")).speakZippondb(invocation);
  }
  if (isTerminal(0)) return (await import("../shell/interactive.ts")).runInteractive(invocation);
  return (await import("../shell/piped.ts")).runPiped(invocation);
}

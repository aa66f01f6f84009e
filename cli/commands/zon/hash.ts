import { packageHash } from "../../../lib/packaged/deps.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { Progress } from "../../output/progress.ts";
import { interruptSignal, print } from "../../output/terminal.ts";

export async function hash(invocation: Invocation): Promise<void> {
  using progress = new Progress("hashing");
  const onProgress = (subject: string): void => progress.update(() => subject);
  print(`${await packageHash(invocation.operand(0), { signal: interruptSignal(), onProgress })}\n`);
}

import { grabScript, ROW } from "../../../lib/database/files/grab.ts";
import { STDIN } from "../../../lib/files/read.ts";
import { parseScript } from "../../../lib/ziql/syntax/query_parser.ts";
import { UsageError } from "../../arguments/command.ts";
import { grabOperands } from "../../arguments/grab_operands.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { isTerminal } from "../../output/terminal.ts";
import { runOnFiles } from "./run.ts";

export function grab(invocation: Invocation): Promise<void> {
  const [query, paths] = grabOperands(invocation.operands);
  if (paths.length === 0 && isTerminal(0)) {
    throw new UsageError(
      "there is no FILE, and nothing is piped in",
      "usage: ziq grab [QUERY] [FILE...]",
    );
  }
  const script = parseScript(grabScript(query));
  const named = { name: ROW, paths: paths.length > 1 ? paths : paths[0] ?? STDIN, script };
  return runOnFiles(invocation, script, [named]);
}

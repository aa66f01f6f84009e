import { grabScript, looksLikeGrab, ROW } from "../../../lib/database/files/grab.ts";
import { isGlob } from "../../../lib/files/glob.ts";
import { STDIN } from "../../../lib/files/read.ts";
import { exists } from "../../../lib/files/new_folder.ts";
import { quoted } from "../../../lib/text/printable.ts";
import { parseScript } from "../../../lib/ziql/syntax/query_parser.ts";
import { UsageError } from "../../arguments/command.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { isTerminal } from "../../output/terminal.ts";
import { runOnFiles } from "./run.ts";

function splitOperands(operands: readonly string[]): [query: string, paths: readonly string[]] {
  const [first = "", ...rest] = operands;
  if (first === STDIN || isThere(first)) return ["", operands];
  if (looksLikeGrab(first)) return [first, rest];
  if (!isGlob(first) && /[=<>(]|^\w+(?:,\s*\w+)*$/.test(first) && rest.length > 0) {
    const hint = `members go in brackets and a filter in braces, as in "[name] {age > 18}"`;
    throw new UsageError(`${quoted(first)} is neither a query nor a file`, hint);
  }
  return ["", operands];
}

/** A query may be too long for a path, or otherwise not one at all. */
function isThere(path: string): boolean {
  try {
    return path !== "" && exists(path);
  } catch {
    return false;
  }
}

export function grab(invocation: Invocation): Promise<void> {
  const [query, paths] = splitOperands(invocation.operands);
  if (paths.length === 0 && isTerminal(0)) {
    throw new UsageError(
      "there is no FILE, and nothing is piped in",
      "usage: ziq grab [QUERY] [FILE...]",
    );
  }
  const named = { name: ROW, paths: paths.length > 1 ? paths : paths[0] ?? STDIN };
  return runOnFiles(invocation, parseScript(grabScript(query)), [named]);
}

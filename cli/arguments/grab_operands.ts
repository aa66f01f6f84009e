import { looksLikeGrab } from "../../lib/database/files/grab.ts";
import { isGlob } from "../../lib/files/glob.ts";
import { STDIN } from "../../lib/files/read.ts";
import { isDirectory, isFile } from "../../lib/files/walk.ts";
import { quoted } from "../../lib/text/printable.ts";
import { UsageError } from "./command.ts";

/** Tells the query of `grab`, which may be left out, from its files. */
export function grabOperands(
  operands: readonly string[],
): [query: string, paths: readonly string[]] {
  const [first = "", ...rest] = operands;
  if (first === STDIN || isFile(first) || isDirectory(first)) {
    return ["", operands];
  }
  if (looksLikeGrab(first)) return [first, rest];
  if (
    !isGlob(first) && /[=<>(]|^\w+(?:,\s*\w+)*$/.test(first) && rest.length > 0
  ) {
    const hint = `members go in brackets and a filter in braces, as in "[name] {age > 18}"`;
    throw new UsageError(
      `${quoted(first)} is neither a query nor a file`,
      hint,
    );
  }
  return ["", operands];
}

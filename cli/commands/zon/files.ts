import { basename, resolve, sep } from "node:path";
import { fs } from "../../../lib/files/node.ts";
import { STDIN } from "../../../lib/files/read.ts";
import { isDirectory, walkFiles } from "../../../lib/files/walk.ts";
import type { Invocation } from "../../arguments/invocation.ts";

/** The files that the operands name. Like `zig fmt`, a search skips hidden names and links. */
export function* zonFiles(invocation: Invocation): Generator<string> {
  const excluded = invocation.list("exclude").map((path) => resolve(path) + sep);
  const isWanted = (path: string): boolean =>
    !excluded.some((prefix) => (resolve(path) + sep).startsWith(prefix));
  const isVisible = (name: string): boolean => !name.startsWith(".");
  for (const operand of invocation.operands.length > 0 ? invocation.operands : [STDIN]) {
    if (operand === STDIN || !isDirectory(operand)) {
      if (operand === STDIN || isWanted(operand)) yield operand;
      continue;
    }
    for (const path of walkFiles(operand, isVisible)) {
      const isZon = path.endsWith(".zon") && isVisible(basename(path));
      if (isZon && isWanted(path) && !fs.lstatSync(path).isSymbolicLink()) yield path;
    }
  }
}

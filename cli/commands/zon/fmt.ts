import { Buffer } from "node:buffer";
import { displayName, readBytes, STDIN } from "../../../lib/files/read.ts";
import { replaceFile } from "../../../lib/files/replace.ts";
import { isFile } from "../../../lib/files/walk.ts";
import { ZiqError } from "../../../lib/text/error.ts";
import { printable } from "../../../lib/text/printable.ts";
import { formatTree } from "../../../lib/zon/format/format.ts";
import { parseTree } from "../../../lib/zon/syntax/parser.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { Progress } from "../../output/progress.ts";
import { print, report } from "../../output/terminal.ts";
import { zonFiles } from "./files.ts";

/** Formats one file, and tells whether it was laid out differently. */
async function formatFile(path: string, invocation: Invocation): Promise<boolean> {
  const name = displayName(path);
  const source = readBytes(path);
  const extensions = invocation.has("extensions");
  const layoutOnly = !invocation.has("ast-check");
  const formatted = formatTree(parseTree(source, { path: name, extensions, layoutOnly }));
  const differs = Buffer.compare(source, formatted) !== 0;
  if (invocation.has("diff")) {
    if (differs) (await import("./patch.ts")).printPatch(name, source, formatted);
  } else if (!invocation.has("check") && (path === STDIN || !isFile(path))) print(formatted);
  else if (differs) {
    if (!invocation.has("check")) replaceFile(path, formatted);
    print(`${printable(name)}\n`);
  }
  return differs;
}

export async function fmt(invocation: Invocation): Promise<0 | 1> {
  using progress = new Progress("formatting");
  let status: 0 | 1 = 0;
  for (const path of zonFiles(invocation)) {
    progress.update(() => path);
    try {
      if (await formatFile(path, invocation) && invocation.has("check")) status = 1;
    } catch (error) {
      if (!(error instanceof ZiqError)) throw error;
      error.diagnostics.forEach(report);
      status = 1;
    }
  }
  return status;
}

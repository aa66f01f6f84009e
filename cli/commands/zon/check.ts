import { displayName, readBytes } from "../../../lib/files/read.ts";
import type { Diagnostic } from "../../../lib/text/diagnostic.ts";
import { ZiqError } from "../../../lib/text/error.ts";
import { checkSource } from "../../../lib/zon/check.ts";
import { importReader } from "../../../lib/zon/edit/disk.ts";
import type { Tree } from "../../../lib/zon/syntax/tree.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { Progress } from "../../output/progress.ts";
import { print, report } from "../../output/terminal.ts";
import { zonFiles } from "./files.ts";

type TypeCheck = (tree: Tree) => Diagnostic[];

/** The type reader is large, so it is loaded only when a type is named. */
async function typeCheck(invocation: Invocation): Promise<TypeCheck | undefined> {
  if (!invocation.has("type") && !invocation.has("types")) return undefined;
  const type = (await import("../../arguments/zig_types.ts")).givenType(invocation)!;
  const { mismatches } = await import("../../../lib/zon/typed/reader.ts");
  const ignoreUnknownFields = invocation.has("ignore-unknown-fields");
  return (tree) => mismatches(tree, type, { ignoreUnknownFields });
}

function checkFile(
  path: string,
  invocation: Invocation,
  further?: TypeCheck,
): readonly Diagnostic[] {
  try {
    return checkSource(readBytes(path), {
      path: displayName(path),
      extensions: invocation.has("extensions"),
      manifest: invocation.has("manifest") || undefined,
      readImport: importReader(path),
    }, further);
  } catch (error) {
    if (error instanceof ZiqError) return error.diagnostics;
    throw error;
  }
}

function asJson({ path, line, column, severity, message, hint }: Diagnostic): string {
  const fields = { path, line, column, severity, message, hint };
  return JSON.stringify(fields, (_, value) => value ?? null);
}

export async function check(invocation: Invocation): Promise<0 | 1> {
  const further = await typeCheck(invocation);
  const failing = invocation.has("strict") ? ["error", "warning"] : ["error"];
  const isJson = invocation.text("format") === "json";
  using progress = new Progress("checking");
  const listed: string[] = [];
  let status: 0 | 1 = 0;
  for (const path of zonFiles(invocation)) {
    progress.update(() => path);
    for (const diagnostic of checkFile(path, invocation, further)) {
      if (failing.includes(diagnostic.severity)) status = 1;
      if (isJson) listed.push(asJson(diagnostic));
      else report(diagnostic);
    }
  }
  if (isJson) print(listed.length === 0 ? "[]\n" : `[\n${listed.join(",\n")}\n]\n`);
  return status;
}

import { displayName, readBytes } from "../../../lib/files/read.ts";
import { counted } from "../../../lib/text/printable.ts";
import { importReader } from "../../../lib/zon/edit/disk.ts";
import { inferZigType } from "../../../lib/zon/infer/infer.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { report, tell } from "../../output/terminal.ts";
import { chosenFiles } from "./files.ts";
import { printText } from "./read.ts";

export async function types(invocation: Invocation): Promise<0 | 1> {
  const { paths } = await chosenFiles(invocation, invocation.operands);
  const samples = paths.map((path) => ({
    source: readBytes(path),
    path: displayName(path),
    extensions: invocation.has("extensions"),
    readImport: importReader(path),
  }));
  const { text, diagnostics } = inferZigType(samples, { name: invocation.text("name") });
  printText(text);
  diagnostics.forEach(report);
  const left = diagnostics.filter(({ severity }) => severity === "error").length;
  if (left === 0) return 0;
  tell(`the type leaves out ${counted(left, "field")}, so read with .ignore_unknown_fields = true`);
  return 1;
}

import { displayName, readBytes } from "../../../lib/files/read.ts";
import { importReader } from "../../../lib/zon/edit/disk.ts";
import { inferZigType } from "../../../lib/zon/infer/infer.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { report, tell } from "../../output/terminal.ts";
import { chosenFiles } from "./files.ts";
import { printText } from "./read.ts";

export async function types(invocation: Invocation): Promise<void> {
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
  if (diagnostics.length === 0) return;
  tell("such a value is a Zoir.Node.Index, which std.zon.parse fills with its place in the file");
}

import { displayName, readBytes, STDIN } from "../../../lib/files/read.ts";
import { NOTATIONS } from "../../../lib/packaged/notations.ts";
import { type ConvertFormat, convertWith } from "../../../lib/zon/convert/convert.ts";
import { importReader } from "../../../lib/zon/edit/disk.ts";
import { UsageError } from "../../arguments/command.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { givenType } from "../../arguments/zig_types.ts";
import { printText } from "./read.ts";

export async function convert(invocation: Invocation): Promise<void> {
  const to = invocation.text("to") as ConvertFormat | undefined;
  if (to === undefined) throw new UsageError("missing --to", "it takes zon, json, yaml or toml");
  const [path, type] = [invocation.operands[0] ?? STDIN, givenType(invocation)];
  const conversion = {
    to,
    from: invocation.text("from") as ConvertFormat | undefined,
    manifest: invocation.has("manifest") || undefined,
    path: displayName(path),
    extensions: invocation.has("extensions"),
    readImport: importReader(path),
  };
  printText(await convertWith(NOTATIONS, readBytes(path), conversion, type));
}

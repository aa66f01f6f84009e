// The files that a ZON command is given.
import { namesMany } from "../../../lib/files/glob.ts";
import { STDIN } from "../../../lib/files/read.ts";
import { ZiqError } from "../../../lib/text/error.ts";
import { quoted } from "../../../lib/text/printable.ts";
import { zonFilesAt } from "../../../lib/zon/edit/listing.ts";
import { UsageError } from "../../arguments/command.ts";
import type { Invocation } from "../../arguments/invocation.ts";

export interface Chosen {
  readonly paths: readonly string[];
  /** Whether FILE stands for any number of files, even if it has come to one. */
  readonly isMany: boolean;
}

/** The files that all the operands name, or else standard input. */
export function zonFiles(invocation: Invocation): string[] {
  const operands = invocation.operands.length > 0 ? invocation.operands : [STDIN];
  return zonFilesAt(operands, invocation.list("exclude"));
}

/** The files of `operands`, by default FILE, that `--exclude` and `--where` leave. */
export async function chosenFiles(
  invocation: Invocation,
  operands: readonly string[] = [invocation.operand(0)],
): Promise<Chosen> {
  const filter = invocation.text("where");
  let paths = zonFilesAt(operands, invocation.list("exclude"));
  if (paths.length === 0) {
    const reason = invocation.has("exclude")
      ? "every .zon file is excluded"
      : "it has no .zon file";
    throw new ZiqError("not-found", reason, { path: operands[0] });
  }
  if (filter === undefined) return { paths, isMany: operands.some(namesMany) };
  // An unset shell variable must not pick every file.
  if (filter.trim() === "") throw new UsageError("--where needs a filter");
  if (paths.includes(STDIN)) throw new UsageError("--where picks among files, not standard input");
  const { zonFilesWhere } = await import("../../../lib/database/files/where.ts");
  paths = await zonFilesWhere(paths, filter, { extensions: invocation.has("extensions") });
  if (paths.length > 0) return { paths, isMany: true };
  throw new ZiqError("not-found", `no file passes ${quoted(filter)}`, { path: operands[0] });
}

import { convertDatabase } from "../../../lib/database/upkeep/convert.ts";
import { counted, printable } from "../../../lib/text/printable.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { paceFor, withDatabase } from "./open_database.ts";
import { Progress } from "../../output/progress.ts";
import { settings } from "../../settings/settings.ts";
import { tell } from "../../output/terminal.ts";

export async function convert(invocation: Invocation): Promise<void> {
  const folder = invocation.operand(0);
  await withDatabase(invocation, async ({ source }) => {
    using progress = new Progress("converting");
    const { rows, structs } = await convertDatabase(
      source,
      folder,
      settings(invocation),
      paceFor(progress),
    );
    tell(`copied ${counted(rows, "row")} of ${counted(structs, "struct")} to ${printable(folder)}`);
  });
}

import type { IncomingBatch, View } from "../../../lib/columns/source.ts";
import { exportRows } from "../../../lib/engine/export.ts";
import { Loader } from "../../../lib/engine/write/load.ts";
import { createNativeSource } from "../../../lib/sources/native/directory.ts";
import { counted, printable } from "../../../lib/text/printable.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { paceFor, withDatabase } from "./open_database.ts";
import { Progress } from "../../output/progress.ts";
import { settings } from "../../settings/settings.ts";
import { tell } from "../../output/terminal.ts";

async function* incoming(view: View, struct: string): AsyncGenerator<IncomingBatch> {
  const { fields, batches } = exportRows(view, struct);
  for await (const { length, columns } of batches) {
    yield { length, columns: new Map(fields.map(({ name }, i) => [name, columns[i]!])) };
  }
}

/** Goes through a `Loader`, since ZipponDB enforces no constraint, not even that ids differ. */
export async function convert(invocation: Invocation): Promise<void> {
  const folder = invocation.operand(0);
  await withDatabase(invocation, async ({ source }) => {
    using snapshot = source.read();
    using progress = new Progress("converting");
    const { schema } = snapshot;
    let count = 0;
    const created = await createNativeSource(folder, schema, settings(invocation), async (copy) => {
      using transaction = await copy.write();
      const loader = new Loader(transaction, paceFor(progress));
      for (const { name } of schema.structs) {
        count += await loader.load(name, incoming(snapshot, name));
      }
      await loader.finish();
      transaction.commit();
    });
    created.close();
    const structs = counted(schema.structs.length, "struct");
    tell(`copied ${counted(count, "row")} of ${structs} to ${printable(folder)}`);
  });
}

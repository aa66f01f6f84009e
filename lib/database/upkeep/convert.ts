import type { IncomingBatch, Source, View } from "../../columns/source.ts";
import { exportRows } from "../../engine/export.ts";
import type { Pace } from "../../engine/pace.ts";
import { Loader } from "../../engine/write/load.ts";
import { createNativeSource } from "../../sources/native/directory.ts";

async function* incoming(view: View, struct: string): AsyncGenerator<IncomingBatch> {
  const { fields, batches } = exportRows(view, struct);
  for await (const { length, columns } of batches) {
    yield { length, columns: new Map(fields.map(({ name }, i) => [name, columns[i]!])) };
  }
}

/**
 * Copies a source into a new database. It goes through a `Loader`, since ZipponDB enforces no
 * constraint, not even that ids differ.
 */
export async function convertDatabase(
  source: Source,
  folder: string,
  options: Parameters<typeof createNativeSource>[2],
  pace: Pace,
): Promise<{ structs: number; rows: number }> {
  using snapshot = source.read();
  const { schema } = snapshot;
  let rows = 0;
  const created = await createNativeSource(folder, schema, options, async (copy) => {
    using transaction = await copy.write();
    const loader = new Loader(transaction, pace);
    for (const { name } of schema.structs) {
      rows += await loader.load(name, incoming(snapshot, name));
    }
    await loader.finish();
    transaction.commit();
  });
  created.close();
  return { structs: schema.structs.length, rows };
}

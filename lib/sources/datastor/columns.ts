// A datastor file as columns that a query can use.
import type { Batch } from "../../columns/vector.ts";
import { Repeats } from "../../datastor/format/repeats.ts";
import { type OpenOptions, openStore } from "../../datastor/inspect/open.ts";
import { batchColumns } from "../plain/batch_columns.ts";
import type { ColumnFile, FileOptions } from "../plain/column_file.ts";
import { flattenerFor } from "./rows.ts";

/** The records that a Zig program would load. */
export async function openStoreColumns(
  path: string,
  typing: OpenOptions,
  { report = () => {}, progress }: FileOptions,
): Promise<ColumnFile> {
  using open = new DisposableStack();
  const store = open.use(await openStore(path, { ...typing, onProgress: () => progress?.() }));
  for (const note of store.typing.notes) report(note);
  const columns = flattenerFor(store.layout, "query", { preview: () => store.scan() });
  function* batches(): Generator<Batch> {
    const [scan, repeats] = [store.scan(), new Repeats(store)];
    for (const slots of repeats.kept(scan)) {
      progress?.();
      yield columns.batch(slots);
    }
    const warnings = scan.damage.filter(({ severity }) => severity === "warning");
    for (const warning of [...repeats.warnings(), ...warnings]) report(warning);
    scan.check();
  }
  const owned = open.move();
  return batchColumns(path, columns.fields, batches, () => owned.dispose());
}

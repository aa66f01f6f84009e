import { joinRuns } from "../../../lib/columns/copy/splice.ts";
import type { Batch, Rows } from "../../../lib/columns/vector.ts";
import { recordRows } from "../../../lib/sources/datastor/rows.ts";
import { page } from "../../../lib/datastor/format/store.ts";
import { UsageError } from "../../arguments/command.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { printRows, rowFormat } from "../../output/print_rows.ts";
import { openTelling, reportDamage, shapeFor, typeOptions, watched } from "./rows.ts";

function limited(rows: Rows, limit: number): Rows {
  async function* batches(): AsyncGenerator<Batch> {
    if (limit === 0) return;
    for await (const batch of rows.batches) {
      yield batch.length <= limit ? batch : firstRows(batch, limit);
      if ((limit -= batch.length) <= 0) return;
    }
  }
  const firstRows = ({ columns }: Batch, length: number): Batch => ({
    length,
    columns: columns.map((vector) => joinRuns([{ vector, from: 0, to: length }])),
  });
  return { ...rows, batches: batches() };
}

export async function dump(invocation: Invocation): Promise<void> {
  const [path, columns] = [invocation.operand(0), invocation.text("columns")];
  const [format, limit = Infinity] = [rowFormat(invocation), invocation.count("limit")];
  if (columns !== undefined) {
    const { zidRows } = await import("../../../lib/sources/zippondb/zid/rows.ts");
    return void await printRows(limited(zidRows(path, columns), limit), format);
  }
  if (/\.zid$/i.test(path)) {
    throw new UsageError(
      "a .zid file does not store the types of its columns",
      "name them, as in --columns uuid,str,int",
    );
  }
  using store = await openTelling(path, typeOptions(invocation));
  const scan = store.scan();
  // Delimited text spells a wide integer the same either way, so it need not look ahead.
  const preview = format === "csv" || format === "tsv"
    ? undefined
    : () => page(store.scan(), 0, limit);
  await printRows(
    recordRows(store.layout, page(watched(scan), 0, limit), shapeFor(format), { preview }),
    format,
  );
  reportDamage(scan);
}

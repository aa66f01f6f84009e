import { joinRuns } from "../../../lib/columns/copy/splice.ts";
import type { Batch, Rows } from "../../../lib/columns/vector.ts";
import type { Slot } from "../../../lib/datastor/format/layout.ts";
import { Repeats } from "../../../lib/datastor/format/repeats.ts";
import { inBatches, lastOf, page, withKeys } from "../../../lib/datastor/format/store.ts";
import { UsageError } from "../../arguments/command.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { printRows } from "../../output/print_rows.ts";
import { report } from "../../output/terminal.ts";
import { printRecordsOf, type RecordFormat, recordFormat } from "./print.ts";
import { givenKeys, openTelling, reportDamage, typeOptions, watched } from "./rows.ts";

function rowsOf({ columns }: Batch, from: number, to: number): Batch {
  return { length: to - from, columns: columns.map((vector) => joinRuns([{ vector, from, to }])) };
}

async function* firstRows(batches: Rows["batches"], limit: number): AsyncGenerator<Batch> {
  if (limit === 0) return;
  for await (const batch of batches) {
    yield batch.length <= limit ? batch : rowsOf(batch, 0, limit);
    if ((limit -= batch.length) <= 0) return;
  }
}

async function* lastRows(batches: Rows["batches"], count: number): AsyncGenerator<Batch> {
  const kept: Batch[] = [];
  let extra = -count;
  for await (const batch of batches) {
    kept.push(batch);
    extra += batch.length;
    while (kept.length > 0 && extra >= kept[0]!.length) extra -= kept.shift()!.length;
  }
  if (extra > 0) kept[0] = rowsOf(kept[0]!, extra, kept[0]!.length);
  yield* kept;
}

async function dumpZid(invocation: Invocation, format: RecordFormat): Promise<void> {
  if (format === "protobuf") throw new UsageError("a .zid file has no protobuf form");
  const { zidRows } = await import("../../../lib/sources/zippondb/zid/rows.ts");
  const rows = zidRows(invocation.operand(0), invocation.text("columns")!);
  const [limit = Infinity, tail] = [invocation.count("limit"), invocation.count("tail")];
  const batches = tail === undefined
    ? firstRows(rows.batches, limit)
    : lastRows(rows.batches, tail);
  await printRows({ ...rows, batches }, format);
}

export async function dump(invocation: Invocation): Promise<void> {
  const [path, format] = [invocation.operand(0), recordFormat(invocation)];
  const [limit, tail] = [invocation.count("limit"), invocation.count("tail")];
  if (invocation.has("columns")) return await dumpZid(invocation, format);
  if (/\.zid$/i.test(path)) {
    throw new UsageError(
      "a .zid file does not store the types of its columns",
      "name them, as in --columns uuid,str,int",
    );
  }
  using store = await openTelling(path, typeOptions(invocation));
  const keys = givenKeys(invocation, store);
  const chosen = (records: Iterable<Slot[]>): Iterable<Slot[]> =>
    page(keys === undefined ? records : withKeys(store.layout, records, keys), 0, limit);
  const [scan, repeats] = [store.scan(), new Repeats(store)];
  const records = chosen(repeats.watch(watched(scan)));
  if (tail !== undefined) {
    const last = lastOf(records, tail);
    await printRecordsOf(store, inBatches(last), format, { preview: () => inBatches(last) });
  } else {
    // Delimited text spells a wide integer the same either way, so it need not look ahead.
    const preview = format === "csv" || format === "tsv" ? undefined : () => chosen(store.scan());
    await printRecordsOf(store, records, format, { preview });
  }
  if (repeats.isWatched) repeats.warnings().forEach(report);
  reportDamage(scan);
}

// Prints records in any format. ZON and protobuf follow the Zig type, and the others the JSON form.
import { beyondZon } from "../../../lib/codecs/s2s/zon.ts";
import type { Slot } from "../../../lib/datastor/format/layout.ts";
import { zonListChunks, zonRecordWriter } from "../../../lib/datastor/format/record_zon.ts";
import type { Store } from "../../../lib/datastor/format/store.ts";
import { recordRows, type RowOptions } from "../../../lib/sources/datastor/rows.ts";
import { UsageError } from "../../arguments/command.ts";
import type { Invocation } from "../../arguments/invocation.ts";
import { printRows, rowFormat } from "../../output/print_rows.ts";
import { isTerminal, print, report, STDOUT } from "../../output/terminal.ts";
import type { RowFormat } from "../../table/flags.ts";
import { shapeFor } from "./rows.ts";

export type RecordFormat = RowFormat | "protobuf";

export function recordFormat(invocation: Invocation): RecordFormat {
  if (invocation.text("format") !== "protobuf") return rowFormat(invocation);
  if (!isTerminal(STDOUT)) return "protobuf";
  const hint = "send it to a file, as in > rows.pb";
  throw new UsageError("protobuf is binary, and the output is a terminal", hint);
}

export async function printChunks(chunks: AsyncIterable<Uint8Array>): Promise<void> {
  for await (const chunk of chunks) print(chunk);
}

/** Warns if Zig will not read a store's ZON, however it is written. */
export function warnOfZon({ layout, bytes }: Store): void {
  const part = beyondZon(layout.value!);
  if (part === undefined) return;
  report({
    severity: "warning",
    path: bytes.name,
    message: `Zig reads no ${part} from ZON, so only "ziq store pack" will read this`,
  });
}

export async function printRecordsOf(
  store: Store,
  records: Iterable<Slot[]> | AsyncIterable<Slot[]>,
  format: RecordFormat,
  options: RowOptions = {},
): Promise<void> {
  const [{ layout }, { parents }] = [store, options];
  if (format === "protobuf") {
    store.expectType("has no protobuf form");
    const { protobufChunks } = await import("../../../lib/packaged/protobuf/write.ts");
    return await printChunks(protobufChunks(layout, records));
  }
  if (format === "zon" && layout.value && (parents === undefined || parents.layout.value)) {
    warnOfZon(store);
    return await printChunks(zonListChunks(records, zonRecordWriter(layout, parents)));
  }
  await printRows(recordRows(layout, records, shapeFor(format), options), format);
}

import { bigIntsAsText } from "../../lib/codecs/write/big_ints.ts";
import { firstRows } from "../../lib/columns/copy/first_rows.ts";
import { type Rows, watchRows } from "../../lib/columns/vector.ts";
import { ByteBuffer } from "../../lib/text/byte_buffer.ts";
import { counted } from "../../lib/text/printable.ts";
import type { Threads } from "../../lib/threads/mod.ts";
import { UsageError } from "../arguments/command.ts";
import { fileChunks } from "../../lib/packaged/mod.ts";
import type { Invocation } from "../arguments/invocation.ts";
import { settings } from "../settings/settings.ts";
import type { RowFormat } from "../table/flags.ts";
import { isTerminal, print, STDOUT, tell, terminalColumns } from "./terminal.ts";

const ONE_WRITE_BYTES = 64 * 1024;

let hasPrintedBinary = false;
let cut: { readonly rows: number; readonly hint: string } | undefined;

/** From now on a terminal gets only so many rows of a result, and then the hint. */
export function cutResults(to: typeof cut): void {
  cut = isTerminal(STDOUT) ? to : undefined;
}

/** The format asked for by flag, environment or ziq.zon; else a table on a terminal, or JSON. */
export function rowFormat(invocation: Invocation): RowFormat {
  const format = settings(invocation).format ?? (isTerminal(STDOUT) ? "table" : "json");
  if (isBinaryFormat(format) && isTerminal(STDOUT)) {
    const hint = `send it to a file, as in > rows.${format}`;
    throw new UsageError(`${format} is binary, and the output is a terminal`, hint);
  }
  return format;
}

/** The rows as `--big-ints` says that JSON is to have them. */
export function spelledAsAsked(rows: Rows, invocation: Invocation): Rows {
  const isAsked = settings(invocation).bigInts === "text" && rowFormat(invocation).endsWith("json");
  return isAsked ? bigIntsAsText(rows) : rows;
}

/** A binary file holds one result: a second cannot follow it on the same output. */
export function isBinaryFormat(format: RowFormat): boolean {
  return format === "xlsx" || format === "parquet" || format === "arrow";
}

async function chunksOf(
  rows: Rows,
  format: RowFormat,
  threads?: Threads,
): Promise<AsyncIterable<string | Uint8Array>> {
  if (format === "markdown") {
    return (await import("../../lib/codecs/write/markdown.ts")).markdownChunks(rows);
  }
  if (format !== "table") return fileChunks(rows, format, { threads });
  const room = isTerminal(STDOUT) ? terminalColumns() : Number(process.env.COLUMNS) || Infinity;
  return (await import("./table.ts")).tableChunks(rows, room);
}

/** Streams rows to standard output and returns how many there were. */
export async function printRows(rows: Rows, format: RowFormat, threads?: Threads): Promise<number> {
  if (hasPrintedBinary) {
    throw new UsageError(
      "an xlsx, Parquet or Arrow file holds one result",
      "run one statement at a time",
    );
  }
  hasPrintedBinary = isBinaryFormat(format);
  let count = 0;
  const watched = watchRows(rows, (length) => count += length);
  const shown = cut === undefined ? watched : firstRows(watched, cut.rows, true);
  // A small result that is all in hand, such as the ids of a write, goes out whole or not at all.
  const gathers = Array.isArray(rows.batches);
  const held = new ByteBuffer(0);
  for await (const chunk of await chunksOf(shown, format, threads)) {
    if (gathers && typeof chunk !== "string" && held.length + chunk.length <= ONE_WRITE_BYTES) {
      held.append(chunk);
    } else {
      print(held.take());
      print(chunk);
    }
  }
  print(held.view());
  if (cut !== undefined && count > cut.rows) {
    tell(`Only the first ${cut.rows} of ${counted(count, "row")} are shown. ${cut.hint}`);
  }
  return count;
}

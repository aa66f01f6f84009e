import { columnsOf, splitEmbedded } from "../columns/embedded.ts";
import { NO_ID_MEMBER, type Struct } from "../columns/schema.ts";
import type { Snapshot, Source } from "../columns/source.ts";
import { joinRuns, type Run } from "../columns/copy/splice.ts";
import type { Rows } from "../columns/vector.ts";
import { ZiqError } from "../text/error.ts";
import { MemoryChunk } from "./table/chunk.ts";
import { ColumnTable, DEFAULT_SEGMENT_BITS } from "./table/column_table.ts";

/** Rows with no links, and the struct to query them as. */
export interface NamedRows {
  readonly name: string;
  readonly rows: Rows;
}

const SEGMENT_ROWS = 2 ** DEFAULT_SEGMENT_BITS;

async function tableOf({ name, rows }: NamedRows): Promise<ColumnTable> {
  const struct: Struct = { name, members: columnsOf([NO_ID_MEMBER, ...rows.fields]) };
  const members = struct.members.slice(1);
  const runs: Run[][][] = [];
  let rowCount = 0;
  for await (const { length, columns: given } of rows.batches) {
    const columns = given.flatMap((vector, i) => splitEmbedded(rows.fields[i]!.type, vector));
    for (let from = 0, to = 0; from < length; rowCount += to - from, from = to) {
      to = Math.min(length, from + SEGMENT_ROWS - rowCount % SEGMENT_ROWS);
      const segment = runs[rowCount >>> DEFAULT_SEGMENT_BITS] ??= members.map(() => []);
      columns.forEach((vector, field) => segment[field]!.push({ vector, from, to }));
    }
  }
  const chunks = runs.map((segment) =>
    segment.map((own) => new MemoryChunk(joinRuns(own.splice(0))))
  );
  return ColumnTable.of(struct, {
    rowCount,
    chunk: (segment, column) => chunks[segment]![column - 1] ?? null,
  });
}

/** Reads streams of rows into memory, as a source that can be queried but not changed. */
export async function sourceOfRows(inputs: readonly NamedRows[]): Promise<Source> {
  const tables = new Map<string, ColumnTable>();
  for (const input of inputs) tables.set(input.name, await tableOf(input));
  const snapshot: Snapshot = {
    schema: { structs: [...tables.values()].map((table) => table.struct) },
    table: (struct) => tables.get(struct)!,
    [Symbol.dispose]() {},
  };
  const hint = 'load them into a database with "ziq import" first';
  return {
    timeStep: 1,
    read: () => snapshot,
    peek: (work) => work(snapshot),
    write: () =>
      Promise.reject(new ZiqError("invalid", "files can be queried but not changed", { hint })),
    close() {},
  };
}

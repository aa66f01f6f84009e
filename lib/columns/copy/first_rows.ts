import type { Batch, Rows } from "../vector.ts";
import { joinRuns } from "./splice.ts";

/** At most `limit` rows. With `readsOn`, the others are read too, and dropped. */
export function firstRows(rows: Rows, limit: number, readsOn = false): Rows {
  async function* batches(): AsyncGenerator<Batch> {
    for await (const { length, columns } of rows.batches) {
      const kept = Math.min(length, limit);
      if (kept > 0) {
        yield {
          length: kept,
          columns: columns.map((vector) => joinRuns([{ vector, from: 0, to: kept }])),
        };
      }
      if ((limit -= kept) === 0 && !readsOn) return;
    }
  }
  return { ...rows, batches: batches() };
}

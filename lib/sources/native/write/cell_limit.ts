// A column is stored in pieces, but a cell never is. So the one limit on size is checked as a cell
// is written, and nothing that was accepted can make a later fold fail.
import type { ArrayEdit } from "../../../columns/source.ts";
import { vectorBytes } from "../../../columns/vector.ts";
import { ZiqError } from "../../../text/error.ts";
import { LIMITS } from "../../../text/limits.ts";
import type { ColumnTable } from "../../table/column_table.ts";
import { rowSizes, spelledBytes, valueBytes } from "../../table/sizes.ts";
import type { RowChange } from "../format/delta.ts";
import { chunkLabel } from "../format/state.ts";

function tooLarge({ struct }: ColumnTable, column: number, row: number): ZiqError {
  const limit = `${LIMITS.chunkBytes / 2 ** 20} MiB`;
  const reason = `${chunkLabel(struct, column, row, 1)} would take more than the limit of ${limit}`;
  return new ZiqError("limit", reason);
}

export function checkCells(table: ColumnTable, change: RowChange): void {
  if (change.kind === "delete") return;
  change.columns.forEach((vector, column) => {
    if (vector === null || vectorBytes(vector) <= LIMITS.chunkBytes) return;
    const i = rowSizes(vector).findIndex((bytes) => bytes > LIMITS.chunkBytes);
    if (i < 0) return;
    throw tooLarge(table, column, change.kind === "insert" ? table.rowCount + i : change.rows[i]!);
  });
}

export function checkEditedArrays(
  table: ColumnTable,
  column: number,
  rows: readonly number[],
  edits: readonly (readonly ArrayEdit[])[],
): void {
  rows.forEach((row, i) => {
    const added = edits[i]!.reduce(
      (sum, [action, item]) => sum + (action === "append" ? valueBytes(item) : 0),
      0,
    );
    const room = LIMITS.chunkBytes - added;
    if (added === 0 || table.array(column, row).bytes <= room) return;
    // That count includes items that were removed since.
    if (spelledBytes(table.gather(column, Int32Array.of(row))) > room) {
      throw tooLarge(table, column, row);
    }
  });
}

// A link to a deleted entity stays in its file. If a new entity is given the same id, the link
// would come back to life, so the commit that adds the entity also clears those links.
import { ID_COLUMN } from "../../../columns/schema.ts";
import { rowsFrom } from "../../../columns/selection.ts";
import type { UuidVector } from "../../../columns/vector.ts";
import { UUID_BYTES } from "../../../text/uuid.ts";
import { wordsOf } from "../../../text/output.ts";
import { type Draft, storedRowCount } from "./draft.ts";
import { linksIn } from "../read/links.ts";

/** Whether a draft adds an entity whose id is not a version 7 UUID made since `sinceMs`. */
export function addsOldIds(draft: Draft, sinceMs: number): boolean {
  const start = storedRowCount(draft);
  const count = draft.table.rowCount - start;
  if (count === 0) return false;
  const ids = draft.table.gather(ID_COLUMN, rowsFrom(start, count)) as UuidVector;
  const view = wordsOf(ids.bytes);
  const now = Date.now();
  for (let at = 0; at < count * UUID_BYTES; at += UUID_BYTES) {
    const madeMs = view.getUint32(at) * 65_536 + view.getUint16(at + 4);
    if (view.getUint8(at + 6) >> 4 !== 7 || madeMs < sinceMs || madeMs > now) return true;
  }
  return false;
}

/** Marks for rewriting each cell of a link column whose stored UUIDs name a row that `target` adds. */
export function withStaleLinksMarked(draft: Draft, column: number, target: Draft): Draft {
  const cell = draft.sources[column]!;
  if (cell < 0) return draft;
  const firstAdded = storedRowCount(target);
  const rows: number[] = [];
  let start = 0;
  for (const file of draft.files) {
    const vector = file.column(cell);
    const found = target.table.findAll(ID_COLUMN, linksIn(vector));
    for (let row = 0, link = 0; row < vector.length; row++) {
      const end = vector.kind === "list" ? vector.offsets[row + 1]! : row + 1;
      for (; link < end; link++) if (found[link]! >= firstAdded) rows.push(start + row);
    }
    start += file.rowCount;
  }
  if (rows.length === 0) return draft;
  return {
    ...draft,
    update: { rows: Int32Array.from(rows), cells: [cell], earlier: draft.update },
  };
}

import { NO_ROW, type Table, type Transaction, type View } from "../columns/source.ts";
import { targetOf } from "../columns/types.ts";
import { liveRows } from "./export.ts";
import { mapLinks } from "./links.ts";
import type { Pace } from "./pace.ts";

/** Each row's number once the deleted rows are gone, or undefined if there are none. */
function newNumbers(table: Table): Int32Array | undefined {
  if (table.deletedCount === 0) return undefined;
  const numbers = new Int32Array(table.rowCount).fill(NO_ROW);
  let next = 0;
  for (const rows of liveRows(table)) for (const row of rows) numbers[row] = next++;
  return numbers;
}

/**
 * Replaces all that `to` holds with the schema and live rows of `from`, packed and renumbered.
 * This is vacuum when the two are one, and otherwise a backup, a restore or a conversion.
 * Returns the number of rows.
 */
export async function copyAll(from: View, to: Transaction, pace: Pace): Promise<number> {
  const { schema } = from;
  const tables = schema.structs.map(({ name }) => from.table(name));
  const numbers = new Map(tables.map((table) => [table.struct.name, newNumbers(table)]));
  to.apply({ kind: "schema", schema, origins: new Map() });
  let count = 0;
  for (const table of tables) {
    const { name, members } = table.struct;
    for (const rows of liveRows(table)) {
      const columns = members.map(({ type, backLink }, column) => {
        if (backLink !== undefined) return null;
        const vector = table.gather(column, rows);
        const renumbered = numbers.get(targetOf(type) ?? "");
        return renumbered === undefined ? vector : mapLinks(vector, (row) => renumbered[row]!);
      });
      to.apply({ kind: "insert", struct: name, columns });
      count += rows.length;
      await pace.step();
    }
  }
  return count;
}

import { valueAt } from "../../lib/columns/vector.ts";
import type { Flattener } from "../../lib/sources/datastor/flatten.ts";
import type { Slot } from "../../lib/sources/datastor/layout.ts";
import { printable } from "../../lib/text/printable.ts";
import { cellText } from "../formats/table_cells.ts";
import { styled } from "../terminal.ts";

/** Each record on one line as `name: value` pairs, without its nulls. */
export function recordLines(columns: Flattener, slots: readonly Slot[]): string[] {
  const batch = columns.batch(slots);
  const labels = columns.fields.map(({ name }) => styled("dim", `${printable(name)}:`));
  return slots.map((_, row) =>
    columns.fields.flatMap(({ type }, i) => {
      const value = valueAt(batch.columns[i]!, row);
      return value === null ? [] : [`${labels[i]} ${cellText(type, value, "misleading")}`];
    }).join("  ")
  );
}

import { valueAt } from "../../../lib/columns/vector.ts";
import { Flattener } from "../../../lib/sources/datastor/flatten.ts";
import type { Layout, Slot } from "../../../lib/datastor/format/layout.ts";
import { printable } from "../../../lib/text/printable.ts";
import { cellText } from "../../output/table_cells.ts";
import { styled } from "../../output/terminal.ts";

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

/** Returns a function that gives the parts of a record's value on one line, without their names. */
export function valueSummary(layout: Layout): (slot: Slot) => string {
  const columns = new Flattener("all");
  columns.addValue(layout);
  const known = new WeakMap<Slot, string>();
  return (slot) => {
    if (!known.has(slot)) {
      const values = columns.batch([slot]).columns.map((vector) => valueAt(vector, 0));
      const parts = columns.fields.flatMap(({ type }, i) =>
        values[i] === null ? [] : [cellText(type, values[i]!, "none")]
      );
      known.set(slot, parts.join(", "));
    }
    return known.get(slot)!;
  };
}

// Keeps key columns in step with their members, whoever writes those.
import { keyColumns, keyVector } from "../../../columns/keys/key_columns.ts";
import type { Struct } from "../../../columns/schema.ts";
import { rowsFrom } from "../../../columns/selection.ts";
import type { Origin, View } from "../../../columns/source.ts";
import type { Vector } from "../../../columns/vector.ts";
import type { RowChange } from "../format/delta.ts";

/** A change with the keys that follow from it, in place of any that it had. */
export function withKeys(view: View, change: RowChange): RowChange {
  const table = view.table(change.struct);
  const { struct, rowCount } = table;
  const keys = keyColumns(struct);
  if (keys.length === 0 || change.kind === "delete") return change;
  const rows = change.kind === "update" ? change.rows : undefined;
  const columns = [...change.columns];
  const read = (column: number): Vector => columns[column] ?? table.gather(column, rows!);
  for (const column of keys) {
    const isTouched = struct.members[column]!.keyOf!.some((own) => columns[own]);
    if (isTouched) {
      columns[column] = keyVector(view, struct, column, read, (i) => rows?.[i] ?? rowCount + i);
    }
  }
  return { ...change, columns };
}

/** An origin's columns, with each key column that the old struct has ready, and -1 for the others. */
export function withKeptKeys(old: Struct, struct: Struct, { columns }: Origin): number[] {
  const spell = ({ members }: Struct, own: readonly number[], numbers = own): string =>
    own.map((column, i) => `${numbers[i]} ${"nocase" in members[column]!.type}`).join();
  return struct.members.map(({ keyOf }, column) => {
    if (keyOf === undefined) return columns[column]!;
    const wanted = spell(struct, keyOf, keyOf.map((own) => columns[own]!));
    return keyColumns(old).find((own) => spell(old, old.members[own]!.keyOf!) === wanted) ?? -1;
  });
}

/** The changes that fill a table's new key columns, which `withKeptKeys` gave as -1. */
export function* keyFillings(
  view: View,
  struct: Struct,
  kept: readonly number[],
): Generator<RowChange> {
  const table = view.table(struct.name);
  const fresh = keyColumns(struct).filter((column) => kept[column]! < 0);
  for (const segment of fresh.length === 0 ? [] : table.segments) {
    const { start, length } = segment;
    const rows = rowsFrom(start, length).filter((row) => !table.isDeleted(row));
    if (rows.length === 0) continue;
    const columns = struct.members.map((_, column) =>
      fresh.includes(column)
        ? keyVector(view, struct, column, (own) => table.gather(own, rows), (i) => rows[i]!)
        : null
    );
    yield { kind: "update", struct: struct.name, rows, columns };
  }
}

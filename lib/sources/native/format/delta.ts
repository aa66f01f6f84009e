// Small writes, as the log keeps them until they are folded into segments.
import type { ArrayEdit, Change } from "../../../columns/source.ts";
import type { Value } from "../../../columns/types.ts";
import { valueAt } from "../../../columns/vector.ts";
import type { ColumnTable, Edits } from "../../table/column_table.ts";

export type RowChange = Exclude<Change, { kind: "schema" }>;

/** For each column, its values in the rows concerned, or null if it is not written. */
type Cells = readonly (readonly Value[] | null)[];

/**
 * `table` is the struct's position in the schema. An insert's `first` row follows from the steps
 * before it, and is stored so that recovery can go on past a lost commit.
 */
export type DeltaStep =
  | readonly [kind: "insert", table: number, count: number, cells: Cells, first: number]
  | readonly [kind: "update", table: number, rows: readonly number[], cells: Cells]
  | readonly [kind: "delete", table: number, rows: readonly number[]]
  | readonly [
    kind: "edit",
    table: number,
    rows: readonly number[],
    column: number,
    edits: readonly (readonly ArrayEdit[])[],
  ];

export function changedRows(change: RowChange): number {
  return change.kind === "insert" ? change.columns[0]!.length : change.rows.length;
}

export function stepOf(change: RowChange, table: number, rowCount: number): DeltaStep {
  if (change.kind === "delete") return ["delete", table, Array.from(change.rows)];
  const cells = change.columns.map((vector) => {
    if (vector === null) return null;
    const values: Value[] = [];
    for (let row = 0; row < vector.length; row++) values.push(valueAt(vector, row));
    return values;
  });
  return change.kind === "insert"
    ? ["insert", table, changedRows(change), cells, rowCount]
    : ["update", table, Array.from(change.rows), cells];
}

export function stepRows([, , rows]: DeltaStep): number {
  return typeof rows === "number" ? rows : rows.length;
}

/** The tables after some steps. Each table is patched once, however many steps touch it. */
export function applySteps(
  tables: readonly ColumnTable[],
  steps: readonly DeltaStep[],
): ColumnTable[] {
  const byTable: (Required<Edits> | undefined)[] = [];
  for (const step of steps) {
    const edits: Required<Edits> = byTable[step[1]] ??= {
      added: 0,
      cells: new Map(),
      arrays: new Map(),
      deleted: [],
    };
    if (step[0] === "delete") { for (const row of step[2]) edits.deleted.push(row); }
    else if (step[0] === "edit") {
      const [, , rows, column, lists] = step;
      const target = columnIn(edits.arrays, column);
      rows.forEach((row, i) => {
        if (!target.has(row)) target.set(row, []);
        for (const edit of lists[i]!) target.get(row)!.push(edit);
      });
    } else {
      const [, table, rows, cells] = step;
      const firstNew = tables[table]!.rowCount + edits.added;
      if (typeof rows === "number") edits.added += rows;
      cells.forEach((values, column) => {
        if (values === null) return;
        const [target, edited] = [columnIn(edits.cells, column), edits.arrays.get(column)];
        values.forEach((value, i) => {
          const row = typeof rows === "number" ? firstNew + i : rows[i]!;
          target.set(row, value);
          edited?.delete(row);
        });
      });
    }
  }
  return tables.map((table, index) => byTable[index] ? table.patch(byTable[index]) : table);
}

function columnIn<T>(columns: Map<number, Map<number, T>>, column: number): Map<number, T> {
  if (!columns.has(column)) columns.set(column, new Map());
  return columns.get(column)!;
}

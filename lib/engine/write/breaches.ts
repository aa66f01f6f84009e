// Counting the stored rows that break a rule, for a migration and for `verify`.
import type { Table, View } from "../../columns/source.ts";
import { strays } from "../../columns/text_rules.ts";
import { targetOf } from "../../columns/types.ts";
import { isNull, type Vector } from "../../columns/vector.ts";
import type { Check } from "../../ziql/bind/write/checks.ts";
import { liveRows } from "../export.ts";
import { withoutDeleted } from "../links.ts";
import type { Pace } from "../pace.ts";
import { finish } from "../task.ts";
import { failing } from "./constraints.ts";

/** Adds up what `count` gives for the live rows of each segment. */
export async function countRows(
  table: Table,
  pace: Pace,
  count: (rows: Int32Array) => number | Promise<number>,
): Promise<number> {
  let sum = 0;
  for (const rows of liveRows(table)) {
    sum += await count(rows);
    await pace.step();
  }
  return sum;
}

export function countWhere(length: number, holds: (index: number) => boolean): number {
  let count = 0;
  for (let i = 0; i < length; i++) if (holds(i)) count++;
  return count;
}

export function countNulls(vector: Vector): number {
  return countWhere(vector.length, (i) => isNull(vector, i));
}

/** A column as a query reads it, where a link to a deleted entity is null. */
export function liveValues(view: View, table: Table, column: number, rows: Int32Array): Vector {
  const target = targetOf(table.struct.members[column]!.type);
  const values = table.gather(column, rows);
  return target === undefined ? values : withoutDeleted(values, view.table(target));
}

/** The rows with a text that its enum does not allow. */
export function countStrays(table: Table, column: number, pace: Pace): Promise<number> {
  const { type } = table.struct.members[column]!;
  return countRows(
    table,
    pace,
    (rows) => new Set(strays(type, table.gather(column, rows)).map(({ row }) => row)).size,
  );
}

export function countFailing(view: View, table: Table, check: Check, pace: Pace): Promise<number> {
  return countRows(
    table,
    pace,
    async (rows) => (await finish(failing(view, check, rows), pace)).length,
  );
}

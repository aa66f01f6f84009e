// Adding and changing rows that are known, and checking what was written.
import { builderFor } from "../../columns/builder.ts";
import { take } from "../../columns/copy/take.ts";
import { intVector } from "../../columns/numbers.ts";
import { ID_COLUMN, type Struct } from "../../columns/schema.ts";
import { bySegment, everyRow, zeros } from "../../columns/selection.ts";
import type { Transaction, View } from "../../columns/source.ts";
import type { Vector } from "../../columns/vector.ts";
import { checkEnums } from "../../plan/broken_rules.ts";
import type { Edit, Slot } from "../../plan/tree.ts";
import { LIMITS } from "../../text/limits.ts";
import { newOrderedUuids } from "../../text/uuid.ts";
import { defaultValue } from "../../ziql/bind/literals/stored_value.ts";
import type { Execution } from "../execution.ts";
import { fixedValue } from "../expression/fixed.ts";
import { Frame } from "../frame.ts";
import type { Task } from "../task.ts";
import { type ColumnEdit, columnEdit } from "./column_edits.ts";
import { checkRequired, checkUnique, runChecks } from "./constraints.ts";
import type { Offered, Places } from "./offered.ts";
import { bytesOf, Destination } from "./stored.ts";

/** A write of up to this many rows stays one change, whatever segments it touches. */
const SMALL_WRITE_ROWS = 4096;

/** A vector for each column that is written. */
export type Columns = (Vector | null)[];

export function newIds(count: number): Vector {
  return { kind: "uuid", length: count, valid: null, bytes: newOrderedUuids(count) };
}

export function givesIds(rows: Offered): boolean {
  return everyRow(rows.length).some((index) => rows.cell(ID_COLUMN, index) !== undefined);
}

function* newColumn(
  execution: Execution,
  to: Destination,
  rows: Offered,
  now: number,
): Task<Vector> {
  const { struct, column } = to;
  const fresh = column === ID_COLUMN ? newIds(rows.length) : undefined;
  if (fresh && !givesIds(rows)) return fresh;
  const builder = builderFor(to.type, rows.length);
  let bytes = 0;
  for (let i = 0; i < rows.length; i++) {
    const cell = rows.cell(column, i);
    if (execution.isDue(0)) yield;
    if (cell !== undefined) {
      const given = rows.value(column, i);
      const value = to.convert(
        cell,
        given === undefined ? yield* fixedValue(execution, cell.value) : given,
      );
      if ((bytes += bytesOf(value)) > LIMITS.chunkBytes) throw to.tooLarge(i + 1, cell.span);
      builder.push(value);
    } else if (fresh) builder.pushRow(fresh, i);
    else builder.push(defaultValue(struct.members[column]!, now));
  }
  return builder.finish();
}

/** The values of the rows that an ADD offers, defaults and new ids included. */
export function* newColumns(
  execution: Execution,
  struct: Struct,
  rows: Offered,
  now: number,
): Task<Columns> {
  const { places } = rows;
  const columns: Columns = [];
  for (const [column, { backLink, keyOf }] of struct.members.entries()) {
    const to = new Destination(execution, struct, column);
    const vector = backLink ?? keyOf ? null : yield* newColumn(execution, to, rows, now);
    columns.push(vector);
    if (vector === null) continue;
    checkRequired(struct, column, vector, (i) => places(column, i));
    checkEnums(struct, column, vector, (i) => places(column, i));
  }
  return columns;
}

function* slicesOf(rows: Int32Array, segmentBits: number): Generator<[Int32Array, from: number]> {
  if (rows.length <= SMALL_WRITE_ROWS) return yield [rows, 0];
  for (const [, from, to] of bySegment(rows, segmentBits)) yield [rows.subarray(from, to), from];
}

/** Edits some ascending rows, which are `slot`. `beside` has other slots' values for each of them. */
export function* editRows(
  execution: Execution,
  struct: Struct,
  rows: Int32Array,
  { slot, edits }: { readonly slot: Slot; readonly edits: readonly Edit[] },
  beside: readonly (readonly [slot: number, Vector])[] = [],
): Task {
  const { arena, context: { view, source } } = execution;
  const byColumn = Map.groupBy(edits, ({ column }) => column);
  const editors = new Map<number, ColumnEdit>();
  for (const [column, own] of byColumn) {
    const to = new Destination(execution, struct, column);
    editors.set(column, yield* columnEdit(execution, to, own));
  }
  if (rows.length === 0 || edits.length === 0) return;
  for (const [slice, from] of slicesOf(rows, execution.table(struct.name).segmentBits)) {
    const mark = arena.mark();
    const slots = new Map().set(slot.id, intVector(slice));
    for (const [id, vector] of beside) {
      slots.set(id, take(vector, everyRow(from + slice.length).subarray(from)));
    }
    const frame = new Frame({ owners: zeros(slice.length), columns: slots });
    const columns: Columns = struct.members.map(() => null);
    for (const [column, edit] of editors) columns[column] = yield* edit(slice, frame);
    columns.forEach((vector, column) => {
      if (vector === null) return;
      const { start, end } = byColumn.get(column)!.at(-1)!.span;
      checkRequired(struct, column, vector, () => source.place(start, end));
    });
    (view as Transaction).apply({ kind: "update", struct: struct.name, rows: slice, columns });
    arena.release(mark);
    yield;
  }
}

/** Checks some ascending rows, once all of a step's are written. `unique` are the columns that may
 * now repeat, and `isWritten` is as in `runChecks`. */
export function* checkRows(
  view: View,
  struct: Struct,
  rows: Int32Array,
  places: Places,
  unique: readonly number[],
  isWritten?: (column: number) => boolean,
): Task {
  const table = view.table(struct.name);
  for (const [slice, from] of slicesOf(rows, table.segmentBits)) {
    for (const column of unique) {
      const given = struct.members[column]!.keyOf?.find(isWritten ?? (() => true)) ?? column;
      checkUnique(table, column, slice, (i) => places(given, from + i));
    }
    yield* runChecks(view, struct, slice, (column, i) => places(column, from + i), isWritten);
  }
}

// ADD, UPDATE and DELETE. Each reads the rows as they were, changes them, then checks its constraints.
import { builderFor } from "../../columns/builder.ts";
import { intVector } from "../../columns/numbers.ts";
import { findStruct, ID_COLUMN, type Struct } from "../../columns/schema.ts";
import { bySegment, rowsFrom, zeros } from "../../columns/selection.ts";
import type { Transaction } from "../../columns/source.ts";
import type { Vector } from "../../columns/vector.ts";
import type { Add, Delete, NewRow, Span, Update } from "../../plan/tree.ts";
import { LIMITS } from "../../text/limits.ts";
import type { Place } from "../../text/place.ts";
import { newOrderedUuids } from "../../text/uuid.ts";
import { defaultValue } from "../../ziql/bind/stored_value.ts";
import type { Execution } from "../execution.ts";
import { fixedValue, givenValue } from "../expression/fixed.ts";
import { Frame } from "../frame.ts";
import { collect } from "../statement/grab.ts";
import { distinctRows, rowsOf } from "../links.ts";
import type { Task } from "../task.ts";
import { type ColumnEdit, columnEdit } from "./column_edits.ts";
import { checkRequired, checkUnique, checkUnreferenced } from "./constraints.ts";
import { bytesOf, Destination } from "./stored.ts";

/** A write of up to this many rows stays one change, whatever segments it touches. */
const SMALL_WRITE_ROWS = 4096;

function placeOf({ context }: Execution, { start, end }: Span): Place {
  return context.source.place(start, end);
}

export function newIds(count: number): Vector {
  return { kind: "uuid", length: count, valid: null, bytes: newOrderedUuids(count) };
}

function* newColumn(
  execution: Execution,
  to: Destination,
  rows: readonly NewRow[],
  now: number,
): Task<Vector> {
  const { struct, column } = to;
  const fresh = column === ID_COLUMN ? newIds(rows.length) : undefined;
  if (fresh && rows.every(({ cells }) => cells[column] === undefined)) return fresh;
  const builder = builderFor(to.type, rows.length);
  let bytes = 0;
  for (const [i, { cells }] of rows.entries()) {
    const cell = cells[column];
    if (execution.isDue(0)) yield;
    if (cell !== undefined) {
      const value = to.convert(
        cell,
        givenValue(execution, cell.value) ?? (yield* fixedValue(execution, cell.value)),
      );
      if ((bytes += bytesOf(value)) > LIMITS.chunkBytes) throw to.tooLarge(i + 1, cell.span);
      builder.push(value);
    } else if (fresh) builder.pushRow(fresh, i);
    else builder.push(defaultValue(struct.members[column]!, now));
  }
  return builder.finish();
}

function* add(execution: Execution, struct: Struct, { rows }: Add, now: number): Task<Int32Array> {
  const view = execution.context.view as Transaction;
  const at = (column: number) => (i: number): Place =>
    placeOf(execution, (rows[i]!.cells[column] ?? rows[i]!).span);
  const columns: (Vector | null)[] = [];
  for (const [column, { backLink }] of struct.members.entries()) {
    const to = new Destination(execution, struct, column);
    const vector = backLink === undefined ? yield* newColumn(execution, to, rows, now) : null;
    if (vector !== null) checkRequired(struct, column, vector, at(column));
    columns.push(vector);
  }
  const first = view.table(struct.name).rowCount;
  view.apply({ kind: "insert", struct: struct.name, columns });
  columns.forEach((vector, column) => {
    const isFresh = column === ID_COLUMN && rows.every(({ cells }) => cells[column] === undefined);
    if (vector !== null && !isFresh) {
      checkUnique(view.table(struct.name), column, vector, at(column));
    }
  });
  return rowsFrom(first, rows.length);
}

function* targetsOf(execution: Execution, step: Update | Delete): Task<Int32Array> {
  const [, [entities]] = yield* collect(execution, step, [step.slot]);
  return distinctRows(rowsOf(entities!), execution.table(step.struct).rowCount);
}

function* slicesToChange(rows: Int32Array, segmentBits: number): Generator<Int32Array> {
  if (rows.length <= SMALL_WRITE_ROWS) return yield rows;
  for (const [, from, to] of bySegment(rows, segmentBits)) yield rows.subarray(from, to);
}

function* update(execution: Execution, struct: Struct, step: Update): Task<Int32Array> {
  const { arena } = execution;
  const view = execution.context.view as Transaction;
  const rows = yield* targetsOf(execution, step);
  const byColumn = Map.groupBy(step.edits, ({ column }) => column);
  const editors = new Map<number, ColumnEdit>();
  for (const [column, own] of byColumn) {
    editors.set(
      column,
      yield* columnEdit(execution, new Destination(execution, struct, column), own),
    );
  }
  if (rows.length === 0) return rows;
  const at = (column: number) => (): Place =>
    placeOf(execution, byColumn.get(column)!.at(-1)!.span);
  const slices = [...slicesToChange(rows, execution.table(struct.name).segmentBits)];
  for (const slice of slices) {
    const mark = arena.mark();
    const frame = new Frame({
      owners: zeros(slice.length),
      columns: new Map().set(step.slot.id, intVector(slice)),
    });
    const columns: (Vector | null)[] = struct.members.map(() => null);
    for (const [column, edit] of editors) columns[column] = yield* edit(slice, frame);
    columns.forEach((vector, column) =>
      vector && checkRequired(struct, column, vector, at(column))
    );
    view.apply({ kind: "update", struct: struct.name, rows: slice, columns });
    arena.release(mark);
    yield;
  }
  const table = view.table(struct.name);
  for (const column of byColumn.keys()) {
    if (!struct.members[column]!.unique) continue;
    for (const slice of slices) checkUnique(table, column, table.gather(column, slice), at(column));
  }
  return rows;
}

function* remove(execution: Execution, struct: Struct, step: Delete): Task<Int32Array> {
  const view = execution.context.view as Transaction;
  const rows = yield* targetsOf(execution, step);
  if (rows.length === 0) return rows;
  view.apply({ kind: "delete", struct: struct.name, rows });
  checkUnreferenced(view, struct, rows, () => placeOf(execution, step.span));
  return rows;
}

/** Runs a write on a view that is a transaction, and returns the rows that it touched, in insertion order. */
export function write(
  execution: Execution,
  step: Add | Update | Delete,
  now: number,
): Task<Int32Array> {
  const struct = findStruct(execution.context.view.schema, step.struct)!;
  if (step.kind === "add") return add(execution, struct, step, now);
  return step.kind === "update" ? update(execution, struct, step) : remove(execution, struct, step);
}

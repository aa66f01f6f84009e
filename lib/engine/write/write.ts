// ADD, UPDATE and DELETE. Each reads the rows as they were, changes them, then checks its constraints.
import { findStruct, ID_COLUMN, type Struct } from "../../columns/schema.ts";
import { rowsFrom, zeros } from "../../columns/selection.ts";
import type { Transaction } from "../../columns/source.ts";
import type { Add, Delete, Span, Update } from "../../plan/tree.ts";
import type { Place } from "../../text/place.ts";
import type { Execution } from "../execution.ts";
import { collect } from "../statement/grab.ts";
import { distinctRows, rowsOf } from "../links.ts";
import type { Task } from "../task.ts";
import { uniqueAmong } from "./constraints.ts";
import { deleteRows } from "./delete.ts";
import { offeredBy, type Places } from "./offered.ts";
import { checkRows, editRows, givesIds, newColumns } from "./rows.ts";
import { upsert } from "./upsert.ts";

function placeOf({ context }: Execution, { start, end }: Span): Place {
  return context.source.place(start, end);
}

function* add(execution: Execution, struct: Struct, step: Add, now: number): Task<Int32Array> {
  const view = execution.context.view as Transaction;
  const tuples = yield* offeredBy(execution, struct, step);
  if (tuples.length === 0) return zeros(0);
  const { places } = tuples;
  const columns = yield* newColumns(execution, struct, tuples, now);
  // An upsert has looked its own key up already.
  const unique = uniqueAmong(struct, (column) => column !== ID_COLUMN || givesIds(tuples))
    .filter((column) => column !== step.conflict?.column);
  if (step.conflict === undefined) {
    const rows = rowsFrom(view.table(struct.name).rowCount, tuples.length);
    view.apply({ kind: "insert", struct: struct.name, columns });
    yield* checkRows(view, struct, rows, places, unique);
    return rows;
  }
  const [rows, writers] = yield* upsert(execution, struct, step, tuples, columns);
  if (writers.length === 0) return rows;
  const lastWriters = new Map(writers.map((index) => [rows[index]!, index]));
  const written = Int32Array.from(lastWriters.keys()).sort();
  const ofWriter: Places = (column, i) => places(column, lastWriters.get(written[i]!)!);
  yield* checkRows(view, struct, written, ofWriter, unique);
  return rows;
}

function* targetsOf(execution: Execution, step: Update | Delete): Task<Int32Array> {
  const [, [entities]] = yield* collect(execution, step, [step.slot]);
  return distinctRows(rowsOf(entities!), execution.table(step.struct).rowCount);
}

function* update(execution: Execution, struct: Struct, step: Update): Task<Int32Array> {
  const rows = yield* targetsOf(execution, step);
  yield* editRows(execution, struct, rows, step);
  if (rows.length === 0) return rows;
  const spans = new Map<number | undefined, Span>(step.edits.map((own) => [own.column, own.span]));
  const isWritten = (column: number): boolean => spans.has(column);
  const places: Places = (column) => placeOf(execution, spans.get(column)!);
  const unique = uniqueAmong(struct, isWritten);
  yield* checkRows(execution.context.view, struct, rows, places, unique, isWritten);
  return rows;
}

function* remove(execution: Execution, struct: Struct, step: Delete): Task<Int32Array> {
  const rows = yield* targetsOf(execution, step);
  if (rows.length > 0) {
    yield* deleteRows(execution, struct, rows, () => placeOf(execution, step.span));
  }
  return rows;
}

/**
 * Runs a write on a view that is a transaction, and returns the rows that it touched: in insertion
 * order, or for an ADD one for each tuple.
 */
export function write(
  execution: Execution,
  step: Add | Update | Delete,
  now: number,
): Task<Int32Array> {
  const struct = findStruct(execution.context.view.schema, step.struct)!;
  if (step.kind === "add") return add(execution, struct, step, now);
  return step.kind === "update" ? update(execution, struct, step) : remove(execution, struct, step);
}

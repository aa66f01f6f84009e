// ADD, UPDATE and DELETE. Each reads all that it needs, then changes, then checks its constraints.
import { builderFor, repeated } from "../../columns/builder.ts";
import { ID_COLUMN, type Struct } from "../../columns/schema.ts";
import { bySegment, rowsFrom } from "../../columns/selection.ts";
import { NO_ROW, type Transaction } from "../../columns/source.ts";
import { emptyValue, type MemberType, targetOf, type Value } from "../../columns/types.ts";
import { valueAt, type Vector } from "../../columns/vector.ts";
import { ZiqError } from "../../text/error.ts";
import { LIMITS } from "../../text/limits.ts";
import type { Place, SourceText } from "../../text/place.ts";
import { counted } from "../../text/printable.ts";
import { newOrderedUuids } from "../../text/uuid.ts";
import { defaultValue } from "../../ziql/bind/write.ts";
import type { Assignment, BoundQuery, EntitySet, NewRow, Stored } from "../../ziql/bind/bound.ts";
import { type Span, spellName } from "../../ziql/syntax/lexer.ts";
import { memberLabel } from "../../ziql/bind/scope.ts";
import * as edits from "./cell_edits.ts";
import { checkRequired, checkUnique, checkUnreferenced } from "./constraints.ts";
import { editedInPlace } from "./long_arrays.ts";
import type { Execution } from "../execution.ts";
import { withoutDeleted } from "../links.ts";
import { findRows, rowsOfIds } from "../sets.ts";

export interface Writing extends Execution {
  readonly view: Transaction;
  readonly source: SourceText;
  readonly now: number;
}

function placeOf({ source }: Writing, { start, end }: Span): Place {
  return source.place(start, end);
}

export function newIds(count: number): Vector {
  return { kind: "uuid", length: count, valid: null, bytes: newOrderedUuids(count) };
}

/** The entities that a write links to. Here, unlike in a filter, a UUID must name one. */
async function linkTargets(writing: Writing, set: EntitySet): Promise<Int32Array> {
  const { origin, start: { struct } } = set;
  if (origin === undefined || !("ids" in origin)) return await findRows(writing, set);
  const rows = rowsOfIds(writing, struct, origin.ids);
  const unknown = origin.ids[rows.indexOf(NO_ROW)];
  if (unknown === undefined) return Int32Array.from(new Set(rows));
  throw new ZiqError(
    "constraint",
    `cannot link ${origin.label}: no ${spellName(struct.name)} has the id ${unknown.id}`,
    placeOf(writing, unknown),
  );
}

async function valueToStore(writing: Writing, type: MemberType, stored: Stored): Promise<Value> {
  if ("value" in stored) return stored.value;
  const { set } = stored;
  if (type.kind === "array") return Array.from(await linkTargets(writing, set));
  const first = set.steps.length > 0
    ? set
    : { ...set, start: { ...set.start, limit: Math.min(1, set.start.limit) } };
  return (await linkTargets(writing, first))[0] ?? null;
}

/** Roughly what a value takes while it is being written. */
function bytesOf(value: Value): number {
  if (Array.isArray(value)) return value.reduce((sum: number, item) => sum + bytesOf(item), 0);
  return typeof value === "string" ? value.length : 8;
}

function tooLarge(writing: Writing, label: string, rows: number, span: Span): ZiqError {
  const limit = `${LIMITS.chunkBytes / 2 ** 20} MiB for ${counted(rows, "row")}`;
  const reason = `${label} would take more than the limit of ${limit}`;
  return new ZiqError("limit", reason, placeOf(writing, span));
}

async function newColumn(
  writing: Writing,
  struct: Struct,
  column: number,
  rows: readonly NewRow[],
): Promise<Vector> {
  const member = struct.members[column]!;
  const fresh = column === ID_COLUMN ? newIds(rows.length) : undefined;
  if (fresh && rows.every(({ cells }) => cells[column] === undefined)) return fresh;
  const builder = builderFor(member.type, rows.length);
  let bytes = 0;
  for (const [i, { cells }] of rows.entries()) {
    const cell = cells[column];
    if (i % 1024 === 1023) await writing.pace.step();
    if (cell !== undefined) {
      const value = "value" in cell ? cell.value : await valueToStore(writing, member.type, cell);
      if ((bytes += bytesOf(value)) > LIMITS.chunkBytes) {
        throw tooLarge(writing, memberLabel(struct, column), i + 1, cell);
      }
      builder.push(value);
    } else if (fresh) builder.pushRow(fresh, i);
    else builder.push(defaultValue(member, writing.now));
  }
  return builder.finish();
}

async function add(writing: Writing, struct: Struct, rows: readonly NewRow[]): Promise<Int32Array> {
  const { view } = writing;
  const at = (column: number) => (i: number): Place =>
    placeOf(writing, rows[i]!.cells[column] ?? rows[i]!);
  const columns: (Vector | null)[] = [];
  for (const [column, { backLink }] of struct.members.entries()) {
    const vector = backLink === undefined ? await newColumn(writing, struct, column, rows) : null;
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

async function cellEdit(
  writing: Writing,
  struct: Struct,
  assignment: Assignment,
): Promise<edits.CellEdit> {
  const { type } = struct.members[assignment.column]!;
  switch (assignment.kind) {
    case "arithmetic": {
      const { column, operator, by } = assignment;
      return edits.arithmetic(type.kind === "float", operator, by, (value) => {
        const reason = `overflow: ${memberLabel(struct, column)} cannot hold ${value} ${
          operator[0]
        } ${by}`;
        throw new ZiqError("constraint", reason, placeOf(writing, assignment));
      });
    }
    case "removeAt":
      return edits.removeAt(assignment.indexes);
    case "pop":
      return edits.pop;
  }
  const { kind, stored } = assignment;
  if (kind === "remove" && "set" in stored && stored.set.steps.length === 0) {
    const { skip, limit, order } = stored.set.start;
    const all = await linkTargets(writing, {
      ...stored.set,
      start: { ...stored.set.start, skip: 0, limit: Infinity },
    });
    return edits.removeSome(Array.from(all), order.length > 0, skip, limit);
  }
  const value = await valueToStore(writing, type, stored);
  if (kind === "set") return () => Array.isArray(value) ? [...value] : value;
  return (kind === "remove" ? edits.remove : edits.append)(value as readonly Value[]);
}

/** A function from some rows to their new values of one column, or to null once it has edited them itself. */
async function columnEdit(
  writing: Writing,
  struct: Struct,
  assignments: readonly Assignment[],
): Promise<(rows: Int32Array) => Vector | null> {
  const { column, kind } = assignments[0]!;
  const { type } = struct.members[column]!;
  const steps: edits.CellEdit[] = [];
  const target = targetOf(type);
  for (const [i, assignment] of assignments.entries()) {
    steps.push(await cellEdit(writing, struct, assignment));
    const endsAppends = assignment.kind === "append" && assignments[i + 1]?.kind !== "append";
    if (endsAppends && target !== undefined) steps.push(edits.withoutRepeats);
  }
  const edit: edits.CellEdit = (value) => steps.reduce((result, step) => step(result), value);
  const table = writing.view.table(struct.name);
  return (rows) => {
    // What an empty cell becomes is the least that every cell will hold.
    const least = edit(emptyValue(type));
    if (bytesOf(least) * rows.length > LIMITS.chunkBytes) {
      throw tooLarge(writing, memberLabel(struct, column), rows.length, assignments[0]!);
    }
    if (kind === "set") return repeated(type, least, rows.length);
    if (editedInPlace(writing.view, struct, column, rows, steps)) return null;
    const stored = table.gather(column, rows);
    const old = target === undefined ? stored : withoutDeleted(stored, writing.view.table(target));
    const builder = builderFor(type, rows.length);
    for (let i = 0; i < rows.length; i++) builder.push(edit(valueAt(old, i)));
    return builder.finish();
  };
}

/** Rows changed at a time: one whole segment, or a write so small that it stays one change. */
function* slicesToChange(rows: Int32Array, segmentBits: number): Generator<Int32Array> {
  if (rows.length <= 4096) return yield rows;
  for (const [, from, to] of bySegment(rows, segmentBits)) yield rows.subarray(from, to);
}

async function update(
  writing: Writing,
  set: EntitySet,
  assignments: readonly Assignment[],
): Promise<Int32Array> {
  const { view, pace } = writing;
  const { struct } = set.start;
  const rows = (await findRows(writing, set)).toSorted();
  const byColumn = Map.groupBy(assignments, ({ column }) => column);
  const editors: ((rows: Int32Array) => Vector | null)[] = [];
  for (const [column, own] of byColumn) editors[column] = await columnEdit(writing, struct, own);
  if (rows.length === 0) return rows;
  const at = (column: number) => (): Place => placeOf(writing, byColumn.get(column)!.at(-1)!);
  const slices = [...slicesToChange(rows, view.table(struct.name).segmentBits)];
  for (const slice of slices) {
    const columns = struct.members.map((_, column) => editors[column]?.(slice) ?? null);
    columns.forEach((vector, column) =>
      vector && checkRequired(struct, column, vector, at(column))
    );
    view.apply({ kind: "update", struct: struct.name, rows: slice, columns });
    await pace.step();
  }
  const table = view.table(struct.name);
  for (const column of byColumn.keys()) {
    if (!struct.members[column]!.unique) continue;
    for (const slice of slices) checkUnique(table, column, table.gather(column, slice), at(column));
  }
  return rows;
}

async function remove(writing: Writing, set: EntitySet, span: Span): Promise<Int32Array> {
  const { struct } = set.start;
  const rows = (await findRows(writing, set)).toSorted();
  if (rows.length === 0) return rows;
  writing.view.apply({ kind: "delete", struct: struct.name, rows });
  await checkUnreferenced(writing, struct, rows, () => placeOf(writing, span));
  return rows;
}

/** Runs a write and returns the rows that it touched, in insertion order. */
export function write(
  writing: Writing,
  query: Exclude<BoundQuery, { kind: "grab" }>,
): Promise<Int32Array> {
  if (query.kind === "add") return add(writing, query.struct, query.rows);
  return query.kind === "update"
    ? update(writing, query.set, query.assignments)
    : remove(writing, query.set, query.span);
}

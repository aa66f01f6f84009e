// ADD ... ON: each row that is offered is added, or else meets the entity that has its key.
import { take } from "../../columns/copy/take.ts";
import { keyVector } from "../../columns/keys/key_columns.ts";
import { KeyTable } from "../../columns/keys/key_table.ts";
import { ID_COLUMN, type Struct } from "../../columns/schema.ts";
import { everyRow, oneRow, permuted } from "../../columns/selection.ts";
import type { Transaction } from "../../columns/source.ts";
import { isNull, type Vector } from "../../columns/vector.ts";
import type { Add, Conflict } from "../../plan/tree.ts";
import type { Execution } from "../execution.ts";
import { Interpreter } from "../interpreter.ts";
import type { Task } from "../task.ts";
import { checkUnique } from "./constraints.ts";
import type { Offered } from "./offered.ts";
import { type Columns, editRows } from "./rows.ts";

/**
 * The offered rows in groups that can each be written at once: the first with every key, then the
 * second, and so on. Where an edit could change what a later row meets, each is a group of its own.
 */
function rounds(keys: Vector, { isSerial }: Conflict): Int32Array[] {
  if (isSerial || keys.length === 1) return Array.from(everyRow(keys.length), oneRow);
  const { ids, fresh } = new KeyTable(1).add([keys]);
  const met = new Int32Array(fresh.length);
  const groups: number[][] = [];
  ids.forEach((id, i) => (groups[isNull(keys, i) ? 0 : met[id]!++] ??= []).push(i));
  return groups.map((group) => Int32Array.from(group));
}

function picked(vector: Vector | null, indexes: Int32Array): Vector | null {
  return vector === null || vector.length === 1 ? vector : take(vector, indexes);
}

/** `indexes` are the offered rows that met an entity, in the order of those. */
function replace(
  view: Transaction,
  struct: Struct,
  tuples: Offered,
  offered: Columns,
  indexes: Int32Array,
  rows: Int32Array,
): void {
  const table = view.table(struct.name);
  const setBy = (index: number): boolean[] => {
    const isSet = struct.members.map(({ updated }, column) =>
      column !== ID_COLUMN && (updated === true || tuples.cell(column, index) !== undefined)
    );
    // A field that is set makes the embedded structs around it present.
    for (let column = isSet.length - 1; column > 0; column--) {
      const { parent } = struct.members[column]!;
      if (isSet[column] && parent !== undefined) isSet[parent] = true;
    }
    // One that is made so takes its other fields' defaults.
    struct.members.forEach(({ parent }, column) => {
      if (parent === undefined || isSet[column] || !isSet[parent]) return;
      isSet[column] = table.cell(parent, rows[index]!) === null;
    });
    return isSet;
  };
  for (const group of Map.groupBy(indexes, (index) => setBy(index).join()).values()) {
    const [own, isSet] = [Int32Array.from(group), setBy(group[0]!)];
    const columns = offered.map((vector, column) => isSet[column] ? picked(vector, own) : null);
    if (!isSet.includes(true)) continue;
    view.apply({ kind: "update", struct: struct.name, rows: permuted(rows, own), columns });
  }
}

/** Returns the row that each offered one became or met, and the indexes of those that wrote. */
export function* upsert(
  execution: Execution,
  struct: Struct,
  step: Add,
  tuples: Offered,
  offered: Columns,
): Task<[rows: Int32Array, writers: number[]]> {
  const { context } = execution;
  const view = context.view as Transaction;
  const conflict = step.conflict!;
  const { column, action } = conflict;
  // A key with a null in it ends in a number that no row has.
  const keys = offered[column] ??
    keyVector(view, struct, column, (own) => offered[own]!, (i) => -1 - i);
  const rows = new Int32Array(keys.length);
  const writers: number[] = [];
  for (const round of rounds(keys, conflict)) {
    const table = view.table(struct.name);
    const found = table.findAll(column, picked(keys, round)!);
    const [added, met]: [number[], number[]] = [[], []];
    round.forEach((index, i) => {
      rows[index] = found[i]! < 0 ? table.rowCount + added.length : found[i]!;
      (found[i]! < 0 ? added : met).push(index);
      if (found[i]! < 0 || action !== "keep") writers.push(index);
    });
    if (added.length > 0) {
      const indexes = Int32Array.from(added);
      const columns = offered.map((vector) => picked(vector, indexes));
      view.apply({ kind: "insert", struct: struct.name, columns });
    }
    if (met.length > 0 && action !== "keep") {
      const indexes = Int32Array.from(met.sort((a, b) => rows[a]! - rows[b]!));
      if (action === "replace") replace(view, struct, tuples, offered, indexes, rows);
      else {
        // An execution keeps the tables that it first read, and this one must see the rounds before.
        using own = new Interpreter(context);
        const beside = action.offered.map(([from, { id }]) =>
          [id, picked(offered[from]!, indexes)!] as const
        );
        const edits = { slot: action.slot, edits: step.edits! };
        const edited = permuted(rows, indexes);
        yield* editRows(own, struct, edited, edits, beside);
        // The next row must find one entity at most.
        if (conflict.isSerial) {
          checkUnique(
            view.table(struct.name),
            column,
            edited,
            () => tuples.places(undefined, met[0]!),
          );
        }
      }
    }
    if (execution.isDue(round.length)) yield;
  }
  return [rows, writers];
}

// The rows that an ADD offers: its tuples, or the objects of a parameter.
import { ID_MEMBER, type Struct } from "../../columns/schema.ts";
import { targetOf, type Value } from "../../columns/types.ts";
import { valueAt } from "../../columns/vector.ts";
import { constant, OUTER } from "../../plan/build.ts";
import type { Add, GivenCells, Input, NewRow, Stored } from "../../plan/tree.ts";
import type { Place } from "../../text/place.ts";
import type { Execution } from "../execution.ts";
import { givenValue } from "../expression/fixed.ts";
import { collect } from "../statement/grab.ts";
import type { Task } from "../task.ts";

/** Where the statement gives a column of the row at an index, or else that row. */
export type Places = (column: number | undefined, index: number) => Place;

export interface Offered {
  readonly length: number;
  readonly places: Places;
  /** Undefined where the default applies. */
  cell(column: number, index: number): Stored | undefined;
  /** A cell's value, if it takes no work. */
  value(column: number, index: number): Value | undefined;
}

/** Each tuple that uses EACH as the tuples of values that it stands for. */
function* writtenOut(execution: Execution, tuples: readonly NewRow[]): Task<readonly NewRow[]> {
  if (tuples.every(({ plan }) => plan === undefined)) return tuples;
  const rows: NewRow[] = [];
  for (const { plan = OUTER, ...row } of tuples) {
    const given = row.cells.filter((cell) => cell !== undefined);
    const [length, vectors] = yield* collect(execution, { plan }, given.map(({ value }) => value));
    for (let i = 0; i < length; i++) {
      let next = 0;
      const cells = row.cells.map((cell) =>
        cell && { ...cell, value: constant(cell.value.type, valueAt(vectors[next++]!, i)) }
      );
      rows.push({ ...row, cells });
      if (execution.isDue(given.length)) yield;
    }
  }
  return rows;
}

function ofTuples(execution: Execution, rows: readonly NewRow[]): Offered {
  return {
    length: rows.length,
    places(column, index): Place {
      const { start, end } = (rows[index]!.cells[column ?? -1] ?? rows[index]!).span;
      return execution.context.source.place(start, end);
    },
    cell: (column, index) => rows[index]!.cells[column],
    value: (column, index) => givenValue(execution, rows[index]!.cells[column]!.value),
  };
}

function ofObjects(execution: Execution, struct: Struct, objects: Stored): Offered {
  const rows = givenValue(execution, objects.value) as readonly GivenCells[];
  // The cells of a column differ only in their values.
  const cells = struct.members.map(({ type }): Stored => {
    const value = constant(targetOf(type) === undefined ? type : ID_MEMBER.type, null);
    return { ...objects, value };
  });
  return {
    length: rows.length,
    places: (_, index) => ({ path: `${(objects.value as Input).name}[${index}]` }),
    cell: (column, index) => rows[index]![column] === undefined ? undefined : cells[column],
    value: (column, index) => rows[index]![column],
  };
}

export function* offeredBy(
  execution: Execution,
  struct: Struct,
  { rows, objects }: Add,
): Task<Offered> {
  return objects === undefined
    ? ofTuples(execution, yield* writtenOut(execution, rows))
    : ofObjects(execution, struct, objects);
}

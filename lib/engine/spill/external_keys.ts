// Finds rows by a column that is too long to hash in memory. Its values are sorted together with
// those that are wanted, which puts equal ones side by side.
import { compareCells } from "../../columns/compare.ts";
import { intVector } from "../../columns/numbers.ts";
import { everyRow } from "../../columns/selection.ts";
import { NO_ROW, SEVERAL_ROWS, type Table } from "../../columns/source.ts";
import { takeSelected } from "../../columns/copy/take.ts";
import {
  type Batch,
  type IntVector,
  isNull,
  type Vector,
  vectorBytes,
} from "../../columns/vector.ts";
import { INT } from "../../plan/build.ts";
import { livePositions } from "../operators/scan/scan.ts";
import type { Task } from "../task.ts";
import { ExternalSort } from "./external_sort.ts";
import { keyHashes } from "./key_hashes.ts";
import type { Memory } from "./memory.ts";

/** Values, each with a number that says where it came from. */
class NumberedValues implements Disposable {
  readonly #memory: Memory;
  readonly #sort: ExternalSort;

  constructor(memory: Memory, { struct }: Table, column: number) {
    this.#memory = memory;
    // A hash first, since values may have long beginnings in common.
    const types = [INT, struct.members[column]!.type, INT];
    this.#sort = new ExternalSort(memory, { types, descending: [false, false] });
  }

  /** Adds the values at some positions that are not null, each numbered `first` plus its position. */
  *add(vector: Vector, positions: Int32Array, first: number): Task {
    if (vector.valid !== null) positions = positions.filter((at) => !isNull(vector, at));
    if (positions.length === 0) return;
    const values = takeSelected(vector, positions);
    const numbers = new Float64Array(positions.length);
    for (let i = 0; i < numbers.length; i++) numbers[i] = first + positions[i]!;
    const hashes = keyHashes([values], values.length);
    yield* this.#sort.add([intVector(hashes), values, intVector(numbers)]);
    this.#memory.discard(vectorBytes(vector) * 2);
    yield;
  }

  /** Adds a column's values, numbered by their rows. */
  *addColumn(table: Table, column: number): Task {
    for (const segment of table.segments) {
      yield* this.add(segment.column(column), livePositions(segment), segment.start);
    }
  }

  /** Gives the numbers of each batch, and for each whether its value is the one before it again. */
  each(use: (numbers: Float64Array, repeats: Uint8Array) => Task | void): Task<unknown> {
    let last: Vector | undefined;
    return this.#sort.each(function* ({ length, columns }: Batch): Task {
      const [{ values: hashes }, values, numbers] = columns as [IntVector, Vector, IntVector];
      const repeats = new Uint8Array(length);
      repeats[0] = +(last !== undefined && compareCells(last, last.length - 1, values, 0) === 0);
      for (let i = 1; i < length; i++) {
        repeats[i] = +(hashes[i] === hashes[i - 1] && compareCells(values, i, values, i - 1) === 0);
      }
      last = values;
      yield* use(numbers.values as Float64Array, repeats) ?? [];
    });
  }

  [Symbol.dispose](): void {
    this.#sort[Symbol.dispose]();
  }
}

/** The first live row whose value is also in an earlier one, or `NO_ROW`. */
export function* firstRepeat(memory: Memory, table: Table, column: number): Task<number> {
  using values = new NumberedValues(memory, table, column);
  yield* values.addColumn(table, column);
  let first = Infinity;
  yield* values.each((rows, repeats) => {
    for (let i = 0; i < rows.length; i++) if (repeats[i] === 1) first = Math.min(first, rows[i]!);
  });
  return first === Infinity ? NO_ROW : first;
}

/** `Table.findAll` for many vectors. `use` is given the rows for each in turn. */
export function* findAllExternally(
  memory: Memory,
  table: Table,
  column: number,
  wanted: Iterable<Vector>,
  use: (rows: Int32Array) => void,
): Task {
  const { rowCount } = table;
  const lengths: number[] = [];
  using found = new ExternalSort(memory, { types: [INT, INT], descending: [false] });
  {
    using values = new NumberedValues(memory, table, column);
    yield* values.addColumn(table, column);
    let next = rowCount;
    for (const vector of wanted) {
      yield* values.add(vector, everyRow(vector.length), next);
      lengths.push(vector.length);
      next += vector.length;
    }
    let row = NO_ROW;
    yield* values.each(function* (numbers, repeats): Task {
      const [places, rows] = [new Float64Array(numbers.length), new Int32Array(numbers.length)];
      let count = 0;
      for (let i = 0; i < numbers.length; i++) {
        if (repeats[i] === 0) row = NO_ROW;
        if (numbers[i]! < rowCount) row = row === NO_ROW ? numbers[i]! : SEVERAL_ROWS;
        else {
          places[count] = numbers[i]! - rowCount;
          rows[count++] = row;
        }
      }
      if (count > 0) {
        yield* found.add([places, rows].map((own) => intVector(own.subarray(0, count))));
      }
    });
  }
  let [index, start] = [0, 0];
  let rows = new Int32Array(lengths[0] ?? 0).fill(NO_ROW);
  const giveRows = (): void => {
    use(rows);
    start += rows.length;
    rows = new Int32Array(lengths[++index] ?? 0).fill(NO_ROW);
  };
  yield* found.each(function* ({ length, columns }): Task {
    const [places, own] = columns.map((vector) => (vector as IntVector).values as Float64Array);
    for (let i = 0; i < length; i++) {
      while (places![i]! >= start + rows.length) yield giveRows();
      rows[places![i]! - start] = own![i]!;
    }
  });
  while (index < lengths.length) yield giveRows();
}

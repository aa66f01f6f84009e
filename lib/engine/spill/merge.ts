// Merges sorted runs a block at a time. Of the blocks at hand, the one that ends first gives a bound
// that no row still on disk comes before. So the rows up to it are next, and are sorted together.
import { compareCells, firstWhere } from "../../columns/compare.ts";
import { concatenated } from "../../columns/copy/growing.ts";
import { rowsFrom } from "../../columns/selection.ts";
import { sorting } from "../../columns/sort/sort.ts";
import { sharedRun } from "../../columns/copy/splice.ts";
import { take } from "../../columns/copy/take.ts";
import type { ValueType } from "../../columns/types.ts";
import { type Batch, isNull, type Vector } from "../../columns/vector.ts";
import type { Task } from "../task.ts";
import { tuning } from "../tuning.ts";
import { readBlock } from "./blocks.ts";
import type { Memory, SpillFile } from "./memory.ts";

/** The columns of some rows, of which the first few give their order. */
export interface Layout {
  readonly types: readonly ValueType[];
  readonly descending: readonly boolean[];
}

/** The blocks of a file from `start` to `end`, whose rows are in order. */
export interface Run {
  readonly start: number;
  readonly end: number;
}

export function orderOf({ descending }: Layout, { columns, length }: Batch): Task<Int32Array> {
  const keys = descending.map((descending, i) => ({ vector: columns[i]!, descending }));
  return sorting(keys, rowsFrom(0, length));
}

export function rowsAt({ columns }: Batch, rows: Int32Array): Batch {
  return { length: rows.length, columns: columns.map((vector) => take(vector, rows)) };
}

function between({ columns }: Batch, from: number, to: number): Batch {
  const part = (vector: Vector): Vector =>
    vector.kind === "list" || vector.kind === "struct"
      ? take(vector, rowsFrom(from, to - from))
      : sharedRun({ vector, from, to });
  return { length: to - from, columns: columns.map(part) };
}

interface Cursor {
  block: Batch;
  /** The first row of the block that has not been taken. */
  row: number;
  next: number;
  readonly end: number;
}

export class Merge {
  readonly #file: SpillFile;
  readonly #layout: Layout;
  readonly #memory: Memory;
  #cursors: Cursor[];
  /** Rows in order, of which those from `#given` on are still to be given. */
  #sorted: { readonly rows: Batch; readonly order: Int32Array } | undefined;
  #given = 0;
  #readBytes = 0;

  /** Ties go to the earlier run. A batch is cut short if its rows are large. */
  constructor(file: SpillFile, runs: readonly Run[], layout: Layout, memory: Memory) {
    this.#file = file;
    this.#layout = layout;
    this.#memory = memory;
    this.#cursors = runs.map(({ start, end }) => {
      const [block, next] = readBlock(file, start);
      return { block, row: 0, next, end };
    });
  }

  *next(): Task<Batch | undefined> {
    const left = (this.#sorted?.order.length ?? 0) - this.#given;
    if (left < tuning.batchRows && this.#cursors.length > 0) yield* this.#refill(left);
    const { rows, order } = this.#sorted!;
    const batch = order.subarray(this.#given, this.#given + tuning.batchRows);
    this.#given += batch.length;
    return batch.length === 0 ? undefined : rowsAt(rows, batch);
  }

  *#refill(length: number): Task {
    const last = this.#sorted;
    const pieces = length > 0 ? [rowsAt(last!.rows, last!.order.subarray(this.#given))] : [];
    this.#readBytes = 0;
    while (
      length < tuning.batchRows && this.#readBytes < this.#memory.assuredBytes &&
      this.#cursors.length > 0
    ) {
      length += this.#takeToBound(pieces);
      yield;
    }
    const columns = this.#layout.types.map((type, i) =>
      concatenated(type, pieces.map(({ columns }) => columns[i]!))
    );
    const rows = { length, columns };
    this.#sorted = { rows, order: yield* orderOf(this.#layout, rows) };
    this.#given = 0;
    // The blocks are copied, and then copied again in order.
    this.#memory.discard(this.#readBytes * 3);
  }

  /** Returns how many rows it added to `pieces`. */
  #takeToBound(pieces: Batch[]): number {
    const cursors = this.#cursors;
    const lowest = cursors.reduce((a, b) =>
      this.#compare(b.block, b.block.length - 1, a.block) < 0 ? b : a
    );
    const bound = lowest.block;
    let takesTies = true;
    let count = 0;
    for (const cursor of cursors) {
      const { block, row } = cursor;
      const isPast = (i: number): boolean => this.#compare(block, row + i, bound) >= +takesTies;
      const length = firstWhere(block.length - row, isPast);
      if (cursor === lowest) takesTies = false;
      if (length === 0) continue;
      pieces.push(between(block, row, cursor.row += length));
      count += length;
    }
    const { next, end } = lowest;
    if (next === end) this.#cursors = cursors.filter((cursor) => cursor !== lowest);
    else {
      [lowest.block, lowest.next] = readBlock(this.#file, next);
      lowest.row = 0;
      this.#readBytes += lowest.next - next;
    }
    return count;
  }

  /** Orders a row of one block and the last row of another. */
  #compare(block: Batch, row: number, other: Batch): number {
    const { descending } = this.#layout;
    const last = other.length - 1;
    for (let key = 0; key < descending.length; key++) {
      const [a, b] = [block.columns[key]!, other.columns[key]!];
      const nulls = +isNull(a, row) - +isNull(b, last);
      if (nulls !== 0) return nulls;
      const order = isNull(a, row) ? 0 : compareCells(a, row, b, last);
      if (order !== 0) return descending[key] ? -order : order;
    }
    return 0;
  }
}

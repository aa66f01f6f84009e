import { type Arena, HEAP } from "../../columns/memory/arena.ts";
import { concatenated } from "../../columns/copy/growing.ts";
import { intVector } from "../../columns/numbers.ts";
import { type Batch, isWide, type Vector } from "../../columns/vector.ts";
import { Pile } from "../pile.ts";
import type { Task } from "../task.ts";
import { tuning } from "../tuning.ts";
import { BlockWriter } from "./blocks.ts";
import { type Memory, sortingBytes, type SpillFile } from "./memory.ts";
import { type Layout, Merge, orderOf, rowsAt, type Run } from "./merge.ts";

/** More runs than this are first merged into fewer. */
const MOST_RUNS = 64;

const NO_WIDE_INTS: Vector = { ...intVector(new Float64Array(0)), wide: [] };

/** Gives rows in order, a batch at a time. */
interface Sorted {
  next(): Task<Batch | undefined>;
}

/**
 * A stable sort of any number of rows. Whenever those at hand are more than the statement may hold,
 * they are sorted and written out as a run.
 */
export class ExternalSort implements Disposable {
  readonly #arena: Arena;
  readonly #memory: Memory;
  readonly #layout: Layout;
  readonly #writer: BlockWriter;
  /** If one sum of a column is past 64 bits, its first batch has to show that. */
  readonly #wideColumns = new Set<number>();
  #piles: Pile[] = [];
  #bytes = 0;
  #file: SpillFile | undefined;
  #runs: Run[] = [];

  /** `arena` is where the vectors that are added may lie. */
  constructor(memory: Memory, layout: Layout, arena = HEAP) {
    this.#arena = arena;
    this.#memory = memory;
    this.#layout = layout;
    this.#writer = new BlockWriter(memory);
    this.#clear();
  }

  *add(columns: readonly Vector[]): Task {
    let bytes = 0;
    this.#piles.forEach((pile, i) => {
      if (isWide(columns[i]!)) this.#wideColumns.add(i);
      pile.add(columns[i]!);
      bytes += pile.bytes;
    });
    // Arrays that grow leave their old selves behind, as the batches do.
    this.#memory.discard((bytes - this.#bytes) * 2);
    this.#bytes = bytes;
    // The last run may not have been collected yet.
    const held = sortingBytes(bytes, this.#length) + bytes;
    if (!this.#memory.hold(this, held)) yield* this.#spill();
  }

  /** Gives every row to `use`, until that returns true. No more may be added. */
  *each(use: (batch: Batch) => Task<boolean | void>): Task<boolean> {
    const arena = this.#arena;
    const sorted = yield* (this.#file === undefined ? this.#sortedInMemory() : this.#merged());
    for (let batch; (batch = yield* sorted.next()) !== undefined;) {
      yield;
      const columns = batch.columns.map((vector, i) =>
        this.#wideColumns.has(i)
          ? concatenated(this.#layout.types[i]!, [NO_WIDE_INTS, vector])
          : vector
      );
      const mark = arena.mark();
      const stops = yield* use({ length: batch.length, columns });
      arena.release(mark);
      if (stops) return true;
    }
    return false;
  }

  [Symbol.dispose](): void {
    this.#clear();
    if (this.#file !== undefined) this.#memory.close(this.#file);
  }

  get #length(): number {
    return this.#piles[0]!.length;
  }

  #clear(): void {
    this.#piles = this.#layout.types.map((type) => new Pile(type, this.#arena));
    this.#bytes = 0;
    this.#memory.reclaim(this);
  }

  *#sortedInMemory(): Task<Sorted> {
    const rows = { length: this.#length, columns: this.#piles.map(({ vector }) => vector) };
    const order = yield* orderOf(this.#layout, rows);
    let from = 0;
    return {
      *next(): Task<Batch | undefined> {
        if (from >= order.length) return undefined;
        yield;
        return rowsAt(rows, order.subarray(from, from += tuning.batchRows));
      },
    };
  }

  *#spill(): Task {
    this.#runs.push(yield* this.#writeRun(yield* this.#sortedInMemory()));
    this.#clear();
  }

  *#writeRun(sorted: Sorted): Task<Run> {
    const file = this.#file ??= this.#memory.open();
    const start = file.size;
    for (let batch; (batch = yield* sorted.next()) !== undefined;) {
      for (let from = 0; from < batch.length;) from = this.#writer.write(file, batch, from);
    }
    return { start, end: file.size };
  }

  *#merged(): Task<Sorted> {
    if (this.#length > 0) yield* this.#spill();
    const { blockBytes } = this.#memory;
    const merge = (file: SpillFile, runs: readonly Run[]): Merge =>
      new Merge(file, runs, this.#layout, this.#memory);
    while (this.#runs.length > MOST_RUNS) {
      const [file, runs] = [this.#file!, this.#runs];
      [this.#file, this.#runs] = [undefined, []];
      for (let i = 0; i < runs.length; i += MOST_RUNS) {
        this.#runs.push(yield* this.#writeRun(merge(file, runs.slice(i, i + MOST_RUNS))));
      }
      this.#memory.close(file);
    }
    this.#memory.hold(this, sortingBytes(this.#runs.length * blockBytes, 0));
    return merge(this.#file!, this.#runs);
  }
}

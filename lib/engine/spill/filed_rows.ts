// Rows in a temporary file, found by a number. They lie in its order, in blocks so small that reading
// one for each number is cheap, and only where each block starts stays in memory.
import { firstWhere } from "../../columns/compare.ts";
import { GrowingArray } from "../../columns/copy/growing.ts";
import type { Arena } from "../../columns/memory/arena.ts";
import { intVector } from "../../columns/numbers.ts";
import type { ValueType } from "../../columns/types.ts";
import type { Batch, IntVector, Vector } from "../../columns/vector.ts";
import { INT } from "../../plan/build.ts";
import type { Task } from "../task.ts";
import { blockBetween, BlockWriter } from "./blocks.ts";
import { ExternalSort } from "./external_sort.ts";
import type { Memory, SpillFile } from "./memory.ts";
import { rowsAt } from "./merge.ts";

const MOST_BLOCK_BYTES = 4096;

function numbersOf({ columns }: Batch): Int32Array {
  return (columns[0] as IntVector).values as Int32Array;
}

export class FiledRows implements Disposable {
  /** The types of a row's columns, of which the first is its number. */
  readonly types: readonly ValueType[];
  readonly #memory: Memory;
  readonly #sort: ExternalSort;
  readonly #file: SpillFile;
  /** For each block, its place in the file, and its first and last numbers. */
  readonly #starts = new GrowingArray(new Float64Array(0));
  readonly #firsts = new GrowingArray(new Int32Array(0));
  readonly #lasts = new GrowingArray(new Int32Array(0));

  /** `arena` is where the vectors that are added may lie. */
  constructor(memory: Memory, types: readonly ValueType[], arena: Arena) {
    this.types = [INT, ...types];
    this.#memory = memory;
    this.#sort = new ExternalSort(memory, { types: this.types, descending: [false] }, arena);
    this.#file = memory.open();
  }

  add(numbers: Int32Array, columns: readonly Vector[]): Task {
    return this.#sort.add([intVector(numbers), ...columns]);
  }

  /** Ends the adding, after which rows can be found. */
  *finish(): Task {
    using sort = this.#sort;
    const [file, starts, firsts, lasts] = [this.#file, this.#starts, this.#firsts, this.#lasts];
    const blockBytes = Math.min(MOST_BLOCK_BYTES, this.#memory.blockBytes);
    const writer = new BlockWriter(this.#memory, blockBytes);
    yield* sort.each(function* (batch): Task {
      const numbers = numbersOf(batch);
      for (let from = 0; from < batch.length;) {
        starts.extend(1)[0] = file.size;
        firsts.extend(1)[0] = numbers[from]!;
        from = writer.write(file, batch, from);
        lasts.extend(1)[0] = numbers[from - 1]!;
      }
      yield;
    });
  }

  /** The rows with some ascending numbers, a block at a time. Those of one number keep their order. */
  *find(wanted: Int32Array): Generator<Batch> {
    const [starts, firsts, lasts] = [this.#starts.view(), this.#firsts.view(), this.#lasts.view()];
    for (let next = 0, block = 0; next < wanted.length;) {
      block += firstWhere(lasts.length - block, (i) => lasts[block + i]! >= wanted[next]!);
      if (block === lasts.length) return;
      if (wanted[next]! < firsts[block]!) {
        next++;
        continue;
      }
      const [start, end] = [starts[block]!, starts[++block] ?? this.#file.size];
      const batch = blockBetween(this.#file, start, end);
      this.#memory.discard(end - start);
      const numbers = numbersOf(batch);
      const rows: number[] = [];
      // The last number may go on in the next block, so it stays wanted.
      for (let row = 0; row < numbers.length && next < wanted.length;) {
        if (numbers[row]! > wanted[next]!) next++;
        else if (numbers[row++] === wanted[next]) rows.push(row - 1);
      }
      yield rows.length === batch.length ? batch : rowsAt(batch, Int32Array.from(rows));
    }
  }

  [Symbol.dispose](): void {
    this.#sort[Symbol.dispose]();
    this.#memory.close(this.#file);
  }
}

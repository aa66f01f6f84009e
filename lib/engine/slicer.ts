import { VectorFull } from "../columns/builder.ts";
import { ZiqError } from "../text/error.ts";
import { LIMITS } from "../text/limits.ts";
import { counted } from "../text/printable.ts";
import { type Execution, OverBudget } from "./execution.ts";
import type { Frame } from "./frame.ts";
import type { Task } from "./task.ts";
import { tuning } from "./tuning.ts";

/** The list items that several rows may make, as a multiple of the rows in a batch. */
const BATCHES_OF_ITEMS = 16;

/** Splits frames so that the lists made for each part fit in memory, learning the size as it goes. */
export class Slicer {
  readonly #execution: Execution;
  readonly #most: number;
  readonly #budgetOfOne: number;
  #size: number;

  /** `budgetOfOne` bounds the items of a single row, which cannot be split. */
  constructor(execution: Execution, budgetOfOne = Infinity, most = tuning.batchRows) {
    this.#execution = execution;
    this.#budgetOfOne = budgetOfOne;
    this.#size = this.#most = most;
  }

  /** `compute` may be given a row twice. Returns true as soon as `use` does. */
  *each<T>(
    frame: Frame,
    compute: (slice: Frame) => Task<T>,
    use: (result: T, slice: Frame, from: number) => Task<boolean | void> | void,
  ): Task<boolean> {
    const execution = this.#execution;
    const { arena } = execution;
    let most = this.#most;
    for (let from = 0; from < frame.length;) {
      const slice = frame.slice(from, from + this.#size);
      const [mark, outerBudget] = [arena.mark(), execution.budget];
      const shared = tuning.batchRows * BATCHES_OF_ITEMS;
      const budget = execution.budget = slice.length === 1 ? this.#budgetOfOne : shared;
      let result: T;
      try {
        result = yield* compute(slice);
        const isRoomy = !(budget - execution.budget > shared / 4);
        if (isRoomy && slice.length === this.#size) this.#size = Math.min(this.#size * 2, most);
      } catch (error) {
        if (!(error instanceof OverBudget || error instanceof VectorFull)) throw error;
        if (slice.length === 1) throw error instanceof VectorFull ? error : tooManyNested();
        this.#size = Math.ceil(slice.length / 4);
        if (error instanceof VectorFull) most = this.#size;
        arena.release(mark);
        continue;
      } finally {
        execution.budget = outerBudget;
      }
      const using = use(result, slice, from);
      const stops = using !== undefined && (yield* using);
      arena.release(mark);
      if (stops) return true;
      from += slice.length;
      if (execution.isDue(slice.length)) yield;
    }
    return false;
  }
}

export function tooManyNested(): ZiqError {
  const limit = counted(LIMITS.nestedEntities, "nested entity", "nested entities");
  const hint = "give the nested links a limit, as in friends [10; name]";
  return new ZiqError(
    "limit",
    `one row of this result would hold more than the limit of ${limit}`,
    {
      hint,
    },
  );
}

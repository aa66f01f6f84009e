import { intVector } from "../../columns/numbers.ts";
import { zeros } from "../../columns/selection.ts";
import type { IntVector, Vector } from "../../columns/vector.ts";
import { INT } from "../../plan/build.ts";
import type { Expr } from "../../plan/tree.ts";
import type { Execution, Sink } from "../execution.ts";
import { type ColumnKey, Frame, keyOf } from "../frame.ts";
import { emitFrame } from "../operators/emit.ts";
import type { Task } from "../task.ts";
import { ExternalSort } from "./external_sort.ts";

export interface Ordering {
  readonly keys: readonly Expr[];
  readonly descending: readonly boolean[];
}

/** An `ExternalSort` of frames, for each outer row apart. They come out with `keys` and `carried`. */
export class SortedFrames implements Disposable {
  readonly #execution: Execution;
  readonly #outer: Frame;
  readonly #exprs: readonly Expr[];
  readonly #sort: ExternalSort;

  constructor(execution: Execution, outer: Frame, by: Ordering, carried: readonly Expr[]) {
    this.#execution = execution;
    this.#outer = outer;
    this.#exprs = [...by.keys, ...new Set(carried).difference(new Set(by.keys))];
    const types = this.#exprs.map(({ type }) => type);
    this.#sort = new ExternalSort(
      execution.context.memory!,
      outer.length === 1
        ? { types, descending: by.descending }
        : { types: [INT, ...types], descending: [false, ...by.descending] },
      execution.arena,
    );
  }

  *add(frame: Frame): Task {
    const execution = this.#execution;
    const [sort, exprs, hasOwners] = [this.#sort, this.#exprs, this.#outer.length > 1];
    yield* emitFrame(execution, frame, function* (rows): Task {
      // These rows cannot be split and tried again, and the sort has a bound of its own.
      const columns = yield* execution.withBudget(Infinity, execution.evaluateAll(exprs, rows));
      if (hasOwners) columns.unshift(intVector(rows.owners(execution.arena)));
      yield* sort.add(columns);
    });
  }

  /** Returns true if the sink wants no more. */
  emit(sink: Sink): Task<boolean> {
    const first = +(this.#outer.length > 1);
    return this.#sort.each(({ length, columns }) => {
      const owners = first === 0 ? zeros(length) : (columns[0] as IntVector).values as Int32Array;
      const named = this.#exprs.map((expr, i): [ColumnKey, Vector] => [
        keyOf(expr),
        columns[first + i]!,
      ]);
      return sink(Frame.under(this.#outer, owners, new Map(named)));
    });
  }

  [Symbol.dispose](): void {
    this.#sort[Symbol.dispose]();
  }
}

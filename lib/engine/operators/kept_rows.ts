import { firstWhere } from "../../columns/compare.ts";
import { GrowingArray } from "../../columns/copy/growing.ts";
import { zeros } from "../../columns/selection.ts";
import type { Vector } from "../../columns/vector.ts";
import type { Expr, Plan } from "../../plan/tree.ts";
import type { Execution, Sink } from "../execution.ts";
import { type ColumnKey, Frame, keyOf } from "../frame.ts";
import { drain } from "../parallel/drain.ts";
import { Pile } from "../pile.ts";
import type { Task } from "../task.ts";
import { tuning } from "../tuning.ts";

/** Rows that outlast their batches: their owners, and the values of some slots and expressions. */
export class KeptRows {
  length = 0;
  readonly #execution: Execution;
  readonly #outer: Frame;
  readonly #exprs: readonly Expr[];
  #piles: Pile[] = [];
  #owners: GrowingArray<Int32Array> | undefined;

  constructor(execution: Execution, outer: Frame, exprs: readonly Expr[]) {
    this.#execution = execution;
    this.#outer = outer;
    this.#exprs = [...new Set(exprs)];
    this.clear();
  }

  clear(): void {
    this.length = 0;
    this.#piles = this.#exprs.map(({ type }) => new Pile(type, this.#execution.arena));
    this.#owners = this.#outer.length === 1 ? undefined : new GrowingArray(new Int32Array(0));
  }

  *add(frame: Frame): Task {
    const execution = this.#execution;
    for (let i = 0; i < this.#exprs.length; i++) {
      this.#piles[i]!.add(yield* execution.evaluate(this.#exprs[i]!, frame));
    }
    this.#owners?.append(frame.owners(execution.arena));
    this.length += frame.length;
  }

  get bytes(): number {
    return this.#piles.reduce(
      (sum, { bytes }) => sum + bytes,
      this.#owners?.view().byteLength ?? 0,
    );
  }

  get owners(): Int32Array {
    return this.#owners?.view() ?? zeros(this.length);
  }

  columns(): Map<ColumnKey, Vector> {
    return new Map(this.#exprs.map((expr, i) => [keyOf(expr), this.#piles[i]!.vector]));
  }

  frame(columns: Map<ColumnKey, Vector> = this.columns()): Frame {
    return Frame.under(this.#outer, this.owners, columns);
  }
}

/**
 * Runs a plan for an operator that needs all of an outer row's rows together. `flush` is called
 * between two outer rows once a batch is kept, and at the end, and `kept` is then emptied.
 */
export function* runByOwner(
  execution: Execution,
  input: Plan,
  outer: Frame,
  kept: KeptRows,
  add: Sink,
  flush: () => Task<boolean>,
): Task {
  let stopped = false;
  yield* drain(execution, input, outer, [], function* (frame): Task<boolean | void> {
    if (outer.length === 1 || kept.length < tuning.batchRows) return yield* add(frame);
    const [owners, last] = [frame.owners(execution.arena), kept.owners.at(-1)!];
    const split = firstWhere(owners.length, (i) => owners[i]! > last);
    if (split > 0) yield* add(frame.slice(0, split));
    if (split === frame.length) return;
    if ((stopped = yield* flush())) return true;
    kept.clear();
    yield* add(frame.slice(split, frame.length));
  });
  if (!stopped && kept.length > 0) yield* flush();
}

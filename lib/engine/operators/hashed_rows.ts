// The input of a join, in a hash table.
import { GrowingArray } from "../../columns/copy/growing.ts";
import { KeyTable } from "../../columns/keys/key_table.ts";
import { dealt, ownersOf } from "../../columns/lists.ts";
import { permuted, shifted, zeros } from "../../columns/selection.ts";
import type { RowLists } from "../../columns/source.ts";
import type { Vector } from "../../columns/vector.ts";
import type { Expr, Join } from "../../plan/tree.ts";
import { slotsOf } from "../../plan/walk.ts";
import type { Execution } from "../execution.ts";
import { type ColumnKey, Frame } from "../frame.ts";
import { distinctInLists } from "../links.ts";
import { keyBytes } from "../spill/group_weight.ts";
import { sortingBytes } from "../spill/memory.ts";
import type { Task } from "../task.ts";
import { KeptRows } from "./kept_rows.ts";

/** Rows, listed by key. */
export interface Hashed extends RowLists {
  readonly keys: KeyTable | undefined;
  readonly isOneEach: boolean;
  readonly columns: ReadonlyMap<ColumnKey, Vector>;
}

/** `ids` are those of each row's key; or of any keys, if `holders` says which row has each. */
export function* listedByKey(
  keys: KeyTable | undefined,
  ids: Int32Array,
  holders: Int32Array | undefined,
  length: number,
  columns: Hashed["columns"],
): Task<Hashed> {
  let { offsets, rows } = yield* dealt(ids, keys?.count ?? 1);
  if (holders !== undefined) rows = distinctInLists(offsets, permuted(holders, rows), length);
  const isOneEach = holders === undefined && keys?.count === length;
  return { keys, offsets, rows, isOneEach, columns };
}

/** Takes a join's input a batch at a time. */
export class Hashing {
  readonly kept: KeptRows;
  readonly #execution: Execution;
  readonly #inner: readonly Expr[];
  readonly #keys: KeyTable | undefined;
  readonly #ids = new GrowingArray(new Int32Array(0));
  #holders: GrowingArray<Int32Array> | undefined;
  #keyBytes = 0;

  constructor(execution: Execution, { input, inner }: Join) {
    this.#execution = execution;
    this.#inner = inner;
    this.#keys = inner.length === 0 ? undefined : new KeyTable(inner.length);
    this.kept = new KeptRows(execution, Frame.root(), slotsOf(input));
  }

  *add(frame: Frame): Task {
    const { arena } = this.#execution;
    let own = yield* this.#execution.evaluateAll(this.#inner, frame);
    if (own[0]?.kind === "list") {
      this.#holders ??= new GrowingArray(new Int32Array(0));
      this.#holders.append(shifted(ownersOf(own[0].offsets, arena), this.kept.length));
      own = [own[0].child];
    }
    const added = this.#keys?.add(own, arena);
    this.#ids.append(added?.ids ?? zeros(frame.length));
    if (added?.fresh.length) this.#keyBytes += added.fresh.length * keyBytes(own);
    yield* this.kept.add(frame);
  }

  /** About what it holds, and will need to finish. */
  get bytes(): number {
    return this.#keyBytes + sortingBytes(this.kept.bytes, this.#ids.length);
  }

  finish(): Task<Hashed> {
    const { kept } = this;
    const [ids, holders] = [this.#ids.view(), this.#holders?.view()];
    return listedByKey(this.#keys, ids, holders, kept.length, kept.columns());
  }
}

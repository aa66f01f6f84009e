// The input of a join that is too large to hold. Its rows are filed by a hash of their keys. For some
// outer rows, only those with the same hashes are read back, and are joined as a whole input would be.
import { firstWhere } from "../../columns/compare.ts";
import { concatenated } from "../../columns/copy/growing.ts";
import { take } from "../../columns/copy/take.ts";
import { KeyTable } from "../../columns/keys/key_table.ts";
import { ownersOf } from "../../columns/lists.ts";
import { intVector } from "../../columns/numbers.ts";
import { rowsFrom, shifted, zeros } from "../../columns/selection.ts";
import { elementOf } from "../../columns/types.ts";
import { type Batch, type IntVector, type Vector, vectorBytes } from "../../columns/vector.ts";
import { INT } from "../../plan/build.ts";
import type { Expr, Join } from "../../plan/tree.ts";
import { slotsOf } from "../../plan/walk.ts";
import type { Execution } from "../execution.ts";
import { type Frame, keyOf } from "../frame.ts";
import { emitFrame } from "../operators/emit.ts";
import { type Hashed, listedByKey } from "../operators/hashed_rows.ts";
import { membersToCarry } from "../operators/sort.ts";
import type { Task } from "../task.ts";
import { tuning } from "../tuning.ts";
import { FiledRows } from "./filed_rows.ts";
import { keyHashes } from "./key_hashes.ts";

/** Rows that are read back are charged to the budget of list items, one for this many bytes. */
const ITEM_BYTES = 32;
const READS_BETWEEN_PAUSES = 256;

function ascendingOnce(numbers: Int32Array): Int32Array {
  return numbers.toSorted().filter((number, i, all) => i === 0 || number !== all[i - 1]);
}

export class ExternalJoin implements Disposable {
  readonly #execution: Execution;
  readonly #plan: Join;
  /** What is filed of each row: its slots, and the members that would be slow to fetch. */
  readonly #carried: readonly Expr[];
  /** Keys, each with its row; or, if there is `#byPlace`, with the place of its row in the input. */
  readonly #byHash: FiledRows;
  /** With an array on either side a row may match by several keys, and is still filed only once. */
  readonly #byPlace: FiledRows | undefined;
  #length = 0;

  constructor(execution: Execution, plan: Join) {
    const { arena, context: { memory } } = execution;
    this.#execution = execution;
    this.#plan = plan;
    this.#carried = [...slotsOf(plan.input), ...membersToCarry(execution, plan)];
    const row = this.#carried.map(({ type }) => type);
    const keys = plan.inner.map(({ type }) => elementOf(type));
    const hasArray = [...plan.inner, ...plan.outer].some(({ type }) => type.kind === "array");
    this.#byHash = new FiledRows(memory!, [...keys, ...hasArray ? [INT] : row], arena);
    this.#byPlace = hasArray ? new FiledRows(memory!, row, arena) : undefined;
  }

  add(frame: Frame): Task<unknown> {
    return emitFrame(this.#execution, frame, (batch) => this.#addBatch(batch));
  }

  /** Ends the adding. */
  *finish(): Task {
    yield* this.#byHash.finish();
    if (this.#byPlace !== undefined) yield* this.#byPlace.finish();
  }

  /** Starts a search for the rows that may have some keys, of which there are `length`. */
  search(keys: readonly Vector[], length: number): Iterator<Batch> {
    return this.#byHash.find(ascendingOnce(keyHashes(keys, length)));
  }

  /** A search's next batch of rows, or with `isWhole` all of them, and whether more may follow. */
  *read(search: Iterator<Batch>, isWhole: boolean): Task<[Hashed, hasMore: boolean]> {
    const [found, hasMore] = yield* this.#gather(this.#byHash, search, isWhole);
    const keyCount = this.#plan.inner.length;
    const keys = keyCount === 0 ? undefined : new KeyTable(keyCount);
    const ids = keys?.add(found.columns.slice(0, keyCount)).ids ?? zeros(found.length);
    let rows: Batch = { length: found.length, columns: found.columns.slice(keyCount) };
    let holders: Int32Array | undefined;
    if (this.#byPlace !== undefined) {
      const places = Int32Array.from((rows.columns[0] as IntVector).values as Int32Array);
      const wanted = ascendingOnce(places);
      holders = places.map((place) => firstWhere(wanted.length, (i) => wanted[i]! >= place));
      const reading = this.#gather(this.#byPlace, this.#byPlace.find(wanted), true);
      [rows] = yield* (isWhole ? reading : this.#execution.withBudget(Infinity, reading));
    }
    const columns = new Map(this.#carried.map((expr, i) => [keyOf(expr), rows.columns[i]!]));
    return [yield* listedByKey(keys, ids, holders, rows.length, columns), hasMore];
  }

  [Symbol.dispose](): void {
    this.#byHash[Symbol.dispose]();
    this.#byPlace?.[Symbol.dispose]();
  }

  *#addBatch(frame: Frame): Task {
    const execution = this.#execution;
    const { arena } = execution;
    const keys = yield* execution.evaluateAll(this.#plan.inner, frame);
    const row = yield* execution.evaluateAll(this.#carried, frame);
    if (this.#byPlace === undefined) {
      return yield* this.#byHash.add(keyHashes(keys, frame.length), [...keys, ...row]);
    }
    let [key, places]: [Vector, Int32Array] = [keys[0]!, rowsFrom(this.#length, frame.length)];
    yield* this.#byPlace.add(places, row);
    if (key.kind === "list") {
      // An element that an array repeats is filed once, or two batches could each give its row.
      const owners = shifted(ownersOf(key.offsets, arena), this.#length);
      const { fresh } = new KeyTable(2).add([intVector(owners), key.child], arena);
      [key, places] = [take(key.child, fresh, arena), fresh.map((at) => owners[at]!)];
    }
    this.#length += frame.length;
    yield* this.#byHash.add(keyHashes([key], key.length), [key, intVector(places)]);
  }

  /** Puts the next blocks of a search together, without their numbers. */
  *#gather(
    { types }: FiledRows,
    search: Iterator<Batch>,
    isWhole: boolean,
  ): Task<[Batch, hasMore: boolean]> {
    const execution = this.#execution;
    const { assuredBytes } = execution.context.memory!;
    const blocks: Batch[] = [];
    let [length, bytes, reads, hasMore] = [0, 0, 0, true];
    while (isWhole || (length < tuning.batchRows && bytes < assuredBytes)) {
      const { done, value: block } = search.next();
      if (!(hasMore = !done)) break;
      if (++reads % READS_BETWEEN_PAUSES === 0) yield;
      if (block.length === 0) continue;
      const own = (block as Batch).columns.reduce((sum, vector) => sum + vectorBytes(vector), 0);
      if (isWhole) execution.spend(Math.max(block.length, own / ITEM_BYTES));
      blocks.push(block);
      length += block.length;
      bytes += own;
    }
    const columns = types.slice(1).map((type, i) =>
      concatenated(type, blocks.map(({ columns }) => columns[i + 1]!))
    );
    return [{ length, columns }, hasMore];
  }
}

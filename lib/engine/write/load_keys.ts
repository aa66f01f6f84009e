import type { Struct } from "../../columns/schema.ts";
import { NO_ROW, type Transaction } from "../../columns/source.ts";
import type { Vector } from "../../columns/vector.ts";
import type { Place } from "../../text/place.ts";
import { findAllExternally, firstRepeat } from "../spill/external_keys.ts";
import { Memory, type MemoryLimit } from "../spill/memory.ts";
import { Shelf } from "../spill/shelf.ts";
import type { Task } from "../task.ts";
import { checkUnique, notUnique } from "./constraints.ts";

/** What a table's hashes of a column take for each row, with their room to grow. */
const HASHED_ROW_BYTES = 24;
/** So few values are found by a column's stored index, however long it is. */
const FEW_VALUES = 64;
/** The parts of the limit. The rest is for reading the file and for rows that are not yet stored. */
const SHARES = { hashes: 1 / 4, waiting: 1 / 8, sorting: 1 / 2 };

/** Values that were just written to a run of rows. */
interface Written {
  readonly rows: Int32Array;
  /** If missing, they are read from the table. */
  readonly values?: Vector;
  readonly placeOf: (index: number) => Place;
  /** Whether the rows themselves are new. */
  readonly areNew: boolean;
}

interface KeyColumn {
  readonly struct: string;
  readonly column: number;
  hashedRows: number;
  /** It has outgrown memory, and is sorted at the end. */
  isExternal: boolean;
  readonly unchecked: (Pick<Written, "placeOf"> & { firstRow: number; length: number })[];
}

/** The columns that a load looks values up in: by hashes while those fit, and then by sorting. */
export class LoadKeys implements Disposable {
  readonly memory: Memory;
  /** For the keys of links that wait. */
  readonly shelf: Shelf;
  readonly #transaction: Transaction;
  readonly #mostHashedRows: number;
  readonly #columns = new Map<string, KeyColumn>();
  #hashedRows = 0;

  constructor(transaction: Transaction, { bytes, openFile }: MemoryLimit) {
    this.#transaction = transaction;
    this.memory = new Memory({ bytes: bytes * SHARES.sorting, openFile });
    this.#mostHashedRows = bytes * SHARES.hashes / HASHED_ROW_BYTES;
    this.shelf = new Shelf(this.memory, bytes * SHARES.waiting);
  }

  /** Checks now, or leaves that to `checkPutOff`. */
  checkUnique(
    struct: Struct,
    column: number,
    { rows, values, placeOf, areNew }: Written,
  ): void {
    const key = this.#columnFor(struct, column, rows.length);
    if (key.isExternal) key.unchecked.push({ firstRow: rows[0]!, placeOf, length: rows.length });
    else {
      const table = this.#transaction.table(struct.name);
      checkUnique(table, column, rows, placeOf, areNew, values);
    }
  }

  *checkPutOff(): Task {
    for (const { struct, column, unchecked } of this.#columns.values()) {
      if (unchecked.length === 0) continue;
      const table = this.#transaction.table(struct);
      const row = yield* firstRepeat(this.memory, table, column);
      const batch = unchecked.splice(0)
        .find(({ firstRow, length }) => row >= firstRow && row < firstRow + length);
      if (row === NO_ROW) continue;
      const place = batch?.placeOf(row - batch.firstRow) ?? {};
      throw notUnique(table, column, row, place);
    }
  }

  /** `Table.findAll`, or undefined if that has to wait for `findEach`. */
  findNow(struct: Struct, column: number, values: Vector): Int32Array | undefined {
    if (this.#columnFor(struct, column, values.length).isExternal) return undefined;
    return this.#transaction.table(struct.name).findAll(column, values);
  }

  /** Gives `use` the rows that hold each of some vectors' values, in turn. */
  *findEach(
    struct: Struct,
    column: number,
    wanted: readonly (() => Vector)[],
    use: (rows: Int32Array) => void,
  ): Task {
    for (let i = 0; i < wanted.length; i++) {
      const rows = this.findNow(struct, column, wanted[i]!());
      if (rows === undefined) {
        const rest = wanted.values().drop(i).map((read) => read());
        const table = this.#transaction.table(struct.name);
        return yield* findAllExternally(this.memory, table, column, rest, use);
      }
      use(rows);
      yield;
    }
  }

  [Symbol.dispose](): void {
    this.memory[Symbol.dispose]();
  }

  /** A column in which `count` values are about to be looked up. */
  #columnFor({ name }: Struct, column: number, count: number): KeyColumn {
    const id = `${column} ${name}`;
    let key = this.#columns.get(id);
    key ??= { struct: name, column, hashedRows: 0, isExternal: false, unchecked: [] };
    this.#columns.set(id, key);
    if (key.isExternal || count <= FEW_VALUES) return key;
    const table = this.#transaction.table(name);
    this.#hashedRows -= key.hashedRows;
    key.isExternal = this.#hashedRows + table.rowCount > this.#mostHashedRows;
    if (key.isExternal) table.forgetValues?.(column);
    else this.#hashedRows += key.hashedRows = table.rowCount;
    return key;
  }
}

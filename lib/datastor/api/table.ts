import type { KeyKind, KeyOf, RowStoreOptions } from "./options.ts";
import type { RowStore, StoreRow } from "./rows_api.ts";
import { type AnyOptions, Rows } from "./rows.ts";
import { Storage } from "./storage.ts";
import type { StoredType } from "./stored_type.ts";

/** Values `V` by keys `K`, in the order that they were added. */
export interface Table<V, K = number | bigint> extends RowStore<StoreRow<V, K>, K> {
  /** Adds a value under a new key, and returns the key. */
  append(value: V): K;
  /** Adds a row, or replaces one where it stands. */
  put(id: K, value: V): void;
  /** Deletes a row, and tells whether there was one. */
  delete(id: K): boolean;
  /** Saves every value as another type, and returns the table to use from then on. */
  migrate<W>(type: StoredType<W>, convert: (value: V, id: K) => W): Promise<Table<W, K>>;
}

class TableRows<V, K> extends Rows<V, K, StoreRow<V, K>> implements Table<V, K> {
  constructor(location: string | URL, type: StoredType<V>, options: AnyOptions) {
    super("table", new Storage(location, options), type, options);
  }

  append(value: V): K {
    return this.#put(this.newKey(value), value).id;
  }

  put(id: K, value: V): void {
    this.#put(id, value);
  }

  delete(id: K): boolean {
    const row = this.get(id);
    if (row === undefined) return false;
    this.editable.delete(this.codec.idOf(id));
    this.hooks.emit({ kind: "delete", row });
    return true;
  }

  async migrate<W>(type: StoredType<W>, convert: (value: V, id: K) => W): Promise<Table<W, K>> {
    const next = new TableRows<W, K>(this.storage.location, type, this.options);
    await this.migrateInto(next, convert);
    return next;
  }

  #put(id: K, value: V): StoreRow<V, K> {
    const row = this.codec.checked({ id, value });
    this.hooks.emit({ kind: "put", row, previous: this.place(row) });
    return row;
  }
}

/**
 * A datastor table.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { mkdtempSync } from "node:fs";
 * import { tmpdir } from "node:os";
 * import { Table, zig } from "../mod.ts";
 *
 * const path = `${mkdtempSync(`${tmpdir()}/ziq-`)}/hives.db`;
 * const Hive = zig.struct({ name: zig.text, frames: zig.u8 });
 * const hives = await Table.open(path, Hive);
 * const id = hives.append({ name: "Orchard", frames: 10 });
 * await hives.save();
 * assert.equal((await Table.open(path, Hive)).get(id)?.value.frames, 10);
 * ```
 */
export const Table: {
  /** Loads the table in a file or at an http(s) URL. One that does not exist yet is empty. */
  open<V, Kind extends KeyKind = "serial">(
    location: string | URL,
    type: StoredType<V>,
    options?: RowStoreOptions<V, Kind>,
  ): Promise<Table<V, KeyOf<Kind>>>;
} = {
  async open<V, K>(
    location: string | URL,
    type: StoredType<V>,
    options: AnyOptions = {},
  ): Promise<Table<V, K>> {
    const table = new TableRows<V, K>(location, type, options);
    await table.load();
    return table;
  },
};

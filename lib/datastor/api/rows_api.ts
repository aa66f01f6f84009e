// What tables and trees have in common.
import type { Diagnostic } from "../../text/diagnostic.ts";
import type { EventStore } from "./timeline_api.ts";

/** One row of a table. */
export interface StoreRow<V, K> {
  /** Its key. */
  readonly id: K;
  /** Its value. To change it, `put` a new one. */
  readonly value: V;
}

/** What a hook is told, right after it happens. */
export type RowChange<R> =
  /** A row was added, or replaced `previous`. */
  | { readonly kind: "put"; readonly row: R; readonly previous: R | undefined }
  /** A row was deleted, or a node changed places with a sibling. */
  | { readonly kind: "delete" | "move"; readonly row: R }
  /** Every row was read again, as after a vacuum, or all were saved. */
  | { readonly kind: "load" | "save" };

/** Rows `R` with keys `K`, held in memory. Changes reach the file when `save` is called. */
export interface RowStore<R, K> extends Iterable<R> {
  /** How many rows there are. */
  readonly size: number;
  /** What the last load found amiss but could read past. */
  readonly warnings: readonly Diagnostic[];
  /** Every row, in the order of the file. */
  items(): R[];
  /** The row with a key. */
  get(id: K): R | undefined;
  /** The rows that pass a test. */
  select(test: (row: R) => boolean): R[];
  /** Reads the file again, dropping unsaved changes. */
  load(): Promise<void>;
  /** Replaces the file atomically. Fails with "conflict" if another writer has since the last load. */
  save(): Promise<void>;
  /**
   * Saves, then numbers serial keys from 1 again, together with the parents of nodes and of the
   * given events: all files change or none does. Returns the new key for each old one.
   */
  vacuum(...events: EventStore<unknown, K>[]): Promise<Map<K, K>>;
  /** Calls `hook` after each change, until the returned function is called. */
  onChange(hook: (change: RowChange<R>) => void): () => void;
}

import type { StoredType } from "./stored_type.ts";

/** datastor's three kinds of key, or any stored type. */
export type KeyKind = "serial" | "uuid" | "string" | StoredType<unknown>;

/** The keys of a {@linkcode KeyKind}. A UUID is its lower-case text. */
export type KeyOf<Kind> = Kind extends "serial" ? number | bigint
  : Kind extends StoredType<infer K> ? K
  : string;

/** How any store is opened. */
export interface StoreOptions<Kind extends KeyKind = "serial"> {
  /** The kind of key; by default "serial". */
  readonly key?: Kind;
  /** Fail if there is no such file, rather than start empty. */
  readonly mustExist?: boolean;
  /** For a store at a URL, where to PUT it, if that is another link. */
  readonly saveUrl?: string;
  /** For a store at a URL, headers for every request. */
  readonly headers?: Readonly<Record<string, string>>;
}

/** How a table or tree is opened. */
export interface RowStoreOptions<V, Kind extends KeyKind = "serial"> extends StoreOptions<Kind> {
  /** Makes the key of an appended value, given how many rows there are. */
  readonly newId?: (value: V, count: number) => KeyOf<Kind>;
}

/** A copy to keep, since the caller may reuse its own object. */
export function takenOptions<T extends StoreOptions<KeyKind>>(options: T): T {
  return { ...options, headers: options.headers && { ...options.headers } };
}

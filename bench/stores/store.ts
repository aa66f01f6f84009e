import type { Query } from "../queries.ts";

type Awaitable<T> = T | Promise<T>;
type Rows = readonly object[];

/** A database under test. Each has only the parts that it is measured on. */
export interface Store {
  query(query: Query): Awaitable<Rows>;
  /** Creates the tables and loads the users. `bare` leaves out the key and the unique constraint. */
  importUsers?(csv: string, bare: boolean): Awaitable<void>;
  importOrders?(ndjson: string): Awaitable<void>;
  dumpJson?(path: string): Awaitable<void>;
  byId?(id: string): Awaitable<Rows>;
  byEmail?(email: string): Awaitable<Rows>;
  /** One durable commit. */
  setAge?(id: string, age: number): Awaitable<unknown>;
  close(): Awaitable<void>;
}

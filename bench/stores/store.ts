import type { Query } from "../suites/suite.ts";

type Awaitable<T> = T | Promise<T>;
type Rows = readonly object[];

/** A database under test. Each has only the parts that it is measured on. */
export interface Store {
  query(query: Query): Awaitable<Rows>;
  /**
   * Computes a whole result and holds it in the engine's own form. No row becomes JavaScript values
   * until it is iterated, which is not timed.
   */
  hold(query: Query): Awaitable<Iterable<readonly unknown[]>>;
  /** Creates the tables and loads the users. `bare` leaves out the key and the unique constraint. */
  importUsers?(csv: string, bare: boolean): Awaitable<void>;
  importOrders?(ndjson: string): Awaitable<void>;
  dumpJson?(path: string): Awaitable<void>;
  byId?(id: string): Awaitable<Rows>;
  byEmail?(email: string): Awaitable<Rows>;
  /** A user of at least that age, with the best friend's name. */
  withFriend?(id: string, age: number): Awaitable<Rows>;
  /** The next 20 users by email, each with a count of those who link to it. */
  pageAfter?(email: string): Awaitable<Rows>;
  /** One durable commit. */
  setAge?(id: string, age: number): Awaitable<unknown>;
  close(): Awaitable<void>;
}

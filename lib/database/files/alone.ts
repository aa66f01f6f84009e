import type { Snapshot, Source } from "../../columns/source.ts";
import { Connection, type ConnectionOptions, IN_MEMORY, NO_SCHEMA } from "../connection.ts";
import { startThreads } from "../threads.ts";
import { cannotChangeFiles } from "./beside.ts";

const EMPTY: Snapshot = {
  schema: NO_SCHEMA,
  table(): never {
    throw new TypeError("there are no tables");
  },
  [Symbol.dispose](): void {},
};

export const NOTHING: Source = {
  timeStep: 1,
  read: () => EMPTY,
  peek: (work) => work(EMPTY),
  write: () => Promise.reject(cannotChangeFiles()),
  close(): void {},
};

/** What stands in for the database where files are queried without one. */
export function filesAlone(options: ConnectionOptions): Connection {
  return new Connection(IN_MEMORY, NOTHING, startThreads(options.threads), options);
}

import type { View } from "../columns/source.ts";
import type { Pace } from "./pace.ts";

/** What every part of one running statement shares. */
export interface Execution {
  readonly view: View;
  readonly pace: Pace;
  /** The rows that each variable of the chain holds, in the order that they were returned. */
  readonly variables: ReadonlyMap<string, Int32Array>;
}

import { availableParallelism } from "node:os";
import { Threads } from "../threads/mod.ts";

/** Past this many, the thread that reads and writes for the others is the bottleneck. */
const MOST_BY_DEFAULT = 8;

/** A pool for ziq's own jobs, by default with a thread for each core. No thread starts yet. */
export function startThreads(count?: number): Threads {
  const workerUrl = new URL("./worker.ts", import.meta.url);
  return new Threads(count ?? Math.min(availableParallelism(), MOST_BY_DEFAULT), workerUrl);
}

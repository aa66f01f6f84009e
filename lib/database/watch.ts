// What `watch` yields: the rows of a live query, as objects.
import { createHash } from "node:crypto";
import type { Source } from "../columns/source.ts";
import { anySignal } from "../threads/abort.ts";
import type { Connection } from "./connection.ts";
import { checkWatchable, type Digested, liveResults } from "./live_query.ts";
import type { Cell } from "./objects.ts";
import { collect, type QueryParameters } from "./queries.ts";
import { scriptResults } from "./script_results.ts";

/** JSON would confuse NaN with null and -0 with 0, and has no bigint. */
function tagged(_: string, value: unknown): unknown {
  if (typeof value === "string") return `"${value}`;
  if (typeof value === "number" || typeof value === "bigint") {
    return Object.is(value, -0) ? "-0" : String(value);
  }
  return value instanceof Uint8Array ? createHash("sha256").update(value).digest("hex") : value;
}

/** A digest rather than a copy is kept, since the reader may change the rows. */
function digested(rows: Cell[]): Digested<Cell[]> {
  const hash = createHash("sha256");
  for (const row of rows) hash.update(JSON.stringify(row, tagged));
  return { result: rows, digest: hash.digest("hex") };
}

/** Once it has yielded, closing the database ends it without an error. */
export async function* watchRows<T>(
  connection: Connection,
  text: string,
  parameters: QueryParameters,
  stop: AbortSignal,
): AsyncGenerator<T[], void> {
  const script = connection.parse(text);
  checkWatchable(script);
  const signal = anySignal(stop, connection.closing)!;
  const run = async (source: Source): Promise<Digested<Cell[]>> => {
    const results = scriptResults(connection, script, { parameters, signal }, source);
    return digested((await collect(script, results, true))[0]!);
  };
  let hasYielded = false;
  try {
    for await (const rows of liveResults(connection.source, run, signal)) {
      hasYielded = true;
      yield rows as T[];
    }
  } catch (error) {
    if (!hasYielded || !connection.closing.aborted) throw error;
  }
}

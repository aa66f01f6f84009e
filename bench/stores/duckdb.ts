import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import process from "node:process";
import type { Store } from "./store.ts";

interface Held {
  readonly chunkCount: number;
  getChunk(index: number): { convertRows(converter: unknown): unknown[][] };
}

interface Connection {
  run(sql: string): Promise<Held>;
  runAndReadAll(sql: string): Promise<{ getRowsJS(): object[] }>;
  closeSync(): void;
}

// A native addon cannot be compiled in, so it is found from the folder that the probe runs in.
const { DuckDBInstance, JSDuckDBValueConverter } = createRequire(`${process.cwd()}/`)(
  "@duckdb/node-api",
);

function* rowsOf(held: Held): Generator<unknown[]> {
  for (let i = 0; i < held.chunkCount; i++) {
    yield* held.getChunk(i).convertRows(JSDuckDBValueConverter);
  }
}

export async function open(path: string): Promise<Store> {
  const instance = await DuckDBInstance.create(path, { threads: String(availableParallelism()) });
  const connection: Connection = await instance.connect();
  const run = async (sql: string): Promise<object[]> =>
    (await connection.runAndReadAll(sql)).getRowsJS();
  return {
    query: ({ sql }) => run(sql),
    hold: async ({ sql }) => rowsOf(await connection.run(sql)),
    async importUsers(csv, bare): Promise<void> {
      await run(
        `CREATE TABLE users (id UUID ${bare ? "" : "PRIMARY KEY"}, name TEXT, email TEXT ${
          bare ? "" : "UNIQUE"
        },
        age BIGINT, city TEXT, score DOUBLE, best_friend UUID); COPY users FROM '${csv}' (HEADER); CHECKPOINT`,
      );
    },
    async importOrders(ndjson): Promise<void> {
      await run(
        `CREATE TABLE orders AS FROM read_json('${ndjson}', columns = {id: 'UUID', total: 'DOUBLE', buyers: 'UUID[]'});
        CREATE TABLE buyers AS SELECT rowid AS order_id, unnest(buyers) AS user_id FROM orders; CHECKPOINT`,
      );
    },
    async dumpJson(file): Promise<void> {
      await run(
        `COPY (SELECT id, name, email, age, city, score FROM users) TO '${file}' (FORMAT json, ARRAY true)`,
      );
    },
    close(): void {
      connection.closeSync();
      instance.closeSync();
    },
  };
}

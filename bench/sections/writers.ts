// Durable single-row writes through the server, from many clients and from one.
import { readFileSync, writeFileSync } from "node:fs";
import type { Build, Harness, Measure } from "../harness.ts";
import { load, request, start } from "../http_load.ts";
import type { Line } from "../report.ts";
import { median } from "../statistics.ts";

const CLIENTS = 64;
const ROUNDS = 5;
/** The length of a round at a million rows. It follows `--rows`, down to a tenth. */
const SECONDS = 2;

/** The time for each write with one client, and with many. */
async function measure(harness: Harness, build: Build): Promise<Measure[]> {
  const [path, schema] = [harness.path("writers.db"), harness.path("writers.schema")];
  harness.remove(path);
  writeFileSync(schema, "Visit (n: int, page: str)");
  harness.ziq("ziq", "db", "new", path, "--schema", schema);
  const times = new Map<number, number[]>([[1, []], [CLIENTS, []]]);
  let writes = 0;
  {
    await using server = await start([
      ...harness.command(build),
      "serve",
      "--db",
      path,
      "--port=0",
    ]);
    const add = (): Uint8Array =>
      request("ADD Visit (n = $n, page = $page)", { n: ++writes, page: `/page/${writes % 100}` });
    const seconds = SECONDS * Math.min(1, Math.max(0.1, harness.rows / 1_000_000));
    for (let round = 0; round <= ROUNDS; round++) {
      for (const [connections, own] of times) {
        const { perSecond, errors } = await load(server, { seconds, connections }, add, "results");
        if (errors > 0) throw new Error(`${errors} writes failed`);
        if (round > 0) own.push(1000 / perSecond);
      }
    }
  }
  harness.ziq("ziq", "run", "GRAB Visit [COUNT, SUM(n)]", "--db", path);
  const [{ count, sum_n }] = JSON.parse(readFileSync(harness.output, "utf8"));
  if (count !== writes || sum_n !== writes * (writes + 1) / 2) {
    throw new Error(`${writes} writes were answered, and ${count} are stored`);
  }
  return [...times.values()].map((own) => ({ ms: median(own) }));
}

export async function* writers(harness: Harness): AsyncGenerator<Line> {
  for (const build of harness.builds) {
    const [peer, ziq] = await measure(harness, build);
    const work = `A durable write, with ${CLIENTS} clients${build === "deno" ? ", on Deno" : ""}`;
    yield { work, ziq, peerName: "one client", peer, target: 3 };
  }
}

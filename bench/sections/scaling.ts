// ziq beside itself: with one thread, with ten times the rows, and after many writes.
import { linkSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { agreed, type Harness, inTurns, type Measure } from "../harness.ts";
import { CORE_QUERIES, QUERIES } from "../queries.ts";
import type { Line } from "../report.ts";
import { zipponDirectory } from "./files.ts";

/** Links a directory's files under further numbers. A scan does not mind that the ids repeat. */
function repeated(directory: string, times: number): string {
  const file = (number: number): string => join(directory, "DATA/User", `${number}.zid`);
  const { length } = readdirSync(join(directory, "DATA/User"));
  for (let number = length; number < length * times; number++) {
    linkSync(file(number % length), file(number));
  }
  return directory;
}

export function* threads(harness: Harness): Generator<Line> {
  const [csv] = harness.data(harness.rows, "v4");
  const [path, folder, zippon] = [
    harness.path("threads.db"),
    harness.path("dump"),
    repeated(zipponDirectory(harness), 5),
  ];
  const checksum = (file: string): string => String(crc32(readFileSync(file)));
  const jobs: Record<string, (flags: string[]) => Measure> = {
    "CSV import"(flags): Measure {
      const measure = harness.importUsers("ziq", path, csv, ...flags);
      harness.ziq("ziq", "run", "GRAB User [*, best_friend.id]", "--db", path);
      return { ...measure, answer: checksum(harness.output) };
    },
    "CSV dump"(flags): Measure {
      harness.remove(folder);
      const measure = harness.ziq("ziq", "dump", "csv", folder, "--db", path, ...flags);
      return { ...measure, answer: checksum(join(folder, "User.csv")) };
    },
    "ZipponDB scan of five times the rows"(flags): Measure {
      const measure = harness.ziq(
        "ziq",
        "run",
        QUERIES.substring(0).ziql,
        "--db",
        zippon,
        ...flags,
      );
      return { ...measure, answer: checksum(harness.output) };
    },
  };
  for (const [job, run] of Object.entries(jobs)) {
    const { 1: peer, 2: ziq } = agreed(
      job,
      inTurns(["1", "2"], 3, (count) => run(["--threads", count])),
    );
    yield { work: `${job} on two threads`, ziq, peerName: "one thread", peer, target: 1.5 };
  }
}

export function* tenfold(harness: Harness): Generator<Line> {
  const cache = ["--cache-size", "256MB"];
  const [small, large] = [harness.rows, harness.rows * 10].map((rows) => {
    const [users, orders] = harness.data(rows, "v4");
    const [path, folder] = [harness.path("scale.db"), harness.path("dump")];
    const once = (run: () => Measure, rounds = rows === harness.rows ? 3 : 1): Measure =>
      inTurns(["only"], rounds, run).only!;
    const imported = once(() => harness.importUsers("ziq", path, users));
    harness.ziq("ziq", "import", "Order", orders, "--db", path);
    const warm = harness.task("ziq", path, "queries", { rows, ids: "v4" });
    const measures = {
      "CSV import": imported,
      ...Object.fromEntries(CORE_QUERIES.map((name) => [`Warm ${name}`, { ms: warm[name]!.ms }])),
      "A scan with a 256 MB cache": once(
        () => harness.ziq("ziq", "run", QUERIES.substring(0).ziql, "--db", path, ...cache),
        3,
      ),
      "A dump with a 256 MB cache": once(() => {
        harness.remove(folder);
        return harness.ziq("ziq", "dump", "ndjson", folder, "--db", path, ...cache);
      }),
    };
    [path, folder].forEach(harness.remove);
    return measures as Record<string, Measure>;
  });
  for (const [job, ziq] of Object.entries(large!)) {
    const work = `${job}, ten times the rows`;
    yield {
      work,
      ziq,
      peerName: "ten runs at the usual size",
      peer: { ms: small![job]!.ms * 10 },
      target: 10 / 12,
    };
    if (!job.includes("cache")) continue;
    yield {
      work: `${work}: memory`,
      ziq: { ms: ziq.megabytes! },
      peerName: "the bound",
      peer: { ms: 600 },
      target: 1,
      isSize: true,
    };
  }
}

export function* wear(harness: Harness): Generator<Line> {
  const request = { rows: harness.rows, ids: "v4" } as const;
  const [users, orders] = harness.data(request.rows, request.ids);
  const path = harness.path("worn.db");
  harness.importUsers("ziq", path, users);
  harness.ziq("ziq", "import", "Order", orders, "--db", path);
  const before = harness.task("ziq", path, "queries", request);
  harness.task("ziq", path, "scatter", { ...request, writes: 100_000 });
  const after = harness.task("ziq", path, "queries", request);
  for (const name of CORE_QUERIES) {
    yield {
      work: `Warm ${name} after 100,000 writes`,
      ziq: { ms: after[name]!.ms },
      peerName: "before them",
      peer: { ms: before[name]!.ms },
      target: 1 / 2,
    };
  }
}

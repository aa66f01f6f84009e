// ziq beside itself: with one thread, with ten times the rows, and after many writes.
import { cpSync, linkSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { dataset } from "../datasets.ts";
import {
  agreed,
  type Harness,
  inTurns,
  type Measure,
  severalInTurns,
  timesOnly,
} from "../harness.ts";
import { type Line, memoryLine } from "../report.ts";
import { QUERIES } from "../suites/five.ts";
import { chosen } from "../suites/mod.ts";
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

function fiveQueries(harness: Harness, path: string): Record<string, Measure> {
  const run = harness.task("ziq", path, "queries", { suite: "five" });
  const failed = Object.values(run).find(({ error }) => error !== undefined);
  if (failed !== undefined) throw new Error(failed.error);
  return run;
}

export function* threads(harness: Harness): Generator<Line> {
  const [csv] = harness.data(harness.rows, "v4");
  const [path, folder] = [harness.path("threads.db"), harness.path("dump")];
  let directory: string | undefined;
  const zippon = (): string => directory ??= repeated(zipponDirectory(harness), 5);
  const checksum = (file: string): string => String(crc32(readFileSync(file)));
  const jobs: Record<string, (flags: string[]) => Measure> = {
    "CSV import"(flags): Measure {
      const measure = harness.importUsers("ziq", path, csv, ...flags);
      harness.ziq("ziq", "run", "GRAB User [*, best_friend.id]", "--db", path);
      return { ...measure, answer: checksum(harness.output) };
    },
    "CSV dump"(flags): Measure {
      harness.remove(folder);
      const users = join(dataset(harness, "users"), "ziq");
      const measure = harness.ziq("ziq", "dump", "csv", folder, "--db", users, ...flags);
      return { ...measure, answer: checksum(join(folder, "User.csv")) };
    },
    "ZipponDB scan of five times the rows"(flags): Measure {
      const measure = harness.ziq(
        "ziq",
        "run",
        QUERIES.substring(0).ziql,
        "--db",
        zippon(),
        ...flags,
      );
      return { ...measure, answer: checksum(harness.output) };
    },
  };
  for (const job of chosen(Object.keys(jobs), harness.options.only)) {
    const { 1: peer, 2: ziq } = agreed(
      job,
      inTurns(["1", "2"], harness.options.rounds ?? 7, (count) => jobs[job]!(["--threads", count])),
    );
    yield { work: `${job} on two threads`, ziq, peerName: "one thread", peer, target: 1.5 };
  }
  if (harness.options.only !== undefined) return;
  // Processes share nothing, so this is the most that the machine gives any second thread.
  const scan = [
    ...harness.command("ziq"),
    "run",
    QUERIES.substring(0).ziql,
    "--db",
    zippon(),
    "--threads",
    "1",
  ];
  const { ";": peer, "&": ziq } = timesOnly(
    inTurns(
      [";", "&"],
      7,
      (joint) => harness.time(["sh", "-c", `"$@" ${joint} "$@"; wait`, "sh", ...scan]),
    ),
  );
  yield {
    work: "Two one-thread scans as two processes at once",
    ziq,
    peerName: "one after the other",
    peer,
  };
}

export function* tenfold(harness: Harness): Generator<Line> {
  const cache = ["--cache-size", "256MB"];
  const rowsOf = { small: harness.rows, large: harness.rows * 10 };
  const sizes = ["small", "large"] as const;
  const [path, folder] = [
    (size: string): string => harness.path(`${size}.db`),
    harness.path("dump"),
  ];
  const imports = inTurns(
    sizes,
    3,
    (size) => harness.importUsers("ziq", path(size), harness.data(rowsOf[size], "v4")[0]),
  );
  const warm = severalInTurns(
    sizes,
    3,
    (size) => fiveQueries(harness, path(size)),
  );
  const jobs = {
    "CSV import": imports,
    ...Object.fromEntries(
      Object.keys(QUERIES).map((name) => [`Warm ${name}`, timesOnly(warm[name]!)]),
    ),
    "A scan with a 256 MB cache": inTurns(
      sizes,
      3,
      (size) => harness.ziq("ziq", "run", QUERIES.substring(0).ziql, "--db", path(size), ...cache),
    ),
    "A dump with a 256 MB cache": inTurns(sizes, 3, (size) => {
      harness.remove(folder);
      return harness.ziq("ziq", "dump", "ndjson", folder, "--db", path(size), ...cache);
    }),
  };
  [...sizes.map(path), folder].forEach(harness.remove);
  for (const [job, { small, large: ziq }] of Object.entries(jobs)) {
    const work = `${job}, ten times the rows`;
    yield {
      work,
      ziq,
      peerName: "ten runs at the usual size",
      peer: { ms: small!.ms * 10 },
      target: 10 / 12,
    };
    if (!job.includes("cache")) continue;
    yield memoryLine(work, 600, ziq!);
  }
}

export function* wear(harness: Harness): Generator<Line> {
  const request = { rows: harness.rows, ids: "v4" } as const;
  const [users, orders] = harness.data(request.rows, request.ids);
  const paths = { fresh: harness.path("fresh.db"), worn: harness.path("worn.db") };
  harness.importUsers("ziq", paths.fresh, users);
  harness.ziq("ziq", "import", "Order", orders, "--db", paths.fresh);
  cpSync(paths.fresh, paths.worn, { recursive: true });
  harness.task("ziq", paths.worn, "scatter", { ...request, writes: 100_000 });
  const runs = severalInTurns(
    ["fresh", "worn"],
    5,
    (state) => fiveQueries(harness, paths[state]),
  );
  for (const name of Object.keys(QUERIES)) {
    const { fresh: peer, worn: ziq } = timesOnly(runs[name]!);
    yield {
      work: `Warm ${name} after 100,000 writes`,
      ziq,
      peerName: "before them",
      peer,
      target: 1 / 2,
    };
  }
}

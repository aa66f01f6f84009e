// A group-by on a large file, as a new process.
import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { agreed, type Harness, inTurns, type Measure } from "../harness.ts";
import { type Line, memoryLine } from "../report.ts";
import { answerOf } from "../statistics.ts";
import { chosen } from "../suites/mod.ts";

const MOST_MEGABYTES = 300;

/** SQL for a number below `count` that depends on the row and the salt alone. */
function drawn(salt: number, count: number): string {
  return `(hash(i, ${salt}) % ${count})::BIGINT`;
}

const CITY = `'City ' || ${drawn(1, 200)}`;
const AMOUNT = `${drawn(2, 100_000)} / 100`;
const MOMENT = `TIMESTAMP '2024-01-01' + to_seconds(${drawn(3, 30_000_000)})`;
const FLAT = `i AS id, ${CITY} AS city, ${AMOUNT} AS amount, ${MOMENT} AS sold,
  'customer' || ${drawn(4, 1_000_000)} || '@example.com' AS email, ${drawn(5, 20)} AS quantity`;
const FILLERS = Array.from(
  { length: 10 },
  (_, i) => `${i % 2 ? `'note ' || ` : ""}${drawn(10 + i, 10 ** (1 + i % 6))} AS other${i}`,
);
const NESTED = `i AS id, ${MOMENT} AS sold, {city: ${CITY}, zip: ${drawn(6, 90_000)}} AS address,
  {amount: ${AMOUNT}, method: 'card', tries: ${drawn(7, 3)}} AS payment,
  [{sku: 'sku' || ${drawn(8, 5000)}, quantity: ${drawn(5, 20)}}] AS items`;

interface Job {
  readonly extension: string;
  /** As a multiple of the harness's rows. */
  readonly size: number;
  readonly columns: string;
  readonly key: string;
  readonly amount: string;
  /** How many times DuckDB's time ziq may take. */
  readonly times?: number;
}

const BY_CITY = { columns: FLAT, key: "city", amount: "amount" };
const JOBS: Record<string, Job> = {
  "CSV": { ...BY_CITY, extension: "csv", size: 6, times: 1.5 },
  "nested NDJSON": {
    extension: "ndjson",
    size: 1.5,
    columns: NESTED,
    key: "address.city",
    amount: "payment.amount",
    times: 1.5,
  },
  "2 of 16 Parquet columns": {
    ...BY_CITY,
    extension: "parquet",
    size: 6,
    columns: [FLAT, ...FILLERS].join(", "),
    times: 3,
  },
  "xlsx": { ...BY_CITY, extension: "xlsx", size: 0.4 },
};

/** The job's file, and the one that DuckDB reads: its xlsx reader is a download, so it gets CSV. */
function filesOf(
  harness: Harness,
  { extension, columns }: Job,
  rows: number,
): [string, string] {
  const names = [extension, extension === "xlsx" ? "csv" : extension].map((
    own,
  ) => `rows.${own}`);
  const folder = harness.cached(`large-${extension}-${rows}`, (partial) => {
    const [own, peers] = names.map((name) => join(partial, name)) as [
      string,
      string,
    ];
    const sql = `COPY (SELECT ${columns} FROM range(${rows}) AS t(i)) TO '${peers}'`;
    harness.task("duckdb", ":memory:", "sql", { sql });
    if (own === peers) return;
    harness.ziq("ziq", "grab", peers, "--format", extension);
    copyFileSync(harness.output, own);
  });
  return names.map((name) => join(folder, name)) as [string, string];
}

export function makeLargeFiles(harness: Harness): void {
  for (const job of Object.values(JOBS)) filesOf(harness, job, Math.round(harness.rows * job.size));
}

export function* largeFiles(harness: Harness): Generator<Line> {
  for (const name of chosen(Object.keys(JOBS), harness.options.only)) {
    const job = JOBS[name]!;
    const { key, amount, times } = job;
    const rows = Math.round(harness.rows * job.size);
    const [file, peers] = filesOf(harness, job, rows);
    const run = (each: "ziq" | "deno" | "duckdb"): Measure => {
      if (each === "duckdb") {
        const sql = `SELECT ${key}, count(*), sum(${amount}) FROM '${peers}' GROUP BY 1 ORDER BY 1`;
        return harness.task(each, ":memory:", "sql", { sql }).process!;
      }
      const measure = harness.ziq(
        each,
        "grab",
        `[${key}, COUNT, SUM(${amount})] |${key}|`,
        file,
      );
      return {
        ...measure,
        answer: answerOf(JSON.parse(readFileSync(harness.output, "utf8"))),
      };
    };
    const work = `A group-by on ${name}, ${rows.toLocaleString("en")} rows`;
    const contenders = [...harness.builds, "duckdb" as const];
    const { ziq, deno, duckdb } = agreed(
      work,
      inTurns(contenders, harness.options.passes, run),
    );
    const peerName = file === peers ? "DuckDB" : "DuckDB on the same rows as CSV";
    yield {
      work,
      ziq,
      deno,
      peerName,
      peer: duckdb,
      target: times && 1 / times,
    };
    yield memoryLine(work, MOST_MEGABYTES, ziq!, deno);
  }
}

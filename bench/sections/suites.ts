// Suites of warm queries: ziq beside its peers, and beside itself on one thread.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { difference, type Digest } from "../answers.ts";
import { dataset } from "../datasets.ts";
import { type Contender, type Harness, type Measure, severalInTurns } from "../harness.ts";
import { type Line, ratioOf } from "../report.ts";
import { geometricMean } from "../statistics.ts";
import type { StoreRequest } from "../store_tasks.ts";
import { chosen, type SuiteName, SUITES } from "../suites/mod.ts";

/** By query. */
type Run = Record<string, Measure>;

/** The chosen queries of one suite, on its dataset. */
class Trial {
  readonly names: readonly string[];
  readonly #harness: Harness;
  readonly #suite: SuiteName;
  readonly #folder: string;

  constructor(harness: Harness, suite: SuiteName) {
    this.#harness = harness;
    this.#suite = suite;
    this.#folder = dataset(harness, SUITES[suite].dataset);
    this.names = chosen(Object.keys(SUITES[suite].queries(this.#folder)), harness.options.only);
  }

  run(contender: Contender, request: StoreRequest): Run {
    const path = join(this.#folder, contender === "deno" ? "ziq" : contender);
    const { rounds, threads } = this.#harness.options;
    return this.#harness.task(contender, path, "queries", {
      suite: this.#suite,
      folder: this.#folder,
      names: this.names,
      rounds,
      threads,
      ...request,
    });
  }

  /** Each entrant's medians over the passes, with the answers of its first. */
  inTurns<Name extends string>(
    entrants: readonly Name[],
    run: (entrant: Name, request: StoreRequest) => Run,
  ): Partial<Record<Name, Run>> {
    const first = new Map<Name, Run>();
    const medians = severalInTurns(entrants, this.#harness.options.passes, (entrant, pass) => {
      const measures = run(entrant, { checks: pass === 0 });
      if (pass === 0) first.set(entrant, measures);
      return measures;
    });
    for (const [entrant, own] of first) {
      for (const name of this.names) own[name] = { ...own[name], ms: medians[name]![entrant]!.ms };
    }
    return Object.fromEntries(first) as Record<Name, Run>;
  }

  /** DuckDB's last figures for the same SQL. Those that the cache lacks are measured now. */
  rememberedPeer(): Run {
    const known = this.#known();
    const names = this.names.filter((name) => known[this.#sql(name)] === undefined);
    if (names.length > 0) {
      const request = { names, rounds: undefined, checks: true };
      Object.assign(known, this.remember(this.run("duckdb", request)));
    }
    return Object.fromEntries(this.names.map((name) => [name, known[this.#sql(name)]!]));
  }

  remember(run: Run): Record<string, Measure> {
    const known = this.#known();
    for (const name of this.names) if (name in run) known[this.#sql(name)] = run[name]!;
    const answered = Object.entries(known).filter(([, { error }]) => error === undefined);
    writeFileSync(join(this.#folder, "duckdb.json"), JSON.stringify(Object.fromEntries(answered)));
    return known;
  }

  #known(): Record<string, Measure> {
    const file = join(this.#folder, "duckdb.json");
    return existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : {};
  }

  #sql(name: string): string {
    return SUITES[this.#suite].queries(this.#folder)[name]!(0).sql;
  }
}

function problemOf(own: Measure, peer: Measure, differs = difference): string | undefined {
  if (own.error ?? peer.error) return own.error ?? `the peer failed: ${peer.error}`;
  return own.digests!.slice(0, peer.digests!.length)
    .map((digest, round) => differs(digest, peer.digests![round]!))
    .find((problem) => problem !== undefined);
}

function timeOf(measure: Measure | undefined): Measure | undefined {
  return measure === undefined || measure.error !== undefined ? undefined : { ms: measure.ms };
}

/** A line for each query, then their geometric mean and the worst of them. */
function* compared(
  title: string,
  names: readonly string[],
  { ziq, deno, peer }: { ziq?: Run; deno?: Run; peer?: Run },
  peerName: string,
  targets: { mean?: number; each?: number },
  differs = difference,
): Generator<Line> {
  const lines = names.map((name): Line => ({
    work: `${title}: ${name}`,
    query: name,
    ziq: timeOf(ziq![name]),
    deno: timeOf(deno?.[name]),
    peerName,
    peer: timeOf(peer![name]),
    target: targets.each,
    problem: problemOf(ziq![name]!, peer![name]!, differs) ??
      (deno && problemOf(deno[name]!, peer![name]!, differs)),
  }));
  yield* lines;
  const good = lines.filter(({ problem }) => problem === undefined);
  if (good.length < 2) return;
  const mean = (side: "ziq" | "deno" | "peer", run: Run | undefined): Measure | undefined =>
    run && {
      ms: geometricMean(good.map((line) => line[side]!.ms)),
      megabytes: run[names[0]!]!.megabytes,
    };
  yield {
    work: `${title}: geometric mean of ${good.length}`,
    ziq: mean("ziq", ziq),
    deno: mean("deno", deno),
    peerName,
    peer: mean("peer", peer),
    target: targets.mean,
    problem: good.length < lines.length ? "it leaves out the queries that failed" : undefined,
  };
  const worst = good.reduce((a, b) => ratioOf(b) < ratioOf(a) ? b : a);
  yield { ...worst, work: `${title}: the worst, ${worst.query}`, query: undefined };
}

export function* suite(harness: Harness, name: SuiteName): Generator<Line> {
  const trial = new Trial(harness, name);
  const { title, targets } = SUITES[name];
  const { isQuick } = harness.options;
  const peers = isQuick
    ? []
    : name === "five"
    ? ["duckdb", "sqlite"] as const
    : ["duckdb"] as const;
  const runs = trial.inTurns<Contender>(
    [...harness.builds, ...peers],
    (each, request) => trial.run(each, each === "sqlite" ? { ...request, warmUp: 1 } : request),
  );
  if (runs.duckdb !== undefined) trial.remember(runs.duckdb);
  const peer = runs.duckdb ?? trial.rememberedPeer();
  yield* compared(title, trial.names, { ...runs, peer }, "DuckDB", targets);
  if (runs.sqlite === undefined) return;
  for (const line of compared(title, trial.names, { ...runs, peer: runs.sqlite }, "SQLite", {})) {
    yield { ...line, query: undefined };
  }
}

export function* tpchThreads(harness: Harness): Generator<Line> {
  const trial = new Trial(harness, "tpch");
  const { 1: peer, 2: ziq } = trial.inTurns(
    ["1", "2"],
    (count, request) => trial.run("ziq", { ...request, threads: Number(count) }),
  );
  const differs = (a: Digest, b: Digest): string | undefined =>
    difference(a, b) ?? (a.checksum === b.checksum ? undefined : "the last digits differ");
  const targets = { mean: 1.5 };
  yield* compared(
    "TPC-H on two threads",
    trial.names,
    { ziq, peer },
    "one thread",
    targets,
    differs,
  );
}

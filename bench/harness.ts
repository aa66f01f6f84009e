// Builds the contenders, and runs them as timed processes.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { type IdKind, SCHEMA, writeLines, writeOrders, writeUsers } from "./data.ts";
import { median, type Sample } from "./statistics.ts";
import type { STORE_TASKS, StoreRequest } from "./store_tasks.ts";

const BENCH = fileURLToPath(new URL(".", import.meta.url));
const ROOT = join(BENCH, "..");
const PYTHON = join(ROOT, ".tools/python/bin/python");
const IS_BUN = "Bun" in globalThis;
const DENO = [IS_BUN ? "deno" : process.execPath, "run", "-A", "--quiet"];
const BUN = IS_BUN ? process.execPath : "bun";
const ENTRIES = { ziq: "cli/main.ts", probe: "bench/probe.ts", empty: "bench/empty.ts" } as const;
type Program = keyof typeof ENTRIES;

export interface Options {
  /** The users' rows. Every other size follows it. */
  readonly rows: number;
  /** Where data, databases and results are kept from run to run. */
  readonly cache: string;
  readonly withDeno: boolean;
  /** Run the source on Bun in place of the binary, and reuse DuckDB's figures for the suites. */
  readonly isQuick: boolean;
  readonly only?: readonly string[];
  /** For a suite: the timed rounds of a query, the processes of a contender, and ziq's threads. */
  readonly rounds?: number;
  readonly passes: number;
  readonly threads?: number;
}

function shell(command: string): void {
  execFileSync("bash", ["-c", command], { cwd: ROOT, stdio: ["ignore", "ignore", "pipe"] });
}

function jsonIn(...path: string[]): Record<string, Record<string, string>> | undefined {
  return existsSync(join(...path)) ? JSON.parse(readFileSync(join(...path), "utf8")) : undefined;
}

/** A time, with the peak memory of the process that took it. */
export interface Measure extends Sample {
  readonly megabytes?: number;
}

/** ziq as the compiled Bun binary, or from source on Deno. */
export type Build = "ziq" | "deno";
export type Contender = Build | "sqlite" | "duckdb";

export class Harness implements Disposable {
  readonly options: Options;
  readonly rows: number;
  /** ziq's builds, the one that the targets are for first. */
  readonly builds: readonly Build[];
  readonly #folder = mkdtempSync(join(tmpdir(), "ziq-bench-"));
  readonly output: string = this.path("output");

  constructor(options: Options) {
    this.options = options;
    this.rows = options.rows;
    this.builds = options.withDeno ? ["ziq", "deno"] : ["ziq"];
  }

  /** Installs the peers. */
  setUp(): void {
    if (!existsSync(PYTHON)) shell("tests/tools/install");
    const duckdb = "@duckdb/node-api";
    const installed: unknown = jsonIn(BENCH, "node_modules", duckdb, "package.json")?.version;
    if (installed !== jsonIn(BENCH, "package.json")!.dependencies![duckdb]) {
      shell("npm install --prefix bench --no-package-lock");
    }
    mkdirSync(this.options.cache, { recursive: true });
    writeLines(this.path("schema"), SCHEMA, 0, () => "");
  }

  /** The words that start a program. All are compiled alike, on first use. */
  command(build: Build, program: Program = "ziq"): string[] {
    const entry = ENTRIES[program];
    if (build === "deno") return [...DENO, join(ROOT, entry)];
    if (this.options.isQuick) return [BUN, join(ROOT, entry)];
    const binary = this.path(program);
    if (existsSync(binary)) return [binary];
    // Only the probe loads a package at run time: DuckDB.
    const words = program === "probe" ? `--compile-autoload-package-json ${entry}` : entry;
    const compile = jsonIn(ROOT, "deno.json")!.tasks!["compile:bun"]!;
    shell(compile.replace("dist/ziq", `'${binary}'`).replace(ENTRIES.ziq, words));
    return [binary];
  }

  /** A folder of the cache, which `fill` makes on first use. */
  cached(name: string, fill: (folder: string) => void): string {
    const folder = resolve(this.options.cache, name);
    if (existsSync(folder)) return folder;
    console.error(`Making ${folder}`);
    const partial = `${folder}.partial`;
    this.remove(partial);
    mkdirSync(partial);
    fill(partial);
    renameSync(partial, folder);
    return folder;
  }

  path(name: string): string {
    return join(this.#folder, name);
  }

  remove(path: string): void {
    for (const suffix of ["", "-wal", "-shm", ".wal"]) {
      rmSync(path + suffix, { recursive: true, force: true });
    }
  }

  /** The users' CSV file and the orders' NDJSON file, made on first use. */
  data(rows: number, ids: IdKind): [users: string, orders: string] {
    const folder = this.cached(`files-${rows}-${ids}`, (partial) => {
      writeUsers(join(partial, "users.csv"), rows, ids);
      writeOrders(join(partial, "orders.ndjson"), rows, ids);
    });
    return [join(folder, "users.csv"), join(folder, "orders.ndjson")];
  }

  get zig(): string {
    return execFileSync(PYTHON, [
      "-c",
      "import ziglang; print(ziglang.__path__[0] + '/zig', end='')",
    ], { encoding: "utf8" });
  }

  /** Times a whole process, whose standard output goes to `this.output`. */
  time(command: readonly string[]): Measure {
    const { status, stdout, stderr } = spawnSync(PYTHON, [
      join(BENCH, "timed.py"),
      this.output,
      ...command,
    ], { cwd: BENCH, encoding: "utf8" });
    if (status !== 0) {
      throw new Error(`${command.join(" ")} failed:\n${stderr}`);
    }
    const [ms, kilobytes] = stdout.split(" ").map(Number);
    return { ms: ms!, megabytes: kilobytes! / 1024 };
  }

  ziq(build: Build, ...args: string[]): Measure {
    return this.time([...this.command(build), ...args]);
  }

  empty(build: Build): Measure {
    return this.time(this.command(build, "empty"));
  }

  /** Runs the probe, and returns its samples. `process` is the time of the whole process. */
  probe(contender: Contender, ...args: string[]): Record<string, Measure> {
    const command = this.command(contender === "deno" ? "deno" : "ziq", "probe");
    const whole = this.time([...command, ...args]);
    const samples: Record<string, Sample> = JSON.parse(
      readFileSync(this.output, "utf8"),
    );
    const measures = Object.entries(samples).map((
      [name, sample],
    ) => [name, { ...whole, ...sample }]);
    return {
      ...Object.fromEntries(measures),
      process: { ...whole, answer: samples.once?.answer },
    };
  }

  task(
    contender: Contender,
    path: string,
    task: keyof typeof STORE_TASKS,
    request: StoreRequest,
  ): Record<string, Measure> {
    return this.probe(
      contender,
      contender === "deno" ? "ziq" : contender,
      path,
      task,
      JSON.stringify(request),
    );
  }

  /** Makes a new ziq database, and times the import of the users into it. */
  importUsers(
    build: Build,
    path: string,
    csv: string,
    ...flags: string[]
  ): Measure {
    this.remove(path);
    this.ziq("ziq", "db", "new", path, "--schema", this.path("schema"));
    return this.ziq(build, "import", "User", csv, "--db", path, ...flags);
  }

  [Symbol.dispose](): void {
    this.remove(this.#folder);
  }
}

export type Measures<Name extends string> = {
  readonly [Key in Name]?: Measure;
};

/** The median of each contender. They take turns, so that a slow spell of the machine falls on all. */
export function inTurns<Name extends string>(
  names: readonly Name[],
  rounds: number,
  run: (name: Name, round: number) => Measure,
): Measures<Name> {
  return severalInTurns(names, rounds, (name, round) => ({ only: run(name, round) })).only!;
}

/** `inTurns` for runs that each measure several works. */
export function severalInTurns<Name extends string>(
  names: readonly Name[],
  rounds: number,
  run: (name: Name, round: number) => Record<string, Measure>,
): Record<string, Measures<Name>> {
  const runs = Array.from({ length: rounds }, (_, round) => names.map((name) => run(name, round)));
  const measuresOf = (work: string): Measures<Name> =>
    Object.fromEntries(names.map((name, i) => {
      const own = runs.map((round) => round[i]![work]!);
      return [name, {
        ms: median(own.map(({ ms }) => ms)),
        megabytes: Math.max(...own.map((measure) => measure.megabytes ?? 0)),
        answer: own.map(({ answer }) => answer).join(),
      }];
    })) as Measures<Name>;
  return Object.fromEntries(Object.keys(runs[0]![0]!).map((work) => [work, measuresOf(work)]));
}

/** The same times, where the process's memory says nothing about one work. */
export function timesOnly<Name extends string>(measures: Measures<Name>): Measures<Name> {
  const entries = Object.entries(measures as Record<string, Measure>);
  return Object.fromEntries(entries.map(([name, { ms }]) => [name, { ms }])) as Measures<Name>;
}

/** Throws unless every contender gave the same answer. */
export function agreed<All extends Measures<string>>(
  work: string,
  measures: All,
): All {
  const answers = Object.entries<Measure | undefined>(measures).map((
    [name, measure],
  ) => [name, measure?.answer] as const);
  if (
    answers.every(([, answer]) => answer !== undefined && answer === answers[0]![1])
  ) {
    return measures;
  }
  throw new Error(
    `the answers to "${work}" differ:\n${
      answers.map(([name, answer]) => `${name}: ${answer?.slice(0, 300)}`).join(
        "\n",
      )
    }`,
  );
}

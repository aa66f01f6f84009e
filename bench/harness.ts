// Builds the contenders, and runs them as timed processes.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { type IdKind, SCHEMA, writeLines, writeOrders, writeUsers } from "./data.ts";
import { median, type Sample } from "./statistics.ts";
import type { STORE_TASKS, StoreRequest } from "./store_tasks.ts";

const BENCH = fileURLToPath(new URL(".", import.meta.url));
const ROOT = join(BENCH, "..");
const PYTHON = join(ROOT, ".tools/python/bin/python");
const DENO = [process.execPath, "run", "-A", "--quiet"];

/** A time, with the peak memory of the process that took it. */
export interface Measure extends Sample {
  readonly megabytes?: number;
}

/** ziq as the compiled Bun binary, or from source on Deno. */
export type Build = "ziq" | "deno";
export type Contender = Build | "sqlite" | "duckdb";

export class Harness implements Disposable {
  readonly rows: number;
  /** ziq's builds, the one that the targets are for first. */
  readonly builds: readonly Build[];
  readonly #folder = mkdtempSync(join(tmpdir(), "ziq-bench-"));
  readonly output: string = this.path("output");

  constructor(rows: number, withDeno: boolean) {
    this.rows = rows;
    this.builds = withDeno ? ["ziq", "deno"] : ["ziq"];
  }

  /** Installs the peers, and compiles ziq, the probe and an empty program alike. */
  setUp(): void {
    const shell = (command: string): unknown =>
      execFileSync("bash", ["-c", command], {
        cwd: ROOT,
        stdio: ["ignore", "ignore", "pipe"],
      });
    if (!existsSync(PYTHON)) shell("tests/tools/install");
    if (!existsSync(join(BENCH, "node_modules"))) {
      shell("npm install --prefix bench --no-package-lock");
    }
    const compile: string = JSON.parse(readFileSync(join(ROOT, "deno.json"), "utf8"))
      .tasks["compile:bun"];
    for (
      const [name, entry] of [["ziq", "cli/main.ts"], [
        "probe",
        "bench/probe.ts",
      ], [
        "empty",
        "bench/empty.ts",
      ]] as const
    ) {
      // Only the probe loads a package at run time: DuckDB.
      const words = name === "probe" ? `--compile-autoload-package-json ${entry}` : entry;
      shell(
        compile.replace("dist/ziq", `'${this.path(name)}'`).replace(
          "cli/main.ts",
          words,
        ),
      );
    }
    writeLines(this.path("schema"), SCHEMA, 0, () => "");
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
    const files: [string, string] = [
      this.path(`users-${rows}-${ids}.csv`),
      this.path(`orders-${rows}-${ids}.ndjson`),
    ];
    if (!existsSync(files[0])) {
      writeUsers(files[0], rows, ids);
      writeOrders(files[1], rows, ids);
    }
    return files;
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
    return this.time([
      ...build === "ziq" ? [this.path("ziq")] : [...DENO, join(ROOT, "cli/main.ts")],
      ...args,
    ]);
  }

  empty(build: Build): Measure {
    return this.time(
      build === "ziq" ? [this.path("empty")] : [...DENO, join(BENCH, "empty.ts")],
    );
  }

  /** Runs the probe, and returns its samples. `process` is the time of the whole process. */
  probe(contender: Contender, ...args: string[]): Record<string, Measure> {
    const command = contender === "deno"
      ? [...DENO, join(BENCH, "probe.ts")]
      : [this.path("probe")];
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

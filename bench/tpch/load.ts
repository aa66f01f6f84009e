// Generates TPC-H's data at any scale, and loads the same rows into DuckDB and into ziq.
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { targetOf } from "../../lib/columns/types.ts";
import { parseSchema } from "../../lib/ziql/schema/parser.ts";

const HERE = fileURLToPath(new URL(".", import.meta.url));
const TOOLS = join(HERE, "../../.tools/python/bin");
const SCHEMA = join(HERE, "tpch.schema");

export type Answer = (string | number | null)[][];

export interface Loaded {
  /** The ziq database's directory. */
  readonly ziq: string;
  /** The DuckDB file, with the benchmark's own tables. */
  readonly duckdb: string;
}

function run([program, ...args]: readonly string[], input = ""): string {
  const options = { input, encoding: "utf8", stdio: "pipe", maxBuffer: 2 ** 30 } as const;
  return execFileSync(program!, args, options);
}

function duck(args: readonly string[], input?: string): string {
  return run([join(TOOLS, "python"), join(HERE, "duck.py"), ...args], input);
}

/** Fills an empty folder. `ziq` is the words that start the command line. */
export function loadTpch(folder: string, scale: number, ziq: readonly string[]): Loaded {
  run([join(TOOLS, "tpchgen-cli"), "parquet", "--quiet", "-s", String(scale), "-o", folder]);
  duck(["load", folder]);
  const db = join(folder, "ziq");
  run([...ziq, "db", "new", db, "--schema", SCHEMA]);
  for (const { name, members } of parseSchema(readFileSync(SCHEMA, "utf8")).structs) {
    const csv = join(folder, `${name}.csv`);
    const links = members.filter(({ type, backLink }) => targetOf(type) && !backLink)
      .flatMap((link) => ["--link", `${link.name}=key`]);
    run([...ziq, "import", name, csv, ...links, "--db", db]);
    rmSync(csv);
  }
  return { ziq: db, duckdb: join(folder, "tpch.duckdb") };
}

/** The 22 questions in SQL, with the validation values. */
export function questionsInSql(): string[] {
  return JSON.parse(duck(["sql"]));
}

/** What DuckDB answers in a folder that `loadTpch` filled. */
export function duckdbAnswers(folder: string, queries: readonly string[]): Answer[] {
  return JSON.parse(duck(["answer", folder], JSON.stringify(queries)));
}

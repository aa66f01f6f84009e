// The same rows as a ziq database and in each peer, made once and kept in the cache.
import { renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { draw, userOf, writeLines } from "./data.ts";
import type { Contender, Harness, Measure } from "./harness.ts";
import type { Suite } from "./suites/suite.ts";
import { loadTpch, questionsInSql } from "./tpch/load.ts";

interface Table {
  /** Members in ziq's spelling. */
  readonly members: string;
  readonly rows: number;
  cells(row: number): readonly (string | number)[];
}

const SQL_TYPES: Record<string, string> = { str: "TEXT", int: "INTEGER", float: "DOUBLE" };

function loadTables(harness: Harness, folder: string, tables: Record<string, Table>): void {
  const [db, schema, csv] = [join(folder, "ziq"), join(folder, "schema"), join(folder, "rows.csv")];
  const structs = Object.entries(tables).map(([name, { members }]) => `${name} (${members})`);
  writeFileSync(schema, structs.join("\n"));
  harness.ziq("ziq", "db", "new", db, "--schema", schema);
  for (const [name, { members, rows, cells }] of Object.entries(tables)) {
    writeLines(csv, `${members.replace(/: \w+| /g, "")}\n`, rows, (row) => `${cells(row)}\n`);
    harness.ziq("ziq", "import", name, csv, "--db", db);
    const columns = members.replace(
      /: (\w+)/g,
      (_, type) => ` ${SQL_TYPES[type]}`,
    );
    harness.task("duckdb", join(folder, "duckdb"), "sql", {
      sql: `CREATE TABLE ${name} (${columns}); COPY ${name} FROM '${csv}' (HEADER); CHECKPOINT`,
    });
  }
  rmSync(csv);
}

const MAKERS: Record<Suite["dataset"], (harness: Harness, folder: string) => void> = {
  users(harness, folder): void {
    const [users, orders] = harness.data(harness.rows, "v4");
    harness.importUsers("ziq", join(folder, "ziq"), users);
    harness.ziq("ziq", "import", "Order", orders, "--db", join(folder, "ziq"));
    for (const peer of ["sqlite", "duckdb"] as const) {
      harness.task(peer, join(folder, peer), "importUsers", { file: users });
      harness.task(peer, join(folder, peer), "importOrders", { file: orders });
    }
    harness.task("sqlite", join(folder, "sqlite"), "sql", {
      sql: "CREATE INDEX fans ON users (best_friend)",
    });
  },

  sales(harness, folder): void {
    // Odd multiples are all different, and too far apart to serve as positions in an array.
    const skuOf = (product: number): number => Math.imul(product, 0x2545f491) & 0x7fffffff;
    loadTables(harness, folder, {
      Product: {
        members: "sku: int, price: float",
        rows: harness.rows,
        cells: (row) => [skuOf(row), draw(row, 60) % 100_000 / 100],
      },
      Sale: {
        members: "sku: int, quantity: int, amount: float, buyer: str",
        rows: harness.rows * 10,
        cells: (
          row,
        ) => [
          skuOf(draw(row, 61) % harness.rows),
          1 + draw(row, 62) % 20,
          draw(row, 63) / 10_000,
          userOf(row).email,
        ],
      },
    });
  },

  /** Uniform, unsorted and with no nulls: what the benchmark calls G1_1e7_1e2_0_0. */
  h2o(harness, folder): void {
    const [rows, few] = [harness.rows * 10, 100];
    const many = Math.ceil(rows / few);
    const label = (number: number, digits: number): string =>
      `id${String(number).padStart(digits, "0")}`;
    loadTables(harness, folder, {
      X: {
        members: "id1: str, id2: str, id3: str, id4: int, id5: int, id6: int, " +
          "v1: int, v2: int, v3: float",
        rows,
        cells: (row) => [
          ...[few, few, many, few, few, many, 5, 15].map((count, column) => {
            const number = 1 + draw(row, 70 + column) % count;
            return column < 3 ? label(number, column < 2 ? 3 : 10) : number;
          }),
          (draw(row, 78) / 2 ** 32 * 100).toFixed(6),
        ],
      },
    });
  },

  tpch(harness, folder): void {
    const { duckdb } = loadTpch(folder, harness.rows / 1_000_000, harness.command("ziq"));
    renameSync(duckdb, join(folder, "duckdb"));
    writeFileSync(join(folder, "questions.json"), JSON.stringify(questionsInSql()));
  },
};

/** A folder that holds `ziq` and `duckdb`, and for the users `sqlite`. Nothing may write to them. */
export function dataset(harness: Harness, name: Suite["dataset"]): string {
  return harness.cached(`${name}-${harness.rows}`, (folder) => MAKERS[name](harness, folder));
}

export function blogTask(
  harness: Harness,
  contender: Contender,
  folder: string,
  task: "fill" | "endpoints",
): Record<string, Measure> {
  const store = contender === "sqlite" ? contender : "ziq";
  const request = JSON.stringify({ store, rows: harness.rows });
  return harness.probe(contender, "blog", join(folder, store), task, request);
}

/** A folder that holds a blog as `ziq` and as `sqlite`. */
export function blogDataset(harness: Harness): string {
  return harness.cached(`blog-${harness.rows}`, (folder) => {
    for (const store of ["ziq", "sqlite"] as const) blogTask(harness, store, folder, "fill");
  });
}

export function makeDatasets(harness: Harness): void {
  blogDataset(harness);
  for (const name of Object.keys(MAKERS)) dataset(harness, name as Suite["dataset"]);
  harness.data(harness.rows * 10, "v4");
}

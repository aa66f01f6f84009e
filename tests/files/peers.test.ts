import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { formats } from "../../lib/packaged/formats.ts";
import { grab } from "../../mod.ts";
import { ROOT, scratch } from "../support/cli.ts";
import { PYTHON, testWith } from "../support/outside.ts";

const python = (code, cwd, ...args) =>
  JSON.parse(execFileSync(PYTHON.path, ["-c", code, ...args], { cwd, encoding: "utf8" }));

testWith([PYTHON], "the manual's recipes give what DuckDB's do", async () => {
  const events = Array.from({ length: 40 }, (_, n) => ({
    at: `2025-01-0${1 + n % 3}T10:${10 + n}:00Z`,
    user: `u${n % 4}`,
    ms: n * 37 % 101,
    request: { status: n % 7 ? 200 : 500 + n },
    items: [{ sku: `s${n % 5}`, qty: n % 3 }, { sku: "s", qty: 1 }].slice(n % 3 ? 0 : 2),
  }));
  using folder = scratch({ "t.json": JSON.stringify(events) });
  const [, table] = readFileSync(join(ROOT, "docs/files.md"), "utf8").split("## Beside jq");
  const recipes = table.split("\n").filter((line) => /^\|.*`/.test(line))
    .map((line) => [...line.matchAll(/`(.*?)`/g)].map(([, code]) => code.replaceAll("\\|", "|")));
  assert.ok(recipes.length >= 7);
  const answers = python(
    `import duckdb, json, sys
duckdb.sql("CREATE TABLE t AS FROM 't.json'")
moment = lambda at: at.strftime("%Y-%m-%dT%H:%M:%SZ")
print(json.dumps([duckdb.sql(sql).fetchall() for sql in sys.argv[1:]], default=moment))`,
    folder.dir,
    ...recipes.map(([, , sql]) => sql),
  );
  const spelled = (rows) => rows.map((row) => JSON.stringify(Object.values(row))).sort();
  for (const [i, [query]] of recipes.entries()) {
    assert.ok(answers[i].length > 0, query);
    assert.deepEqual(spelled(await grab(query, folder.path("t.json"))), spelled(answers[i]), query);
  }
});

testWith(
  [PYTHON],
  "Parquet that a query does not need is not decoded, even if damaged",
  async () => {
    using folder = scratch();
    const chunks = python(
      `import json, pyarrow as pa, pyarrow.parquet as pq
rows = [{"n": n, "s": {"a": n * 2, "b": f"b{n}"}} for n in range(3000)]
pq.write_table(pa.Table.from_pylist(rows), "t.parquet", row_group_size=1000, use_dictionary=False)
meta = pq.read_metadata("t.parquet")
chunks = [meta.row_group(g).column(c) for g in range(3) for c in range(3)]
print(json.dumps([[c.data_page_offset, c.total_compressed_size] for c in chunks]))`,
      folder.dir,
    );
    const path = folder.path("t.parquet");
    const bytes = readFileSync(path);
    // Only n and s.a of the middle group are left whole.
    for (const [start, size] of chunks.toSpliced(3, 2)) bytes.fill(0xff, start, start + size);
    writeFileSync(path, bytes);
    const query = "[SUM(s.a), COUNT] {n >= 1998 AND n < 2000}";
    assert.deepEqual(Object.values((await grab(query, path, { formats }))[0]), [7994, 2]);
    await assert.rejects(grab("[s.b] {n = 1500}", path, { formats }), { code: "damaged" });
    await assert.rejects(grab("[n] {n = 5}", path, { formats }), { code: "damaged" });
  },
);

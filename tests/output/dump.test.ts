import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { gunzipSync } from "node:zlib";
import { openDatabase } from "../../mod.ts";
import { scratch, ziq, ziqOk } from "../support/cli.ts";
import { PYTHON, testWith } from "../support/outside.ts";
import { python } from "./support.ts";

const [ADA, BOB, GONE] = [1, 2, 3].map((n) => `00000000-0000-0000-0000-00000000000${n}`);

function database() {
  const dir = scratch({
    schema: "User (name: str, pal: User, pals: []User, fans: []User.pal) `../Odd` (n: int)",
  });
  const db = ["--db", dir.path("db")];
  ziqOk(["db", "new", dir.path("db"), "--schema", dir.path("schema")]);
  const script = `ADD User (id = ${GONE}) (id = ${ADA}, name = '=1')
    ADD User (id = ${BOB}, name = '', pal = ${ADA}, pals = [${GONE} ${ADA}])
    DELETE User {id = ${GONE}}`;
  ziqOk(["run", script, ...db]);
  return {
    ...dir,
    db,
    dump: (format, to, ...flags) => ziq(["dump", format, dir.path(to), ...flags, ...db]),
  };
}

test("a dump has the schema and a file for each struct, gzipped if asked", () => {
  using dir = database();
  const csv = `id,name,pal,pals\n${ADA},'=1,,[]\n${BOB},"",${ADA},"[""${ADA}""]"\n`;
  assert.equal(dir.dump("csv", "a/b").stdout, "");
  assert.deepEqual(readdirSync(dir.path("a/b")).sort(), ["%2E%2E%2FOdd.csv", "User.csv", "schema"]);
  assert.equal(readFileSync(dir.path("a/b/User.csv"), "utf8"), csv);
  assert.match(readFileSync(dir.path("a/b/schema"), "utf8"), /fans: \[\]User.pal/);
  assert.equal(dir.dump("csv", "a/b", "--gzip").status, 0);
  assert.equal(gunzipSync(readFileSync(dir.path("a/b/User.csv.gz"))).toString(), csv);
});

test("whole columns print the same when borrowed, read again and cached", async () => {
  using dir = scratch();
  const rows = Array.from({ length: 5000 }, (_, n) => ({ n, name: `name ${n}` }));
  {
    const schema = "T (n: int, name: str, pal: T)";
    await using db = await openDatabase(dir.path("db"), { schema, segmentRows: 2048 });
    await db.insert("T", rows);
    await db.run("UPDATE T TO (pal = {n = 7})");
  }
  const query = "GRAB T [n, name, pal.name]\n";
  const printed = ziqOk(["run", query.repeat(3), "--db", dir.path("db"), "--format", "csv"]);
  const lines = rows.map(({ n, name }) => `${n},${name},name 7\n`).join("");
  assert.equal(printed, `n,name,pal.name\n${lines}`.repeat(3));
});

test("a dump that fails leaves no new folder, and an old one as it was", () => {
  using dir = database();
  assert.equal(dir.dump("xlsx", "old").status, 0);
  writeFileSync(dir.path("old/User.xlsx"), "earlier");
  ziqOk(["run", `UPDATE User {} TO (name = '${"x".repeat(40_000)}')`, ...dir.db]);
  const names = readdirSync(dir.dir, { recursive: true }).sort();
  for (const to of ["old", "new"]) {
    assert.ok(dir.dump("xlsx", to).stderr.startsWith(`${dir.path(to, "User.xlsx")}: error: `));
  }
  assert.deepEqual(readdirSync(dir.dir, { recursive: true }).sort(), names);
  assert.equal(readFileSync(dir.path("old/User.xlsx"), "utf8"), "earlier");
  assert.match(dir.dump("csv", "db").stderr, /holds a database/);
  assert.match(dir.dump("csv", "schema").stderr, /not a directory/);
  assert.deepEqual([dir.dump("cvs", "x").status, dir.dump("zid", "x", "--gzip").status], [2, 2]);
});

testWith([PYTHON], "DuckDB and openpyxl read dumps and printed files", () => {
  using dir = database();
  for (const format of ["csv", "json", "ndjson", "parquet", "xlsx"]) dir.dump(format, "out");
  const printed = ziq(["run", "GRAB User [name, pal [name]]", "--format", "parquet", ...dir.db]);
  const twice = ziq(["run", "GRAB User GRAB User", "--format", "xlsx", ...dir.db]);
  assert.equal(twice.status, 2);
  writeFileSync(dir.path("out/printed"), printed.bytes);
  const [csv, ...others] = python(
    `import duckdb,json,openpyxl,os,sys
os.chdir(sys.argv[1])
q=lambda table,pal="pal::varchar": duckdb.sql(f"select name,{pal} from {table}").fetchall()
print(json.dumps([q("read_csv('User.csv',allow_quoted_nulls=false)"),q("'User.json'"),
  q("'User.ndjson'"),q("'User.parquet'"),
  [row[1:3] for row in openpyxl.load_workbook("User.xlsx")["User"].values][1:],
  q("read_parquet('printed')","pal.name")]))`,
    dir.path("out"),
  );
  assert.deepEqual(csv, [["'=1", null], ["", ADA]]);
  assert.deepEqual(others.pop(), [["=1", null], ["", "=1"]]);
  for (const rows of others) assert.deepEqual(rows, [["=1", null], ["", ADA]]);
});

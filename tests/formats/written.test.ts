// What ziq writes: other programs read it, and it imports back whole.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { openDatabase } from "../../mod.ts";
import { formats } from "../../lib/packaged/formats.ts";
import { scratch, ziqOk } from "../support/cli.ts";
import { PYTHON, testWith } from "../support/outside.ts";
import { parseExact, python } from "./support.ts";

const SCHEMA =
  `Thing (name: str, price: decimal(2), blob: bytes, state: enum('new' 'old'), at: datetime,
  ok: bool, day: date, size: (w: float, list: (element: int), cost: decimal(4), raw: bytes),
  drops: [](item: str, tags: []str, extra: any), grid: [][]int, extra: any, all: []any, next: Thing)`;
const LINES = [
  `{"name":"a\\uffff\\ufffe\\u0001_x0041_","price":92233720368547758.07,"blob":"abcd","state":"new","at":"9999-12-31T23:59:59.999999Z","ok":true,"day":"0001-01-01","size":{"w":-0.0,"list":{"element":9007199254740993},"cost":-0.0001,"raw":"YWJj"},"drops":[{"item":"x","tags":["a",""],"extra":{"k":[1,null]}},{"item":null,"tags":[],"extra":"1"}],"grid":[[1],[]],"extra":"12","all":[1,"1",{"a":null}]}`,
  `{"name":"","price":-0.05,"blob":"YWJj","size":{"w":0,"list":null},"drops":[],"extra":12345678901234567890.5}`,
  `{"extra":{"a":"b"}}`,
  `{"extra":"null","price":1}`,
];

async function filled(folder) {
  const db = await openDatabase(":memory:", { schema: SCHEMA });
  await db.import(folder.path("in.ndjson"), { into: "Thing" });
  await db.run("UPDATE Thing {price = 1} TO (next = {state = 'new'})");
  return db;
}

async function everything(db, folder) {
  await db.dump(folder.path("all"), { format: "ndjson" });
  return readFileSync(folder.path("all/Thing.ndjson"), "utf8");
}

test("a dump of nested and exact members imports back whole", async () => {
  using folder = scratch({ "in.ndjson": LINES.join("\n") });
  await using db = await filled(folder);
  const expected = await everything(db, folder);
  for (const format of ["xlsx", "parquet", "arrow"]) {
    using own = scratch();
    await db.dump(own.path("dump"), { format, formats });
    await using copy = await openDatabase(":memory:");
    await copy.import(own.path("dump"), { formats, onNote: assert.fail });
    assert.equal(await everything(copy, own), expected, format);
  }
});

testWith([PYTHON], "pyarrow, DuckDB and openpyxl read what ziq writes", async () => {
  using folder = scratch({ "in.ndjson": LINES.join("\n") });
  await using db = await filled(folder);
  const script = "GRAB Thing [name, price, blob, at, ok, day, size, grid, extra, next [state]]";
  for (const format of ["json", "xlsx", "parquet", "arrow"]) {
    await db.export(script, folder.path(`out.${format}`), { formats });
  }
  await db.export("GRAB Thing [name] {price = 7}", folder.path("none.arrow"), { formats });
  const printed = python(
    folder,
    `
import tables, json, duckdb, openpyxl, pyarrow as pa, pyarrow.parquet as pq
arrow = pa.ipc.open_file("out.arrow").read_all()
arrow.validate(full=True)
assert pa.ipc.open_file("none.arrow").read_all().shape == (0, 1)
duckdb.sql("set TimeZone = 'UTC'")
for table in (arrow, pq.read_table("out.parquet"), pa.table(duckdb.sql("from 'out.parquet'").arrow())):
  print(tables.text(table.to_pylist()))
print(json.dumps([cell.value for cell in openpyxl.load_workbook("out.xlsx").active["B"]]))`,
  )
    .trim().split("\n").map(parseExact);
  const expected = parseExact(readFileSync(folder.path("out.json"), "utf8"));
  for (const rows of printed.slice(0, 3)) {
    assert.deepEqual(rows.map((row) => ({ ...row, extra: parseExact(row.extra) })), expected);
  }
  assert.deepEqual(printed[3], ["price", "92233720368547758.07", -0.05, null, 1]);
  assert.equal(ziqOk(["grab", "[COUNT]", folder.path("none.arrow")]), '[{"count":0}]\n');
});

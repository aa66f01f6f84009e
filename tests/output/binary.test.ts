import assert from "node:assert/strict";
import { test } from "node:test";
import { fileChunks } from "../../lib/packaged/mod.ts";
import { dayOf, joinDatetime } from "../../lib/text/time.ts";
import { scratch } from "../support/cli.ts";
import { PYTHON, testWith } from "../support/outside.ts";
import { bytesOf, python, rowsOf } from "./support.ts";

const ID = "01234567-89ab-cdef-0123-456789abcdef";
const ROWS = rowsOf({
  i: "int",
  f: "float",
  b: "bool",
  s: "str",
  u: "uuid",
  d: "date",
  t: "time",
  dt: "datetime",
  a: "[]int",
  e: { name: "str", tags: "[]str" },
}, [
  [42, 0.1 + 0.2, true, "=1+1", ID, 11_016, 45e9 + 5e5, 951_782_401e6, [1, 2], ["Bo", ["x"]]],
  [2n ** 63n - 1n, -0, false, " é\n", ID, -30_000, 1, joinDatetime(dayOf(9999, 1, 1), 1), [], null],
  [-1e15, NaN, null, "", null, null, null, null, [], [null, []]],
]);

const fileOf = (rows, format) => bytesOf(fileChunks(rows, format, { title: "a/b" }));

testWith([PYTHON], "DuckDB reads Parquet with the right types and values", async () => {
  const many = Array.from({ length: 70_000 }, (_, i) => [i, i % 2 ? 0 : -0]);
  using dir = scratch({
    all: await fileOf(ROWS, "parquet"),
    none: await fileOf({ ...ROWS, batches: [] }, "parquet"),
    many: await fileOf(rowsOf({ n: "int", zero: "float" }, many), "parquet"),
  });
  const [types, values, none, sums] = python(
    `import duckdb,json,sys
duckdb.sql("set timezone='UTC'")
q=lambda sql,f: duckdb.execute(sql+" from read_parquet(?)",[sys.argv[1]+"/"+f]).fetchall()
print(json.dumps([q("select typeof(columns(*))","all")[0],q("select columns(*)::varchar","all"),
  q("select count(*)","none"),q("select count(*),sum(n),count_if(signbit(zero))","many")]))`,
    dir.dir,
  );
  assert.equal(
    types.join(),
    "BIGINT,DOUBLE,BOOLEAN,VARCHAR,UUID,DATE,TIME,TIMESTAMP WITH TIME ZONE,BIGINT[]," +
      'STRUCT("name" VARCHAR, tags VARCHAR[])',
  );
  assert.deepEqual(values.map((row) => row.map(String).join("|")), [
    `42|0.30000000000000004|true|=1+1|${ID}|2000-02-29|12:30:00.5|2000-02-29 00:00:01+00|[1, 2]|` +
    "{'name': Bo, 'tags': [x]}",
    `9223372036854775807|-0.0|false| é\n|${ID}|1887-11-12|00:00:00.000001|` +
    "9999-01-01 00:00:00.000001+00|[]|null",
    "-1000000000000000|nan|null||null|null|null|null|[]|{'name': NULL, 'tags': []}",
  ]);
  assert.deepEqual([none, sums], [[[0]], [[70_000, 69_999 * 35_000, 35_000]]]);
});

testWith([PYTHON], "openpyxl reads exact cells, and text for the rest", async () => {
  using dir = scratch({ "a.xlsx": await fileOf(ROWS, "xlsx") });
  const [title, ...rows] = python(
    `import openpyxl,json,sys
sheet=openpyxl.load_workbook(sys.argv[1]).active
show=lambda c: "null" if c.value is None else c.data_type+":"+str(c.value)
print(json.dumps([sheet.title]+["|".join(map(show,row)) for row in sheet.iter_rows(min_row=2)]))`,
    dir.path("a.xlsx"),
  );
  assert.equal(title, "a_b");
  assert.deepEqual(rows, [
    `n:42|n:0.30000000000000004|b:True|s:=1+1|s:${ID}|d:2000-02-29 00:00:00|d:12:30:00.500000|` +
    'd:2000-02-29 00:00:01|s:[1,2]|s:{"name":"Bo","tags":["x"]}',
    `s:9223372036854775807|s:-0.0|b:False|s: é\n|s:${ID}|s:1887-11-12|s:00:00:00.000001|` +
    "s:9999-01-01T00:00:00.000001Z|s:[]|null",
    's:-1000000000000000|s:nan|null|s:|null|null|null|null|s:[]|s:{"name":null,"tags":[]}',
  ]);
});

test("xlsx refuses what a sheet cannot hold", async () => {
  const long = rowsOf({ note: "str" }, [["x".repeat(32_768)]]);
  await assert.rejects(fileOf(long, "xlsx"), /"note" has 32,768 characters/);
  const values = new Uint8Array(2 ** 20);
  const columns = [{ kind: "bool", length: values.length, valid: null, values }];
  const tall = { ...rowsOf({ b: "bool" }, []), batches: [{ length: values.length, columns }] };
  await assert.rejects(fileOf(tall, "xlsx"), /at most 1,048,575 rows/);
});

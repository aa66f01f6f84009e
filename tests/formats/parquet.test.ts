// Parquet as pyarrow and DuckDB write it.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { parquetMetadata } from "hyparquet";
import { ByteWriter } from "hyparquet-writer";
import { writeMetadata } from "hyparquet-writer/src/metadata.js";
import { PYTHON, testWith } from "../support/outside.ts";
import { rounds } from "../support/random.ts";
import { sized } from "../support/sizes.ts";
import { fuzz, made, parseExact, query } from "./support.ts";

/** Writes a file again with another footer. */
function changeFooter(path, change) {
  const bytes = readFileSync(path);
  const metadata = parquetMetadata(new Uint8Array(bytes));
  change(metadata);
  const footer = new ByteWriter();
  const data = bytes.subarray(0, -8 - metadata.metadata_length);
  writeMetadata(footer, metadata);
  writeFileSync(path, Buffer.concat([data, footer.getBytes(), Buffer.from("PAR1")]));
}

testWith([PYTHON], "every type, nested or not, in every encoding and codec", async () => {
  using folder = made(`
import tables, pyarrow.parquet as pq
delta = {"i32": "DELTA_BINARY_PACKED", "i64": "DELTA_BINARY_PACKED", "us": "DELTA_BINARY_PACKED",
  "text": "DELTA_BYTE_ARRAY", "point.a.b": "DELTA_LENGTH_BYTE_ARRAY", "price": "DELTA_BYTE_ARRAY",
  "f64": "BYTE_STREAM_SPLIT", "f32": "BYTE_STREAM_SPLIT", "exact": "BYTE_STREAM_SPLIT", "flag": "RLE"}
ways = [dict(), dict(compression="zstd", data_page_version="2.0", use_dictionary=False, column_encoding=delta),
  dict(compression="lz4", dictionary_pagesize_limit=100, store_decimal_as_integer=True, write_page_checksum=True),
  dict(compression="gzip", use_deprecated_int96_timestamps=True, use_compliant_nested_type=False),
  dict(compression="brotli", data_page_version="2.0"), dict(compression="none", use_dictionary=False)]
for nulls in ${sized("[0.2]", "[0, 0.2, 0.9]")}:
  rows = tables.table(${sized(150, 700)}, nulls)
  tables.expect(rows, f"{nulls}.json")
  for i, way in enumerate(ways):
    pq.write_table(rows, f"{nulls}-{i}.parquet", row_group_size=len(rows) // 2 + 9, data_page_size=300, write_batch_size=40, **way)
pq.write_table(rows.slice(0, 30), "fuzzed", compression="none", write_statistics=False, store_schema=False)
pq.write_table(rows.slice(0, 30), "packed", store_schema=False, use_dictionary=False, column_encoding=delta)`);
  for (const name of readdirSync(folder.dir).filter((name) => name.endsWith(".parquet"))) {
    const path = folder.path(name);
    const expected = parseExact(readFileSync(path.replace(/-\d\.parquet/, ".json"), "utf8"));
    const { rows, notes } = await query(path);
    assert.deepEqual([rows, notes], [expected, []], name);
    const leaves = await query(path, "GRAB t [x: deep.in.x, none: point = NULL]");
    const own = expected.map(({ deep, point }) => ({ x: deep?.in?.x ?? null, none: !point }));
    assert.deepEqual(leaves.rows, own, name);
  }
  for (const name of ["fuzzed", "packed"]) await fuzz(folder.path(name), rounds(sized(15, 100)));
});

testWith([PYTHON], "odd columns are read exactly, or get a note, and block no other", async () => {
  using folder = made(`
import duckdb
duckdb.sql("""copy (select 1 as n, interval '14 months 3 days 4.5 seconds' as span,
  'infinity'::timestamp as never, timestamp_ns '2024-01-31 00:00:00.123456789' as fine,
  {'price': 12345678901234567.89::decimal(38, 2), 'huge': 18446744073709551615::ubigint} as s,
  map {1: 0.10::decimal(30, 20)} as m, '{"a": [1, 2]}'::json as j, 100.5::decimal(38, 18) as coin
) to 'odd' (format parquet)""")
duckdb.sql("""copy (select v from (values ({'a': 1.25::decimal(30, 2), 'b': ['x', null]}::variant),
  ({'a': date '2024-01-31', 'c': 9007199254740993}::variant), ('text'::variant), (null)) t(v)) to 'variant' (format parquet)""")
duckdb.sql("copy (select 1 as a, 2 as b) to 'lzo' (format parquet)")`);
  const { rows, notes } = await query(folder.path("odd"));
  assert.deepEqual(rows, [{
    n: 1,
    span: "P1Y2M3DT4.5S",
    never: null,
    fine: "2024-01-31T00:00:00.123456Z",
    s: { price: "12345678901234567.89", huge: "18446744073709551615" },
    m: { 1: 0.1 },
    j: { a: [1, 2] },
    coin: 100.5,
  }]);
  assert.match(notes.join("\n"), /span holds intervals.*\n.*never has dates.*\n.*-type fine=str/);
  assert.deepEqual((await query(folder.path("odd"), "GRAB t [n]")).notes, []);
  const columnTypes = { never: "str", fine: "str" };
  const spelled = await query(folder.path("odd"), "GRAB t [never, fine]", { columnTypes });
  assert.deepEqual(spelled.rows, [{ never: "infinity", fine: "2024-01-31T00:00:00.123456789Z" }]);
  assert.deepEqual((await query(folder.path("odd"), "GRAB t [s, j]", { nested: false })).rows, [
    { s: '{"price":12345678901234567.89,"huge":18446744073709551615}', j: '{"a": [1, 2]}' },
  ]);
  assert.deepEqual((await query(folder.path("variant"))).rows.map(({ v }) => v), [
    { a: 1.25, b: ["x", null] },
    { a: "2024-01-31", c: "9007199254740993" },
    "text",
    null,
  ]);
  changeFooter(folder.path("lzo"), (it) => it.row_groups[0].columns[0].meta_data.codec = "LZO");
  const partial = await query(folder.path("lzo"));
  assert.deepEqual(partial.rows, [{ a: null, b: 2 }]);
  assert.match(partial.notes[0], /column a is read as null, because it is packed with LZO/);
});

testWith([PYTHON], "older lists, repeated names, statistics and large row groups", async () => {
  using folder = made(`
import pyarrow as pa, pyarrow.parquet as pq
own = lambda kind: pa.list_(pa.field("element", kind, nullable=False))
pair = pa.struct([("k", pa.int32())])
pq.write_table(pa.table([pa.array([[1, 2], [], None], own(pa.int32())), pa.array([[{"k": 1}], None, []], own(pair)),
  pa.array([1, 2, 3]), pa.array([7, 8, 9])], names=["ints", "pairs", "x", "x"]), "lists")
n = list(range(300))
pq.write_table(pa.table({"n": n, "s": [{"word": f"é{i:03}"} for i in n], "other": n,
  "x": [float("nan") if i == 5 else i for i in n]}), "groups", row_group_size=100)
big = pa.array(range(600_000))
pq.write_table(pa.table({"n": big, "s": pa.StructArray.from_arrays([pa.array([None, "a", "b"] * 200_000)], ["k"])}), "large")`);
  changeFooter(folder.path("lists"), (metadata) => {
    metadata.schema = metadata.schema.filter(({ name }) => name !== "list").map((element) =>
      element.name === "element"
        ? { ...element, name: "array", repetition_type: "REPEATED" }
        : element
    );
    for (const { meta_data: it } of metadata.row_groups[0].columns) {
      if (it.path_in_schema.length > 1) it.path_in_schema.splice(1, 2, "array");
    }
  });
  const lists = await query(folder.path("lists"));
  assert.deepEqual(lists.rows, [
    { ints: [1, 2], pairs: [{ k: 1 }], x: 1, x_2: 7 },
    { ints: [], pairs: null, x: 2, x_2: 8 },
    { ints: null, pairs: [], x: 3, x_2: 9 },
  ]);
  assert.match(lists.notes[0], /"x" is repeated/);

  const path = folder.path("groups");
  const greatest = await query(path, "GRAB t [1; n] |DESC x|");
  assert.deepEqual(greatest.rows, [{ n: 5 }]);
  assert.deepEqual(
    (await query(path, "GRAB t [COUNT] {x > 250}")).rows,
    (await query(path, "GRAB t [COUNT] {x + 0 > 250}")).rows,
  );
  // What a query does not need is never read, so it may as well be destroyed.
  const bytes = readFileSync(path);
  parquetMetadata(new Uint8Array(bytes)).row_groups.forEach(({ columns }, group) => {
    for (const { meta_data: it } of group === 1 ? columns.slice(2) : columns) {
      const start = Number(it.dictionary_page_offset);
      bytes.fill(0xff, start, start + Number(it.total_compressed_size));
    }
  });
  writeFileSync(path, bytes);
  for (const filter of ["n = 150", "s.word = 'é150'"]) {
    assert.deepEqual((await query(path, `GRAB t [n] {${filter}}`)).rows, [{ n: 150 }]);
  }
  await assert.rejects(query(path, "GRAB t [n] {n = 99}"), /cannot read the Parquet file/);

  const sums = await query(folder.path("large"), "GRAB t [k: s.k, sum: SUM(n)]", { threads: 2 });
  assert.deepEqual(
    sums.rows,
    [null, "a", "b"].map((k, i) => ({ k, sum: 59_999_700_000 + 200_000 * i })),
  );
});

// Arrow IPC as pyarrow writes it.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { ziqOk } from "../support/cli.ts";
import { PYTHON, testWith } from "../support/outside.ts";
import { rounds } from "../support/random.ts";
import { sized } from "../support/sizes.ts";
import { fuzz, made, parseExact, query } from "./support.ts";

testWith([PYTHON], "files and streams of every type, compressed or not", async () => {
  using folder = made(`
import tables, pyarrow as pa
def write(name, rows, open=pa.ipc.new_stream, batch=${sized(60, 900)}, **options):
  with open(name, rows.schema, options=pa.ipc.IpcWriteOptions(**options)) as out: out.write_table(rows, batch)
rows = tables.table(${sized(100, 2000)}, 0.2)
tables.expect(rows, "rows.json")
write("file", rows, pa.ipc.new_file)
write("lz4", rows, pa.ipc.new_file, compression="lz4")
write("zstd", rows, compression="zstd")
write("older", rows, metadata_version=pa.ipc.MetadataVersion.V4)
write("fuzzed", rows.slice(0, 9))
write("long", pa.table({"s": [f"row {i % 5000}" for i in range(50_000)]}), batch=50_000, compression="lz4")
words = ["a", None, "a long text of many bytes"]
lists = [[1], None, [2, 3]]
write("odd", pa.table({
  "view": pa.array(words, pa.string_view()), "large": pa.array(words, pa.large_string()),
  "coded": pa.array(words).dictionary_encode(), "runs": pa.RunEndEncodedArray.from_arrays([2, 3], ["x", None]),
  "views": pa.array(lists, pa.list_view(pa.int8())), "wide": pa.array(lists, pa.large_list(pa.uint64())),
  "fixed": pa.array([[1, 2], None, [3, 4]], pa.list_(pa.float16(), 2)), "none": pa.nulls(3),
  "either": pa.UnionArray.from_dense(pa.array([0, 1, 0], pa.int8()), pa.array([0, 0, 1], pa.int32()), [pa.array([1, 2]), pa.array(["b"])], ["n", "s"]),
  "blob": [b"\\xff", None, b""], "day": pa.array([0, None, -86_400_000], pa.date64()),
  "took": pa.array([1, None, 3], pa.duration("ms")), "span": pa.array([(1, 2, 3), None, (0, 0, 0)], pa.month_day_nano_interval()),
}))
coded = lambda codes, entries: pa.record_batch({"w": pa.DictionaryArray.from_arrays(pa.array(codes, pa.uint8()), entries)})
with pa.ipc.new_stream("deltas", coded([], ["a"]).schema, options=pa.ipc.IpcWriteOptions(emit_dictionary_deltas=True)) as out:
  for batch in (coded([0, 0], ["a"]), coded([1, 0], ["a", "b"]), coded([0, 1], ["z", None])): out.write_batch(batch)`);
  const expected = parseExact(readFileSync(folder.path("rows.json"), "utf8"));
  for (const name of ["file", "lz4", "zstd", "older"]) {
    const { rows, notes } = await query(folder.path(name));
    assert.deepEqual([rows, notes], [expected, []], name);
  }
  const long = await query(folder.path("long"), "GRAB t [n: COUNT] {s = 'row 4999'}");
  assert.deepEqual(long.rows, [{ n: 10 }]);
  const { rows, notes } = await query(folder.path("odd"));
  const columns = Object.fromEntries(
    Object.keys(rows[0]).map((key) => [key, rows.map((row) => row[key])]),
  );
  const [words, lists] = [["a", null, "a long text of many bytes"], [[1], null, [2, 3]]];
  assert.deepEqual(columns, {
    view: words,
    large: words,
    coded: words,
    runs: ["x", "x", null],
    views: lists,
    wide: lists,
    fixed: [[1, 2], null, [3, 4]],
    none: [null, null, null],
    either: [{ n: 1 }, { s: "b" }, { n: 2 }],
    blob: ["/w==", null, ""],
    day: ["1970-01-01", null, "1969-12-31"],
    took: [1, null, 3],
    span: ["P1M2DT0.000000003S", null, "PT0S"],
  });
  assert.match(notes.join(), /took holds durations, which are read as milliseconds.*span holds/);
  const piped = ziqOk(["grab", "--format", "csv"], { input: readFileSync(folder.path("deltas")) });
  assert.equal(piped, "w\na\na\nb\na\nz\n\n");
  for (const name of ["fuzzed", "odd"]) await fuzz(folder.path(name), rounds(sized(20, 150)));
});

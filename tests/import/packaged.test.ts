// xlsx and Parquet, as openpyxl and DuckDB write them.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { ZiqError } from "../../lib/text/error.ts";
import { scratch } from "../support/cli.ts";
import { PYTHON, testWith } from "../support/outside.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { read, refusal } from "./support.ts";

/** The bytes of the file `out` that a Python script writes. */
function written(script) {
  using folder = scratch();
  execFileSync(PYTHON.path, ["-c", script], { cwd: folder.dir });
  return readFileSync(folder.path("out"));
}

function workbook(body) {
  return written(`
import openpyxl, zipfile
from datetime import date, datetime, time
book = openpyxl.Workbook()
sheet = book.active
${body}
book.save("out")`);
}

function parquet(query, options = "") {
  return written(
    `import duckdb; duckdb.sql("""copy (${query}) to 'out' (format parquet${options})""")`,
  );
}

const XLSX = { name: "f.xlsx" };
const PARQUET = { name: "f.parquet" };

const TABLE = `
sheet.append(["zip", "n", "x", "ok", "day", "at", "clock"])
sheet.append(["01234", 7, 0.1, True, date(2024, 1, 31), datetime(2024, 1, 31, 12, 45, 1, 500000), time(9, 5)])
sheet.append([])
sheet.append([" é\\n", "9007199254740993", 2, None, date(1904, 1, 2), datetime(2024, 2, 1), time(0, 0)])`;

testWith([PYTHON], "cells keep their kinds, in either date system", async () => {
  for (const epoch of ["", "book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904"]) {
    const { header, rows } = await read(workbook(epoch + TABLE), XLSX);
    assert.equal(
      header,
      "zip: str, n: int, x: float, ok: bool, day: date, at: datetime, clock: time",
    );
    assert.deepEqual(rows, [
      ["01234", 7, 0.1, true, "2024-01-31", "2024-01-31T12:45:01.5Z", "09:05:00"],
      [" é\n", 9007199254740993n, 2, null, "1904-01-02", "2024-02-01T00:00:00Z", "00:00:00"],
    ]);
  }
  const early = workbook(
    'sheet.append(["d"])\nfor y in (1850, 1900): sheet.append([date(y, 2, 1)])',
  );
  assert.deepEqual((await read(early, XLSX)).rows, [["1850-02-01"], ["1900-02-01"]]);
});

testWith([PYTHON], "the table is found among sheets and titles", async () => {
  const bytes = workbook(`
sheet.title = "Read me"
sheet.append(["Exported on Monday"])
data = book.create_sheet("R&D")
data["B2"] = "Staff list"
for row in ([], [None, "Name", "Age"], [None, "Al", 30], [None, "Bo", "#DIV/0!"]): data.append(row)
book.create_sheet("Other").append(["a", "b"])`);
  const { header, rows, notes } = await read(gzipSync(bytes), { name: "no-extension" });
  assert.deepEqual([header, rows], ["Name: str, Age: str", [["Al", "30"], ["Bo", "#DIV/0!"]]]);
  assert.match(notes[0], /reading the sheet "R&D"/);
  const members = { name: "str", age: "int" };
  assert.match(
    await refusal(bytes, { ...XLSX, members }),
    /^f\.xlsx:6:3: "#DIV\/0!" in column Age/,
  );
  assert.equal((await read(bytes, { ...XLSX, sheet: "other" })).header, "a: str, b: str");
  assert.match(await refusal(bytes, { ...XLSX, sheet: "Othre" }), /did you mean Other\?/);
});

testWith(
  [PYTHON],
  "dates typed as text are dates, and numbers stored as text are pointed out",
  async () => {
    const bytes = workbook('sheet.append(["day", "code"])\nsheet.append(["31/01/2024", "1.10"])');
    const { rows, notes } = await read(bytes, XLSX);
    assert.deepEqual(rows, [["2024-01-31", "1.10"]]);
    assert.match(notes[0], /column code is read as text, because its numbers are stored as text/);
  },
);

testWith([PYTHON], "a formula with no stored result is not lost in silence", async () => {
  const { notes } = await read(
    workbook('sheet.append(["a", "b"])\nsheet.append([1, "=A2+1"])'),
    XLSX,
  );
  assert.match(notes[0], /warning: some formulas have no stored result/);
});

testWith(
  [PYTHON],
  "a workbook that expands without end is refused, whatever it declares",
  async () => {
    const bomb = written(`
import zipfile
with zipfile.ZipFile("out", "w", zipfile.ZIP_DEFLATED) as z:
    with z.open("xl/worksheets/sheet1.xml", "w") as part:
        for _ in range(80): part.write(b" " * 2**20)
    z.writestr("xl/workbook.xml", '<workbook><sheets><sheet name="a"/></sheets></workbook>')`);
    assert.match(await refusal(bomb, XLSX), /expands to more than 500 times/);
    bomb.writeUInt32LE(1000, bomb.indexOf("PK\x01\x02") + 24);
    assert.match(await refusal(bomb, XLSX), /damaged/);
  },
);

testWith([PYTHON], "Parquet's types arrive exact", async () => {
  const columns = [
    ["9007199254740993", "int", 9007199254740993n],
    ["2.0::double", "float", 2],
    ["'-0'::double", "float", -0],
    ["'nan'::float", "float", NaN],
    ["'2024-01-31'", "str", "2024-01-31"],
    ["chr(65279) || 'x'", "str", "\ufeffx"],
    ["date '0001-01-01'", "date", "0001-01-01"],
    ["time '23:59:59.000001'", "time", "23:59:59.000001"],
    ["timestamp '9999-12-31 23:59:59.999999'", "datetime", "9999-12-31T23:59:59.999999Z"],
    ["timestamp_ms '1969-12-31 23:59:59.5'", "datetime", "1969-12-31T23:59:59.5Z"],
    ["timestamp_ns '2024-01-31 00:00:00.000001'", "datetime", "2024-01-31T00:00:00.000001Z"],
    ["timestamp_ns '2024-01-31 00:00:00.000000001'", "datetime", "2024-01-31T00:00:00Z"],
    ["uuid '0190f6a2-7b1c-7def-8abc-0123456789ab'", "uuid", "0190f6a2-7b1c-7def-8abc-0123456789ab"],
    ["-0.05::decimal(9, 2)", "float", -0.05],
    ["12.5::decimal(38, 10)", "float", 12.5],
    ["12345678901234567.89::decimal(38, 2)", "str", "12345678901234567.89"],
    ["18446744073709551615::ubigint", "str", "18446744073709551615"],
    ["4294967295::uinteger", "int", 4294967295],
    ["[1.5::decimal(4, 1)]", "[]float", [1.5]],
    ["[date '2024-01-31']", "[]date", ["2024-01-31"]],
    ["['a', '']", "[]str", ["a", ""]],
    ["[1, null]", "str", "[1,null]"],
    ["[[1], [2]]", "str", "[[1],[2]]"],
    ["{'a': 9007199254740993, 'b': 'x'}", "str", '{"a":9007199254740993,"b":"x"}'],
    ["from_hex('ff00')", "str", "\\xff00"],
    ["null::boolean", "bool", null],
  ];
  const name = (i) => ["__proto__", "a.b"][i] ?? `c${i}`;
  const select = columns.map(([sql], i) => `${sql} as "${name(i)}"`).join(", ");
  const { header, rows } = await read(parquet(`select ${select}`), PARQUET);
  assert.deepEqual(header.split(", "), columns.map(([, type], i) => `${name(i)}: ${type}`));
  assert.deepEqual(rows, [columns.map(([, , value]) => value)]);
});

testWith([PYTHON], "Parquet is read across row groups, in each compression", async () => {
  const query = "select i, case when i % 3 > 0 then 's' || i % 7 end as s from range(10000) t(i)";
  const expected = Array.from({ length: 10_000 }, (_, i) => [i, i % 3 ? `s${i % 7}` : null]);
  for (const codec of ["snappy", "zstd", "gzip", "lz4", "brotli"]) {
    const bytes = parquet(query, `, compression ${codec}, row_group_size 4096`);
    assert.ok(
      JSON.stringify((await read(bytes, PARQUET)).rows) === JSON.stringify(expected),
      codec,
    );
  }
  const members = { i: "bool", s: "str" };
  assert.match(await refusal(parquet(query), { ...PARQUET, members }), /^f\.parquet:3:1: "2"/);
});

testWith([PYTHON], "a damaged workbook gives an error or the same rows", async () => {
  const random = new Random(SEED);
  const whole = workbook(TABLE);
  const { rows } = await read(whole, XLSX);
  for (let round = 0; round < rounds(150); round++) {
    const bytes = Buffer.from(
      whole.subarray(0, random.chance(0.1) ? random.int(4, whole.length) : undefined),
    );
    bytes[random.int(4, bytes.length - 1)] ^= 1 << random.int(0, 7);
    await read(bytes, XLSX).then(
      (result) => assert.deepEqual(result.rows, rows),
      (error) => assert.ok(error instanceof ZiqError, error.stack),
    );
  }
});

testWith([PYTHON], "a Parquet file that is cut off is refused", async () => {
  const whole = parquet("select 1 as a");
  for (const length of [8, whole.length - 9, whole.length - 1]) {
    assert.match(await refusal(whole.subarray(0, length), PARQUET), /cannot read the Parquet file/);
  }
});

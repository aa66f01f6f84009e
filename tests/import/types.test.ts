import assert from "node:assert/strict";
import { test } from "node:test";
import { Random, rounds, SEED } from "../support/random.ts";
import { column, read, refusal } from "./support.ts";

const UUID = "0190f6a2-7b1c-7def-8abc-0123456789ab";

/** Cells, then the type and values that they give. */
const INFERRED = [
  [["1", "-2", "", "NA", "+3"], "int", 1, -2, null, null, 3],
  [["9007199254740993", "-9223372036854775808"], "int", 9007199254740993n, -(2n ** 63n)],
  [["1", "1.5", "2e3", "-0", "nan", "-inf", ".5"], "float", 1, 1.5, 2000, -0, NaN, -Infinity, 0.5],
  [["100000000000000000000", "0.1"], "float", 1e20, 0.1],
  [["1,234", "12,345,678"], "int", 1234, 12345678],
  [["1,23,456.5", "\u22121\u00a0234"], "float", 123456.5, -1234],
  [["2", "(1,234.5)", "3-"], "float", 2, -1234.5, -3],
  [["1.234", "2.5"], "float", 1.234, 2.5],
  [["1.234", "2,5"], "float", 1234, 2.5],
  [["true", "FALSE", ""], "bool", true, false, null],
  [[UUID, UUID.toUpperCase()], "uuid", UUID, UUID],
  [["2024-02-29", "2024/3/1", "1 Mar 2024"], "date", "2024-02-29", "2024-03-01", "2024-03-01"],
  [["01/02/2024", "13/02/2024"], "date", "2024-02-01", "2024-02-13"],
  [["1/2/24", "2/13/24"], "date", "2024-01-02", "2024-02-13"],
  [["01.02.2024", "03.03.2024"], "date", "2024-02-01", "2024-03-03"],
  [["9:05", "1:30 PM", "23:59:59.000001"], "time", "09:05:00", "13:30:00", "23:59:59.000001"],
  [
    ["0001-01-01", "2024-01-31 12:00+05:30"],
    "datetime",
    "0001-01-01T00:00:00Z",
    "2024-01-31T06:30:00Z",
  ],
  [["Wed, 31 Jan 2024 12:45:00 GMT"], "datetime", "2024-01-31T12:45:00Z"],
  [["1/31/2024 12:05 AM"], "datetime", "2024-01-31T00:05:00Z"],
  [["[1, 2]", "[]", "", "[2.5]"], "[]float", [1, 2], [], [], [2.5]],
  [['["a", "1"]', '["2024-01-31"]'], "[]str", ["a", "1"], ["2024-01-31"]],
  [["", ""], "str", null, null],
];

/** Columns that only text holds exactly. */
const TEXTS = [
  ["01234", "99999"],
  ["1", "00.5"],
  ["9223372036854775808"],
  ["9007199254740993", "1.5"],
  ["1e999"],
  ["1e-999"],
  ["+15551234567"],
  ["192.168.100.200"],
  ["1.2.10", "1.2.11"],
  ["1.5", "1,5"],
  ["NA", "null"],
  ["Nan"],
  ["(1)", "2-"],
  ["true", "(1)"],
  ["$5", "€6"],
  ["1", "true"],
  ["2023-02-29"],
  ["2024-01-31 12:00 XYZ"],
  ["25:00"],
  ["[1]", "[draft]"],
  ["[[1]]"],
  ["[1,null]"],
  ["0x10", "10²"],
];

test("each column gets the narrowest type that holds it", async () => {
  for (const [cells, ...expected] of INFERRED) assert.deepEqual(await column(cells), expected);
});

test("what another type would change stays text", async () => {
  for (const cells of TEXTS) assert.deepEqual(await column(cells), ["str", ...cells]);
});

test("the last row counts as much as the first", async () => {
  const { header, rows } = await read(`x\n${"1\n".repeat(200_000)}1.5\n`);
  assert.deepEqual([header, rows.length, rows.at(-1)], ["x: float", 200_001, [1.5]]);
});

test("a column that one value makes text says so", async () => {
  const { notes } = await read("a,b\n1,x\n2,x\nabout 3,x\n");
  assert.deepEqual(notes, [
    'f:4: warning: column a is read as text, because "about 3" is not a number\n' +
    "  --null 'about 3' reads that as no value",
  ]);
});

test("a known type takes more spellings", async () => {
  const cases = [
    [
      "int",
      ["007", "12.0", "1.2E+03", "(5)", "5-", "１２", "n/a", "NaN"],
      7,
      12,
      1200,
      -5,
      -5,
      12,
      null,
      null,
    ],
    ["float", ["$1,234.50", "-€ 2", "3 £", "($4.00)"], 1234.5, -2, 3, -4],
    ["bool", ["yes", "N", "1", "off"], true, false, true, false],
    ["str", ["007", "NULL", "1.50"], "007", "NULL", "1.50"],
    ["date", ["20240131", "31-Jan-24", "2024-01-31T00:00:00Z"], ...Array(3).fill("2024-01-31")],
    ["uuid", [`{${UUID}}`, UUID.replaceAll("-", "")], UUID, UUID],
    ["[]date", ['["01/02/2024"]', '["01/13/2024"]'], ["2024-01-02"], ["2024-01-13"]],
  ];
  for (const [type, cells, ...values] of cases) {
    assert.deepEqual(await column(cells, { type }), [type, ...values]);
  }
});

test("a value that its type cannot hold is refused with the reason", async () => {
  const cases = [
    ["int", "1.5", /"1\.5" in column v is not an int: it has a fraction/],
    ["int", "9223372036854775808", /is too large for an int/],
    ["int", "1e999999999", /is too large for an int/],
    ["float", "1e999", /is too large for a float/],
    ["date", "2023-02-29", /is not a day in the calendar/],
    ["date", "2024-01-31 10:00", /is a datetime, not a date/],
    ["date", "45322", /spreadsheet's count of days/],
    ["datetime", "2024-01-31 12:00 XYZ", /is in a time zone that ziq does not know/],
    ["[]int", "1 2", /is not an array/],
    ["[]int", '[1,"x"]', /"x" in an array in column v is not an int/],
    ["[]int", "[null]", /is null, which no array holds/],
  ];
  for (const [type, cell, message] of cases) {
    await assert.rejects(column([cell], { type }), message);
  }
});

test("an ambiguous value names the flag that settles it", async () => {
  for (const type of [undefined, "date"]) {
    const cells = ["01/01/2024", "01/02/2024"];
    await assert.rejects(
      column(cells, { type }),
      /f\.csv:3: "01\/02\/2024" in column v is ambiguous.*--date-order dmy or --date-order mdy/s,
    );
    assert.equal((await column(cells, { type, dateOrder: "mdy" }))[2], "2024-01-02");
  }
  for (const [cell, point, comma] of [["1.234", 1.234, 1234], ["1,234", 1234, 1.234]]) {
    for (const type of [undefined, "float"]) {
      const options = { type, separator: ";" };
      await assert.rejects(column([cell], options), /is ambiguous.*--decimal/s);
      assert.equal((await column([cell], { ...options, decimal: "." }))[1], point);
      assert.equal((await column([cell], { ...options, decimal: "," }))[1], comma);
    }
    assert.deepEqual(await column([cell], { type: "int", separator: ";" }), ["int", 1234]);
  }
  await assert.rejects(column(["13/01/2024", "01/13/2024"]), /:3:3: .* when read day first/);
});

test("another column settles a style", async () => {
  const text = "a;b;c;d\n1.234;0,5;01/02/2024;31/01/2024\n";
  const row = [1234, 0.5, "2024-02-01", "2024-01-31"];
  assert.deepEqual((await read(text)).rows, [row]);
  const members = { a: "float", b: "float", c: "date", d: "date" };
  assert.deepEqual((await read(text, { members })).rows, [row]);
});

test("a row far below settles a style, with no row read twice", async () => {
  const filler = "2024-05-05;1\n".repeat(100_000);
  const text = `d;x\n${filler}01/02/2024;1.234\n${filler}01/13/2024;0,5\n`;
  const { rows } = await read(text, { members: { d: "date", x: "float" } });
  assert.deepEqual([rows.length, rows[100_000]], [200_002, ["2024-01-02", 1234]]);
});

test("known types take one pass, and so does a query", async () => {
  const text = `d;x\n01/02/2024;1.234\n${"31/01/2024;0,5\n".repeat(170_000)}`;
  for (const members of [{ d: "date", x: "float" }, undefined]) {
    let passes = 0;
    // Only a whole pass reaches the third and last block.
    const progress = (share) => passes += Number(share >= 0.8 && share < 0.9);
    await read(text, { members, progress });
    assert.equal(passes, 1);
  }
});

test("a late decimal comma does not leave earlier thousands misread", async () => {
  const text = `n\tx\n1\t1.234\n${"1\t1\n".repeat(50_000)}1\t0,5\n`;
  const message = await refusal(text, { members: { n: "int", x: "float" } });
  assert.match(message, /^f\.csv:2: "1\.234" in column x is ambiguous.*--decimal ,/s);
});

test("dates are read alike in every spelling", async () => {
  const random = new Random(SEED);
  for (let round = 0; round < rounds(12); round++) {
    const [mark, monthFirst, width] = [random.pick("/-."), random.chance(0.5), random.int(1, 2)];
    const moments = random.list(300, 300, () => new Date(random.int(-1e8, 1e8) * 60_000));
    const cells = moments.map((moment) => {
      const parts = [moment.getUTCDate(), moment.getUTCMonth() + 1];
      const [a, b] = (monthFirst ? parts.reverse() : parts).map((n) =>
        String(n).padStart(width, "0")
      );
      const clock = moment.toISOString().slice(11, random.pick([16, 19, 23]));
      return `${[a, b, moment.getUTCFullYear()].join(mark)} ${clock}`;
    });
    const expected = moments.map((moment) => moment.toISOString().replace(".000", ""));
    const type = random.pick([undefined, "datetime"]);
    assert.deepEqual(await column(cells, { type }), ["datetime", ...expected]);
  }
});

test("floats are rounded as the runtime rounds them", async () => {
  const random = new Random(SEED);
  const digits = (low, high) => random.list(low, high, () => random.int(0, 9)).join("");
  const cells = random.list(
    rounds(50_000),
    rounds(50_000),
    (i) =>
      i % 2
        ? String((random.next() + random.next() / 2 ** 32) * 10 ** random.int(-5, 14))
        : `${random.pick(["", "-"])}${random.int(0, 9)}${digits(0, 15)}.${digits(1, 22)}`,
  );
  // Halfway between two doubles, and next to halfway.
  cells.push("562949953421312.0625", "562949953421312.1875", "562949953421312.0626");
  assert.deepEqual(await column(cells, { type: "float" }), ["float", ...cells.map(Number)]);
});

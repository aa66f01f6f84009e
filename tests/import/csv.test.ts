import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { read, refusal } from "./support.ts";

const CLEAN = 'name,first_day,price\nZoë,2024-01-31,1234.5\n"Al, Jr.",2024-02-01,7\n';
const MEMBERS = { name: "str", first_day: "date", price: "float" };
const ROWS = [["Zoë", "2024-01-31", 1234.5], ["Al, Jr.", "2024-02-01", 7]];
const SEMICOLONS = "name;first_day;price\nZoë;31.01.2024;1.234,5\nAl, Jr.;01.02.2024;7\n";
const TABS = "name\tfirst_day\tprice\r\nZoë\t1/31/2024\t1,234.50\r\nAl, Jr.\t2/1/2024\t7.00\r\n";

const SAVED = {
  "a byte order mark": "\ufeff" + CLEAN,
  "UTF-16 with tabs": Buffer.from("\ufeff" + TABS, "utf16le"),
  "UTF-16 with no mark": Buffer.from(CLEAN, "utf16le"),
  "big-endian UTF-16": Buffer.from("\ufeff" + CLEAN, "utf16le").swap16(),
  "Windows-1252": Buffer.from(SEMICOLONS, "latin1"),
  "CRLF": CLEAN.replaceAll("\n", "\r\n"),
  "CR": CLEAN.replaceAll("\n", "\r"),
  "no last line break": CLEAN.trimEnd(),
  "semicolons and decimal commas": SEMICOLONS,
  "bars": "name|first_day|price\nZoë|31 Jan 2024|1 234,5\nAl, Jr.|Feb 1, 2024|7\n",
  "a sep= line": "sep=;\r\n" + SEMICOLONS,
  "a title": "Sales report\n" + CLEAN,
  "a title with a comma, and a blank line": "Sales, March\n\n" + CLEAN,
  "a padded title": "Sales;;\n;;\n" + SEMICOLONS,
  "comments": "# Exported: 2024-03-01\n# Source: till 4\n" + CLEAN,
  "group names above the header": "Who,,Money\n" + CLEAN,
  "empty rows": "\n" + CLEAN.replace("5\n", "5\n\n   \n,,\n") + ",,\n\n",
  "a separator after each row": CLEAN.replaceAll("\n", ",\n"),
  "an empty first column": CLEAN.replace(/^(?=.)/gm, ","),
  "spaces round values":
    'name , first_day, price\n Zoë , 2024/01/31, 1234.5\n "Al, Jr." , 2024/2/1, 7',
  "quotes on all":
    '"name","first_day","price"\n"Zoë","2024-01-31","1234.5"\n"Al, Jr.","2024-02-01","7"',
  "gzip": gzipSync(SEMICOLONS),
  "gzip in two members": Buffer.concat([gzipSync(CLEAN.slice(0, 30)), gzipSync(CLEAN.slice(30))]),
};

for (const [how, content] of Object.entries(SAVED)) {
  test(`a file saved with ${how} reads like a clean one`, async () => {
    const inferred = await read(content);
    assert.equal(inferred.header, "name: str, first_day: date, price: float");
    assert.deepEqual(inferred.rows, ROWS);
    assert.deepEqual((await read(content, { members: MEMBERS })).rows, ROWS);
  });
}

test("headers meet members whatever their case, spaces and order", async () => {
  const text = "PRICE , First Day,Name\n1234.5,2024-01-31,Zoë\n";
  assert.deepEqual((await read(text, { members: MEMBERS })).rows, ROWS.slice(0, 1));
  const exact = await read("A,a\n1,2\n", { members: { a: "int", A: "int" } });
  assert.deepEqual(exact.rows, [[2, 1]]);
});

test("what was skipped or guessed is said once", async () => {
  const { notes } = await read(Buffer.from(`Sales report\n${SEMICOLONS};;\nTotal;;9\n`, "latin1"));
  assert.deepEqual(notes.map((note) => note.split("\n")[0]), [
    'f:3: note: the file is not UTF-8, and is read as Windows-1252, which gives "ë" here',
    "f:2: note: this is the header; 1 row above it was skipped",
    "f: note: skipped 1 row with no values",
    'f:6: note: skipped 1 row at the end, from "Total" on',
  ]);
});

test("a stray Windows-1252 byte leaves the UTF-8 round it alone", async () => {
  const bytes = Buffer.concat([Buffer.from("a,b\n日本,Zo"), Buffer.from([0xeb, 0x20, 0x80])]);
  assert.deepEqual((await read(bytes)).rows, [["日本", "Zoë €"]]);
});

test("another code page is refused until it is named", async () => {
  const bytes = Buffer.from("a,b\n1,\xcc\xee\xf1\xea\xe2\xe0\n", "latin1");
  assert.match(await refusal(bytes), /^f\.csv:2: this text is in an encoding other.*--encoding/s);
  assert.deepEqual((await read(bytes, { encoding: "windows-1251" })).rows, [[1, "Москва"]]);
});

test("null, the empty string, quotes and the formula guard stay apart", async () => {
  const cells = ["", '""', "NA", '" x "', '"a""b\r\nc"', "'=1+1", "''-x", "'tis", '5" disk', "=A1"];
  const { rows } = await read(`n,v\n${cells.map((cell) => `1,${cell}`).join("\n")}`);
  const values = [null, "", "NA", " x ", 'a"b\r\nc', "=1+1", "'-x", "'tis", '5" disk', "=A1"];
  assert.deepEqual(rows.map((row) => row[1]), values);
});

test("a single column keeps its separators, and its empty lines as nulls", async () => {
  assert.deepEqual((await read("tags\na;b\n\nc;d\n\n")).rows, [["a;b"], [null], ["c;d"], [null]]);
  assert.deepEqual((await read("who\nLee, Al\nDoe, Jo\n")).rows, [["Lee, Al"], ["Doe, Jo"]]);
  assert.deepEqual((await read("price\n1,5\n2,25\n")).rows, [[1.5], [2.25]]);
});

test("tab-separated text may hold bare quotes", async () => {
  assert.deepEqual((await read('a\tb\n"Big" Joe\t1\n', { name: "f.tsv" })).rows, [[
    '"Big" Joe',
    1,
  ]]);
});

test("a .tsv file is split at its tabs, however many commas it has", async () => {
  assert.deepEqual((await read("x,y,z\tn\na,b,c\t1\n", { name: "f.tsv" })).rows, [["a,b,c", 1]]);
});

test("columns with no name, or the same name, lose nothing", async () => {
  const { header, rows } = await read(",a,a,a_2\n0,1,2,3\n");
  assert.equal(header, "column1: int, a: int, a_3: int, a_2: int");
  assert.deepEqual(rows, [[0, 1, 2, 3]]);
});

test("a first row of values is not taken for names", async () => {
  assert.match(await refusal("1,2\n3,4\n"), /^f\.csv:1: the first row holds values.*--no-header/s);
  assert.deepEqual((await read("1,2\n3,4\n", { headerLine: 0 })).rows, [[1, 2], [3, 4]]);
  assert.equal((await read("x\n1,2\n3,4\n", { headerLine: 2 })).header, "1: int, 2: int");
  assert.deepEqual((await read("land,2019,2020\nx,1,2\n")).notes, []);
});

test("a sparse first row of data is not taken for the header", async () => {
  assert.deepEqual((await read("a,b,c\nx,,\n\np,q,r\ns,t,u\n")).rows.length, 3);
  assert.equal((await read(",value\nx,y\nz,w\n")).header, "column1: str, value: str");
});

test("a bad row names its line, its column and its value", async () => {
  const members = { name: "str", age: "int" };
  assert.equal(
    await refusal('name,age\n"two\nlines",1\n\nZoë,4x\n', { members }),
    'f.csv:5:5: "4x" in column age is not an int\n  Zoë,4x\n      ^^',
  );
  const cases = [
    ["name,age\na,1\nb\n", /^f\.csv:3:2: this row ends before column age.*--pad-rows/s],
    ["name,age\na,1,2\n", /^f\.csv:2:5: this row has more values than the 2 columns/],
    ['name,age\n"a\nb,2\n', /^f\.csv:2:1: this quote is never closed/],
    ['name,age\n"a\n"b",2\n', /^f\.csv:2:1: this quote is not closed where its value ends/],
    ['name,age\n"a,b" c,1\n', /^f\.csv:2:6: a quoted value goes on/],
    ["name,agee\n", /^f\.csv: T has no member for the column "agee"\n {2}did you mean age\?/],
    ["", /^f\.csv: the file is empty/],
    [";;\n;;\n", /^f\.csv: the file is empty/],
    ["x".repeat(5 * 2 ** 20), /^f\.csv: there is no header in the first 4 MiB/],
  ];
  for (const [text, message] of cases) assert.match(await refusal(text, { members }), message);
  assert.deepEqual((await read("a,b\n1,2\n3\n", { padRows: true })).rows, [[1, 2], [3, null]]);
});

test("of several bad values, the first in the file is named", async () => {
  const message = await refusal("a,b\n1,x\ny,2\n", { members: { a: "int", b: "int" } });
  assert.match(message, /^f\.csv:2:3: "x"/);
});

test("a fault far into a file has its true line, on any number of threads", async () => {
  const text = `Title row\r\n\r\nn,s\r\n${'7,"two\r\nlines"\r\n'.repeat(300_000)}x,y\r\n`;
  for (const threads of [1, 3]) {
    const message = await refusal(text, { threads, members: { n: "int", s: "str" } });
    assert.match(message, /^f\.csv:600004:1: "x" in column n/);
  }
});

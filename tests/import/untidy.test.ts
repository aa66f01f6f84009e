// Files as people have them: the rows that each gives, and what is said about it.
import assert from "node:assert/strict";
import { test } from "node:test";
import { column, read, refusal } from "./support.ts";

const TSV = { name: "f.tsv" };
const JSON_FILE = { name: "f.json" };
const AB = [["a", 1], ["b", 2]];
const ABC = [["a", "x", 1], ["b", "y", 2]];
const N = [[1], [2], [3]];

/** Text, its rows, the notes that it gets (none if this is missing), and options. */
const FILES = {
  // Quotes
  "an inch mark that opens nothing": ['k,v\n1,5" disk\n', [[1, '5" disk']]],
  "a value of several lines": ['k,v\n1,"a\nb, c"\n2,d\n', [[1, "a\nb, c"], [2, "d"]]],
  "an address of several lines": ['k,v\nAl,"1 St\nA, B\nC, D"\n', [["Al", "1 St\nA, B\nC, D"]]],
  "a stray quote among good ones": ['k,v\n1,"a,b"\n2,"c\n3,d\n4,"e"\n', [[1, "a,b"], [2, '"c'], [
    3,
    "d",
  ], [4, "e"]], /:3: warning: a quote here.*--quote/s],
  "a stray quote in a TSV of words": [
    'k\tv\na\t"x\nb\ty"\n',
    [["a", '"x'], ["b", 'y"']],
    /a quote here/,
    TSV,
  ],
  "ditto marks side by side": ['k\ta\tb\n1\t"\t"\n', [[1, '"', '"']], /a quote here/, TSV],
  "quotes that are said to be quotes": ['k\tv\n1\t"x\n2\ty"\n', [[1, "x\n2\ty"]], undefined, {
    ...TSV,
    quote: '"',
  }],
  "no quotes": ['k,v\n1,"x"\n', [[1, '"x"']], undefined, { quote: "none" }],
  "single quotes": ["'k','v'\n1,'it''s, ok'\n", [[1, "it's, ok"]], /single quotes/],
  "a backslash before the closing quote": ['k,v\n1,"say \\"hi\\""\n2,"C:\\new"\n', [
    [1, 'say "hi"'],
    [2, "C:\\new"],
  ], /backslash.*--escape/s],
  "a path that ends with a backslash": ['k,v\n1,"C:\\"\n2,"D:\\"\n', [[1, "C:\\"], [2, "D:\\"]]],
  "an escaped separator": ["k,v\n1,a\\,b\n", [[1, "a,b"]], /backslash/],
  "a database's escapes": [
    "k\tv\n1\ta\\tb\\\\\n2\t\\N\n3\tc\\\nd\n",
    [[1, "a\tb\\"], [2, null], [3, "c\nd"]],
    undefined,
    { ...TSV, escape: "\\" },
  ],
  "undoubled quotes": [
    'k,v,w\n1,"he said "hi", twice","x"\n2,"12" pipe","3" nail"\n3,"Big" Joe,y\n',
    [[1, 'he said "hi", twice', "x"], [2, '12" pipe', '3" nail'], [3, '"Big" Joe', "y"]],
    /not doubled/,
  ],
  "a spreadsheet's text formulas": ['k,v\n1,="1,2"\n2,"=""007"""\n3,=""\n', [
    [1, "1,2"],
    [2, "007"],
    [3, null],
  ], /="text"/],
  // Rows that are not data
  "a row of totals that adds up": [
    "k,n\na,1\nb,2\nTotal,3\n",
    AB,
    /:4: note: skipped 1 row at the end.*--skip-footer 0/s,
  ],
  "a row of totals with gaps": ["k,w,n\na,x,1\nb,y,2\n,TOTAL:,99\n", ABC, /at the end/],
  "sums with no label": ["k,n\na,1\nb,2\nc,4\n,7\n", [...AB, ["c", 4]], /at the end/],
  "a company called Total": [
    "k,n\na,1\nTotal,2\n",
    [["a", 1], ["Total", 2]],
    /warning: the last row.*--skip-footer 1/s,
  ],
  "a film called Total Recall": ["k,n,m\na,1,1\nTotal Recall,2,\n", [["a", 1, 1], [
    "Total Recall",
    2,
    null,
  ]]],
  "a sparse last row": ["k,w,n\na,x,1\nJo Lee,,\n", [["a", "x", 1], ["Jo Lee", null, null]]],
  "totals that are said to be data": [
    "k,n\na,1\nb,2\nTotal,3\n",
    [...AB, ["Total", 3]],
    undefined,
    { skipFooter: 0 },
  ],
  "a bank's summary": ["d,w,n\n1,x,1\n2,y,2\n\nOpening balance,5\nClosing balance,8\n", [[
    1,
    "x",
    1,
  ], [2, "y", 2]], /skipped 2 rows at the end/],
  "small print": [
    "k,w,n\na,x,1\nb,y,2\n\nAll amounts are estimates,,\nSource: the office,,\n",
    ABC,
    /skipped 2 rows/,
  ],
  "a trailer record": ["n|w|x\n1|a|b\nTRAILER|1\n", [[1, "a", "b"]], /at the end/],
  "an old end-of-file mark": ["k,n\na,1\nb,2\n\x1a", AB, /at the end/],
  "psql's table": [" k | n \n---+---\n a | 1\n b | 2\n(2 rows)\n\n", AB, /dashes.*at the end/s],
  "MySQL's table": [
    "+---+---+\n| k | n |\n+---+---+\n| a | 1 |\n| b | 2 |\n+---+---+\n2 rows in set (0.00 sec)\n",
    AB,
    /header.*dashes.*at the end/s,
  ],
  "a Markdown table": ["| k | n |\n|:--|--:|\n| a | 1 |\n| b | 2 |\n", AB, /dashes/],
  "no rows affected": ["k,n\n---,---\n\n(0 rows affected)\n", [], /at the end/],
  "subtotals": ["k,w,n\na,x,1\nSubtotal,,1\nb,y,2\n", ABC, /subtotals.*--all-rows/s],
  "files joined with their marks": [
    'k,n\na,1\n\ufeff"k","n"\nb,2\nk,n\n',
    AB,
    /:3: note: skipped 2 rows like the header/,
  ],
  "a header that is said to be data": ["k,v\nk,v\n", [["k", "v"]], undefined, { allRows: true }],
  "units": ["t,kg\ns,kg\n1,2\n3,4\n", [[1, 2], [3, 4]], /under the header.*--skip-rows 0/s],
  "one unit": ["k,n\n,(kg)\na,1\nb,2\n", AB, /under the header/],
  "a first row of unknowns": ["a,b\nunknown,unknown\n1,2\n", [["unknown", "unknown"], ["1", "2"]]],
  "comments": [
    'k,n\n# one\na,1\n#two, "three, four\n# padded,\nb,2\n',
    AB,
    /skipped 3 rows of comments/,
  ],
  "colours and ranks": ["k,n\n#fff,1\n#2,2\n", [["#fff", 1], ["#2", 2]]],
  "named comments": [';"x\nk,n\n;1,2\na,1\nb,2\n;', AB, undefined, { comment: ";" }],
  "rows skipped at both ends": ['k,n\nx\n\ny,z\na,1\nb,2\n\nc,"3\n', AB, undefined, {
    skipRows: 2,
    skipFooter: 1,
  }],
  "bad rows": [
    "k,n\na,1\nc\nd,1,2\ne,x\nb,2\n",
    AB,
    /:3: warning: skipped 3 rows that could not be read/,
    { badRows: "skip", members: { k: "str", n: "int" } },
  ],
  "words for null": ["k,n\n?,1\nb,-999\n", [[null, 1], ["b", null]], undefined, {
    nulls: ["?", "-999"],
  }],
  "totals of groups": ["d,n\n1,1\nTotal May,1\n2,2\n", [[1, 1], [2, 2]], /subtotals/],
  "a category called Total": ["k,n\nTotal,3\na,1\nb,2\n", [["Total", 3], ...AB]],
  "a currency under a name": ["k,n\n,€\na,1\nb,2\n", AB, /under the header/],
  "a fenced table": ["```csv\nk,n\na,1\nb,2\n```\n", AB, /at the end/],
  "money in JSON": ['[{"n":"$1"},{"n":"$2"},{"n":"$3.00"}]', N, /without the \$/, JSON_FILE],
  "a question under a name": ["k,n\nWho?,How old?\na,1\nb,2\n", AB, /under the header/],
  "a row that may be a second header": ["k,n\nx,SD\na,1\nb,2\n", [["x", "SD"], ["a", "1"], [
    "b",
    "2",
  ]], /--skip-rows 1/],
  "choices between semicolons": [
    "k;v\na;1,10\nb;1,1\n",
    [["a", "1,10"], ["b", "1,1"]],
    /--decimal ,/,
  ],
  "a status and no data": ['{"status":"ok","data":[]}', [], /"data"/, JSON_FILE],
  "a film called End of Days": ["k,n\na,1\nEnd of Days,\n", [["a", 1], ["End of Days", null]]],
  "a last row that may be small print": ["k,w,n\na,x,1\nConfidential,,\n", [ABC[0], [
    "Confidential",
    null,
    null,
  ]], /warning.*small print.*--skip-footer 1/s],
  "the end of a report": ["k,w,n\na,x,1\nb,y,2\nEnd of report,,\n", ABC, /at the end/],
  "footnotes": [
    "k,w,n\na,x,1\nb,y,2\n* provisional,,\n(1) Revised,,\nData as of 2024,,\n",
    ABC,
    /skipped 3 rows/,
  ],
  "a source with commas": ["k,w,n\na,x,1\nb,y,2\n\nSource: us, 2024, table 3\n", ABC, /at the end/],
  "a band whose one number adds up": ["k,n,m\na,1,5\nb,2,5\nSum 41,3,4\n", [["a", 1, 5], [
    "b",
    2,
    5,
  ], ["Sum 41", 3, 4]]],
  "a product called Total Care": ["k,w\n1,a\n2,b\nTotal Care,c\n", [["1", "a"], ["2", "b"], [
    "Total Care",
    "c",
  ]], /read as text/],
  "a third row with no name": [
    "k,n\na,1\nb,2\n,3\n",
    [...AB, [null, 3]],
    /warning.*--skip-footer 1/s,
  ],
  "a margin called All": [
    "k,n\na,1\nb,2\nAll,3\n",
    [...AB, ["All", 3]],
    /warning.*--skip-footer 1/s,
  ],
  "a third row that adds up by chance": ["k,a,b,c\nx,1,2,3\ny,2,4,6\nz,3,6,9\n", [["x", 1, 2, 3], [
    "y",
    2,
    4,
    6,
  ], ["z", 3, 6, 9]]],
  "a total in Polish": ["k;n\na;1\nb;2\nRazem;3\n", AB, /at the end/],
  "an average under a total": [
    "k,n\na,1\nb,2\nTotal,3\nAverage,1.5\nMax,2\n",
    AB,
    /skipped 3 rows/,
  ],
  "a person called Max": ["k,n\na,1\nMax,2\n", [["a", 1], ["Max", 2]]],
  "a measure that starts with #": ["k,n\n# of users,\na,1\n", [["# of users", null], ["a", 1]]],
  "a colour that lacks a value": ["k,n\n#fff,1\n#000\n", [["#fff", 1]], /could not be read/, {
    badRows: "skip",
  }],
  "a comment that fits the columns": ["k,n\n1,1\n// a, b\n2,2\n", [[1, 1], [2, 2]], /comments/],
  "a row that may be a comment": [
    "k,w\n1,a\n#x,b\n2,c\n",
    [["1", "a"], ["#x", "b"], ["2", "c"]],
    /--comment '#'/,
  ],
  "comments as wide as the header": [
    "# a, b\n#made by us, today\nk,n\na,1\nb,2\n",
    AB,
    /2 rows above/,
  ],
  "settings as wide as the header": [
    "Account,123\nOwner,Al\n\nk,n\na,1\nb,2\n",
    AB,
    /2 rows above/,
  ],
  "settings right above the header": ["Account:,123\nk,w,n\na,x,1\nb,y,2\n", ABC, /1 row above/],
  "the header again in capitals": ["k,n\na,1\nK,N\nb,2\n", AB, /like the header/],
  "the header again in another order": ["k,v\na,x\nv,k\ny,b\n", [["a", "x"], ["v", "k"], [
    "y",
    "b",
  ]], /:3: warning.*another order/],
  "a report in pages": [
    "k,n\na,1\nPage 1 of 2\n\fSales\nk,n\nb,2\nPage 2 of 2\n",
    AB,
    /2 rows between pages/,
  ],
  // Layout
  "a rare separator": ["k^n\na^1\n", [["a^1"]], /--separator '\^'/],
  "two colons, split as the warning says": ["k::n\na::1\nb::2\n", AB, undefined, {
    separator: ":",
  }],
  "R's row names": [
    "k\tn\nx\ta\t1\ny\tb\t2\n",
    [["x", "a", 1], ["y", "b", 2]],
    /one name short/,
    TSV,
  ],
  "R's spaces": ['"k" "n"\n"1" "a b" 1\n', [[1, "a b", 1]], /one name short/, {
    separator: "spaces",
  }],
  "a command in the last column": [
    "  PID CMD\n    1 sh -c x\n   20 top \n",
    [[1, "sh -c x"], [20, "top"]],
    /rest of each line/,
    { separator: "spaces" },
  ],
  "names with spaces": ["THE ID   UP FOR\nab       2 days\n", [["ab", "2 days"]], undefined, {
    separator: "spaces",
  }],
  "columns that are lined up": ["k   n\na   1\n", [["a   1"]], /--separator spaces/],
  "one column of names": ["Full Name\nAl Lee\n", [["Al Lee"]]],
  // JSON
  "a search's hits": [
    '{"took":1,"hits":{"total":3,"hits":[{"n":1},{"n":2},{"n":3}]}}',
    N,
    /"hits\.hits"/,
    JSON_FILE,
  ],
  "errors before the data": [
    '{"errors":[{"e":1}],"x":[{"n":1},{"n":2},{"n":3}]}',
    N,
    /--sheet errors/,
    JSON_FILE,
  ],
  "an empty result beside links": [
    '{"links":[{"e":1}],"count":0,"results":[]}',
    [],
    /"results"/,
    JSON_FILE,
  ],
  "settings with a list deep inside": [
    '{"name":"x","build":{"targets":[{"n":1}]}}',
    [["x", '{"targets":[{"n":1}]}']],
    undefined,
    JSON_FILE,
  ],
  "pages whose key is sometimes a list": [
    '{"r":{"i":{"n":1}}}{"r":{"i":null}}\n{"r":{"i":[{"n":2},{"n":3}],"z":1}}',
    N,
    undefined,
    { ...JSON_FILE, sheet: "r.i" },
  ],
  "a page with an error": [
    '{"i":[{"n":1},{"n":2},{"n":3}]}\n{"error":"slow down"}',
    N,
    /:2: warning: this value has no array "i"/,
    { name: "f.ndjson", sheet: "i" },
  ],
  "an array of pages": ['[{"i":[{"n":1}]},{"i":[{"n":2},{"n":3}]}]', N, undefined, {
    ...JSON_FILE,
    sheet: "i",
  }],
  "an array of arrays": ['[[{"n":1}],[{"n":2},{"n":3}]]', N, /each array/, JSON_FILE],
  "a key with a dot": ['{"a.b":{"c":[1,2,3]}}', N, undefined, { ...JSON_FILE, sheet: "a.b.c" }],
  "pages that are not named": [
    '{"page":1,"items":[{"n":1}]}\n{"page":2,"items":[]}',
    [[1, '[{"n":1}]'], [2, "[]"]],
    /--sheet items/,
    JSON_FILE,
  ],
  "pages of users": [
    '{"users":[{"n":1}],"next":2}{"users":[]}',
    [['[{"n":1}]', 2], ["[]", null]],
    /--sheet users/,
    JSON_FILE,
  ],
  "pages of nothing but data": [
    '{"data":[{"n":1}]}{"data":[]}',
    [['[{"n":1}]'], ["[]"]],
    /--sheet data/,
    JSON_FILE,
  ],
  "an array of pages that are not named": [
    '[{"i":[{"n":1}],"next":2}]',
    [['[{"n":1}]', 2]],
    /--sheet i/,
    JSON_FILE,
  ],
  "nulls among the rows": ['[{"n":1},null,{"n":2},"x",{"n":3}]', N, /skipped 2 rows/, {
    ...JSON_FILE,
    badRows: "skip",
  }],
  "lines of arrays": ["[1,2]\n[3]\n", [[[1, 2]], [[3]]], undefined, { name: "f.ndjson" }],
  "objects with commas and no brackets": [
    '{"n":1},\n{"n":2},\n{"n":3},\n',
    N,
    undefined,
    JSON_FILE,
  ],
  "a log with other lines": [
    'starting\n{"n":1}\n{"n":[\n{"n":2}\n{"n":3}\n{"n',
    N,
    /:1: warning: skipped 3 rows/,
    { name: "f.ndjson", badRows: "skip" },
  ],
  "ZON under two keys": [".{ .a = .{ .b = .{ 1, 2, 3 } }, .c = 1 }", N, undefined, {
    name: "f.zon",
    sheet: "a.b",
  }],
};

for (const [what, [text, rows, said, options]] of Object.entries(FILES)) {
  test(`${what} gives the right rows`, async () => {
    const result = await read(text, options);
    assert.deepEqual(result.rows, rows);
    assert.match(result.notes.join("\n"), said ?? /^$/);
  });
}

/** Cells, their type and values, the note, and options. */
const VALUES = [
  [["1,3", "2", "1,10"], ["str", "1,3", "2", "1,10"], /may be a list.*--decimal ,/s],
  [["1,3", "2"], ["float", 1.3, 2], undefined, { decimal: "," }],
  [["1,5", "2,5"], ["float", 1.5, 2.5], /may be a list.*v=str/s],
  [["7,25", "0,5", "2"], ["float", 7.25, 0.5, 2]],
  [["101,102", "7"], ["str", "101,102", "7"], /v=float/],
  [["123,456", "1,200"], ["int", 123456, 1200]],
  [["612 345 678"], ["str", "612 345 678"], /telephone/],
  [["1 234 567"], ["int", 1234567]],
  [["3.9", "3.10", "3.11"], ["str", "3.9", "3.10", "3.11"], /version/],
  [["3.1", "3.10", "3.05"], ["float", 3.1, 3.1, 3.05]],
  [["2.50", "2.5"], ["float", 2.5, 2.5]],
  [["1.10", "1.20"], ["float", 1.1, 1.2]],
  [["12E12", "5"], ["str", "12E12", "5"], /code/],
  [["1e5", "2e-3"], ["float", 1e5, 0.002]],
  [["Inf", "1.5"], ["float", Infinity, 1.5]],
  [
    ["$9.50", "-$1,200", "($3)", "$ -", "4"],
    ["float", 9.5, -1200, -3, null, 4],
    /without the \$.*v=str/s,
  ],
  [["9,50 €", "1.200,00\u00a0€"], ["float", 9.5, 1200], /without the €/],
  [["CHF 1'200.50", "3 CHF"], ["float", 1200.5, 3], /without the CHF/],
  [["9,- €", "10,50 €", "-3,– €"], ["float", 9, 10.5, -3], /without the €/],
  [["CHF 9.–", "CHF 1.50"], ["float", 9, 1.5], /without the CHF/],
  [["9,50 kr", "12,00 kr."], ["float", 9.5, 12], /without the kr/],
  [["1,200円", "900円"], ["int", 1200, 900], /without the 円/],
  [["20240102T150405Z", "02-JAN-2024 03.04.05.000000000 PM"], [
    "datetime",
    ...Array(2).fill("2024-01-02T15:04:05Z"),
  ]],
  [["$5", "£6"], ["str", "$5", "£6"], /is not in \$/],
  [["9%", "12.5 %", "0"], ["float", 9, 12.5, 0], /without the %/],
  [["9%", "0.5"], ["str", "9%", "0.5"], /has no %/],
  [
    ["2025-04-01T10:00:00.123456789+02:00"],
    ["datetime", "2025-04-01T08:00:00.123456Z"],
    /microsecond/,
  ],
  [["2025-04-01 10:00:00.1234560"], ["datetime", "2025-04-01T10:00:00.123456Z"]],
  [["10:00:00.0000019"], ["time", "10:00:00.000001"], /microsecond/],
  [["Jul 2, 2024 8:00 AM PDT", "Tue Jan  2 08:00:00 CET 2024"], [
    "datetime",
    "2024-07-02T15:00:00Z",
    "2024-01-02T07:00:00Z",
  ], /zone's name/],
  [["2024-07-01 12:00 Europe/Paris"], ["datetime", "2024-07-01T10:00:00Z"], /zone's name/],
  [[
    "2024-07-01T12:00+02:00[Europe/Paris]",
    "2024-07-01 12:00:00 +0200 CEST",
    "Mon Jul 01 2024 12:00:00 GMT+0200 (Summer Time)",
    "01/Jul/2024:12:00:00 +0200",
    "2024-07-01 10:00:00 +0000 UTC",
    "2024-07-01 12:00 UTC+2",
  ], ["datetime", ...Array(6).fill("2024-07-01T10:00:00Z")]],
  [["2024-01-01 12:00 CST"], ["datetime", "2024-01-01T18:00:00Z"], /several zones.*--time-zone/s],
  [
    ["2024-01-01 12:00 CST", "2024-01-01 12:00Z", "2024-01-02"],
    ["datetime", "2024-01-01T04:00:00Z", "2024-01-01T12:00:00Z", "2024-01-01T16:00:00Z"],
    /zone's name/,
    { timeZone: "Asia/Shanghai" },
  ],
  [
    ["2024-03-31 01:30", "2024-03-31 03:30", "2024-10-27 02:30"],
    ["datetime", "2024-03-31T00:30:00Z", "2024-03-31T01:30:00Z", "2024-10-27T00:30:00Z"],
    undefined,
    { timeZone: "Europe/Paris" },
  ],
  [["6/15/24", "6/15/34"], ["date", "2024-06-15", "1934-06-15"], /1934.*--first-year 2000/s],
  [["6/15/24", "6/15/34"], ["date", "2024-06-15", "2034-06-15"], undefined, { firstYear: 1950 }],
];

test("a guess that changes a value needs evidence, and is noted", async () => {
  for (const [cells, expected, said, options] of VALUES) {
    assert.deepEqual(await column(cells, options), expected);
    const { notes } = await read(`n,v\n${cells.map((cell) => `1,"${cell}"\n`).join("")}`, options);
    assert.match(notes.join("\n"), said ?? /^$/, cells[0]);
  }
});

test("a row that cannot be read names flags that get past it", async () => {
  const text = "k,n\na,1\nb,2\nx\n";
  assert.match(await refusal(text), /--pad-rows.*--bad-rows skip.*--skip-footer 1/s);
  for (const options of [{ badRows: "skip" }, { skipFooter: 1 }]) {
    assert.deepEqual((await read(text, options)).rows, AB);
  }
  assert.match(
    await refusal('k,v\n1,"a"\n2,"cut o'),
    /:3:3: this quote is never closed.*--single-line/s,
  );
  assert.match(await refusal('[{"n":1},null]', JSON_FILE), /--bad-rows skip/);
  assert.match(await refusal('{"n":1}\n{"n"\n', { name: "f.ndjson" }), /--bad-rows skip/);
  assert.match(
    await refusal('{"r":{"rows":[{}]}}', { ...JSON_FILE, sheet: "r.row" }),
    /mean r\.rows/,
  );
});

test("what lies far into a file is found too", async () => {
  const filler = "1,some words that fill the row up,x\n".repeat(35_000);
  const text =
    `n,v,w\n${filler}n,v,w\n2,"a,x\n3,b",x\n# c\n${filler}4,"a \\"b\\" c",x\n\n(9 rows)\n`;
  const { rows, notes } = await read(text);
  assert.deepEqual([rows.length, rows.at(-1)], [70_002, [4, 'a "b" c', "x"]]);
  assert.match(notes.join("\n"), /:35003: warning: a quoted value.*--single-line/s);
  const flagged = await read(text, { singleLine: true, skipRows: 34_999, skipFooter: 35_001 });
  assert.deepEqual(flagged.rows.map(([n]) => n), [1, 2, 3, 1]);
});

test("pages are read in pieces", async () => {
  const page = (n) =>
    JSON.stringify({ r: [{ items: Array(n).fill({ n: 1, s: "],{" }) }], next: [{}] });
  const { rows } = await read([9000, 0, 1, 70_000, 5].map(page).join("\n"), {
    ...JSON_FILE,
    sheet: "r.items",
  });
  assert.equal(rows.length, 79_006);
});

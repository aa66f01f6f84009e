import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { test } from "node:test";
import { scratch, ziqOk } from "../support/cli.ts";

const SCHEMA = `
\`../a/b\` ( \`__proto__\`: str, \`=x, "y"\`: int, \` Name\`: str, name: str, owner: Thing @required )
Thing (
  s: str = 'default', n: int = 5, x: float, ok: bool, u: uuid, day: date, clock: time, at: datetime,
  words: []str, ns: []int, xs: []float, days: []datetime, next: Thing, pals: []Thing,
  owned: []\`../a/b\`.owner,
)
Nothing ( a: int )
`;

const TEXTS = [
  ...[
    null,
    "",
    " ",
    " x ",
    "NULL",
    "NA",
    "\\N",
    "007",
    "1.50",
    "true",
    "2024-01-31",
    "[1]",
    "sep=;",
  ],
  ...[
    '"',
    'a"b,c;d|e\tf',
    "a\nb",
    "a\r\nb",
    "\r",
    "\n",
    "=1+1",
    "+1",
    "-1",
    "@x",
    "'=x",
    "''-",
    "'",
  ],
  ...[
    "\tx",
    "\x1b[2J\0",
    "\ufeffx",
    "\u00a0",
    "é😀\u2028",
    "_x000D_",
    "<a>&amp;",
    "\\",
    "\uffff",
    "# x",
  ],
];
const INTS = [null, "0", "-1", "999999999999999", "9007199254740993", "-9223372036854775808"];
const FLOATS = [
  null,
  "0.1",
  "-0.0",
  "1.234",
  "1e21",
  "5e-324",
  "1.7976931348623157e308",
  '"nan"',
  '"-inf"',
];
const DAYS = [
  null,
  "0001-01-01",
  "1899-12-31",
  "1900-02-28",
  "1900-03-01",
  "2024-01-02",
  "9999-12-31",
];
const CLOCKS = [null, "00:00:00", "23:59:59.999", "23:59:59.999999", "12:00:00.5"];

const idOf = (i) => `${(99 - i).toString(16).padStart(8, "0")}-0000-4000-8000-000000000000`;

/** As text, since JSON.stringify cannot write the numbers. */
const THINGS = TEXTS.map((s, i) => {
  const pick = (values) => values[i % values.length];
  const at = pick(DAYS) && `${pick(DAYS)}T${pick(CLOCKS) ?? "00:00:00"}Z`;
  const rest = {
    ok: pick([true, false, null]),
    u: pick([null, idOf(0)]),
    day: pick(DAYS),
    clock: pick(CLOCKS),
    at,
    words: TEXTS.slice(1, i + 1),
    days: at ? [at] : [],
    next: pick([idOf((i + 1) % TEXTS.length), null]),
    pals: pick([[], [idOf(TEXTS.length - 1), idOf(0)]]),
  };
  const lists = `"ns":[${INTS.slice(1, i)}],"xs":[${FLOATS.slice(1, i)}]`;
  const head = `"id":"${idOf(i)}","s":${JSON.stringify(s)},"n":${pick(INTS)},"x":${pick(FLOATS)}`;
  return `{${head},${lists},${JSON.stringify(rest).slice(1)}`;
});

const EVERYTHING =
  "GRAB Thing [*, next [id], pals [id], owned [id]] GRAB `../a/b` [*, owner [id]] GRAB Nothing";

const FILES = {
  "in/schema": SCHEMA,
  "in/Thing.ndjson": THINGS.join("\n"),
  "in/%2E%2E%2Fa%2Fb.json":
    `[{"__proto__": "p", "=x, \\"y\\"": 1, " Name": "a", "name": "b", "owner": "${idOf(3)}"}]`,
};

test("a dump in every format comes back unchanged", () => {
  using folder = scratch(FILES);
  const run = (...args) => ziqOk(args, { cwd: folder.dir });
  run("db", "new", "db");
  cpSync(folder.path("db"), folder.path("empty"), { recursive: true });
  run("import", "in", "--db", "db");
  const expected = run("run", EVERYTHING, "--db", "db");
  const things = JSON.parse(expected.split("\n")[0]);
  assert.deepEqual(things.map(({ s }) => s), TEXTS);
  assert.deepEqual(things[0].next, { id: idOf(1) });
  assert.match(expected, /"n":9007199254740993,.*"__proto__":"p"/s);
  const schema = run("schema", "describe", "--db", "db");

  for (
    const how of [
      "csv",
      "tsv",
      "json",
      "ndjson",
      "zon",
      "xlsx",
      "parquet",
      "csv --gzip",
      "xlsx --gzip",
    ]
  ) {
    const [format, ...flags] = how.split(" ");
    const [out, copy] = [`out ${how}`, `copy ${how}`];
    run("dump", format, out, ...flags, "--db", "db");
    cpSync(folder.path("empty"), folder.path(copy), { recursive: true });
    run("import", out, "--db", copy);
    assert.equal(run("run", EVERYTHING, "--db", copy), expected, how);
    if (how === "csv") assert.equal(run("schema", "describe", "--db", copy), schema);
  }
});

test("one column of printed rows comes back unchanged", () => {
  const rows = [...TEXTS, null].map((s) => ({ s }));
  const query = ["run", "GRAB Row", "--from", "-"];
  for (const format of ["csv", "tsv", "zon"]) {
    const printed = ziqOk([...query, "--format", format], { input: JSON.stringify(rows) });
    assert.deepEqual(JSON.parse(ziqOk(query, { input: printed })), rows, format);
  }
});

// Other programs' SQLite databases, imported and queried.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, readdirSync, readFileSync } from "node:fs";
import { DatabaseSync } from "node:sqlite";
import { test } from "node:test";
import { openDatabase } from "../../mod.ts";
import { RUNTIME, scratch, ziqOk } from "../support/cli.ts";
import { rounds } from "../support/random.ts";
import { sized } from "../support/sizes.ts";
import { fuzz, query } from "./support.ts";

function database(sql) {
  const folder = scratch();
  const connection = new DatabaseSync(folder.path("in.db"));
  connection.exec(`PRAGMA foreign_keys = OFF; PRAGMA synchronous = OFF; ${sql}`);
  connection.close();
  return Object.assign(folder, { file: folder.path("in.db") });
}

async function imported(file, options = {}) {
  const db = await openDatabase(":memory:");
  const notes = [];
  await db.import(file, { create: true, onNote: (note) => notes.push(note.message), ...options });
  return Object.assign(db, { notes });
}

const SHOP = `
CREATE TABLE team (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE COLLATE NOCASE, lead REFERENCES person);
CREATE TABLE person (code TEXT PRIMARY KEY, team INT NOT NULL REFERENCES Team (ID) ON DELETE CASCADE,
  boss TEXT REFERENCES person, age INT DEFAULT 18 CHECK (age >= 0 AND age < 150),
  role TEXT CHECK (role IN ('dev', 'it''s')), CHECK (length(code) < 9)) WITHOUT ROWID;
CREATE TABLE shelf (aisle INT, bay TEXT, PRIMARY KEY (aisle, bay));
CREATE TABLE "odd ""box""" (rowid TEXT, "a b" INT, bay TEXT, owner TEXT REFERENCES person,
  gone INT REFERENCES missing, FOREIGN KEY (bay, "a b") REFERENCES shelf (bay, aisle));
CREATE UNIQUE INDEX some ON shelf (bay) WHERE aisle > 5;
CREATE VIEW adults AS SELECT code, age + 1 AS next FROM person WHERE age >= 18;
INSERT INTO team VALUES (-9223372036854775808, 'Core', 'al'), (0, 'Web', NULL);
INSERT INTO person VALUES ('al', -9223372036854775808, 'bo', 30, 'dev'), ('bo', 0, 'al', 7, NULL);
INSERT INTO shelf VALUES (1, 'a'), (1, 'b');
INSERT INTO "odd ""box""" VALUES ('x', 1, 'b', 'al', 1), ('y', NULL, 'a', 'nobody', 2);`;

const LINKED = [
  ["GRAB team [name, boss: lead.boss.code, person [code]]", [
    { name: "Core", boss: "bo", person: [{ code: "al" }] },
    { name: "Web", boss: null, person: [{ code: "bo" }] },
  ]],
  ['GRAB `odd "box"` [rowid, bay: shelf.bay, who: owner.team.name]', [
    { rowid: "x", bay: "b", who: "Core" },
    { rowid: "y", bay: null, who: null },
  ]],
];

test("an import keeps links, constraints and every key, and says what it cannot keep", async () => {
  using folder = database(SHOP);
  await using db = await imported(folder.file);
  for (const [script, rows] of LINKED) assert.deepEqual(await db.run(script), rows);
  assert.deepEqual(await db.run('GRAB `odd "box"` [owner_key] {owner = NONE}'), [{
    owner_key: "nobody",
  }]);
  for (
    const said of [
      /views are left out: adults/,
      /gone is not a link, because missing/,
      /owner links to nothing in 1 row/,
      /person does not keep CHECK \(length/,
      /shelf does not keep the unique index some/,
      /in team, column id is kept as source_id/,
    ]
  ) {
    assert.equal(db.notes.filter((note) => said.test(note)).length, 1, `${said} in ${db.notes}`);
  }
  assert.equal(db.notes.length, 6);
  const web = "team = {name = 'Web'}";
  for (
    const write of [
      "ADD team (name = 'CORE')",
      "ADD team (source_id = 5)",
      "ADD shelf (aisle = 1, bay = 'a')",
      "ADD person (code = 'cy')",
      `ADD person (code = 'cy', ${web}, age = 150)`,
      `ADD person (code = 'cy', ${web}, role = 'x')`,
    ]
  ) {
    await assert.rejects(db.run(write), /name|aisle|team|age|role/, write);
  }
  await db.run(`ADD person (code = 'cy', ${web}, role = 'dev'); DELETE team {name = 'Core'}`);
  assert.deepEqual(await db.run("GRAB person [code, age]"), [{ code: "bo", age: 7 }, {
    code: "cy",
    age: 18,
  }]);
  await using again = await openDatabase(":memory:", { schema: await db.schema() });
  assert.equal((await again.import(folder.file)).person, 2);
});

test("a query follows the same links, and reads views", async () => {
  using folder = database(SHOP);
  for (
    const [script, rows] of [...LINKED, ["GRAB adults", [{ code: "al", next: 31 }]], [
      "GRAB shelf [1]",
      [{ aisle: 1, bay: "a" }],
    ]]
  ) {
    assert.deepEqual((await query(folder.file, script, { whole: true })).rows, rows);
  }
  const plain = await query(folder.file, "GRAB t [owner]", { sheet: 'odd "box"' });
  assert.deepEqual(plain.rows, [{ owner: "al" }, { owner: "nobody" }]);
  const grabbed = ziqOk(["grab", "[1; team.name]", "--sheet", "person"], {
    input: readFileSync(folder.file),
  });
  assert.deepEqual(JSON.parse(grabbed).flatMap(Object.values), ["Core"]);
  for (const args of [["grab", folder.file], ["run", "GRAB Row", `--from=Row=${folder.file}`]]) {
    const rows = JSON.parse(ziqOk([...args, "--sheet", 'odd "box"']));
    assert.deepEqual(rows.map(({ owner }) => owner), ["al", "nobody"]);
  }
});

test("a column's type comes from all its values", async () => {
  const columns = [
    ["INT", "1, 9223372036854775807", "int", [1, "9223372036854775807"]],
    ["INT", "1, ''", "int", [1, null], /has empty texts/],
    ["", "1, 2.5", "float", [1, 2.5]],
    ["INT", "1, 'one'", "any", [1, "one"], /several kinds/],
    ["", "9007199254740993, 0.5", "any", ["9007199254740993", 0.5], /several kinds/],
    ["NUMERIC(10, 2)", "0.99, 3", "decimal(2)", [0.99, 3]],
    ["DECIMAL(10,2)", "0.999, 3", "float", [0.999, 3]],
    ["BOOLEAN", "1, 'f'", "bool", [true, false]],
    ["BOOLEAN", "1, 2", "int", [1, 2]],
    ["BLOB", "x'ff00', x''", "bytes", ["/wA=", ""]],
    ["TEXT", "'007', 'a' || char(0) || 'é'", "str", ["007", "a\0é"]],
    ["TEXT", "CAST(x'636166e9' AS TEXT), ''", "str", ["café", ""], /not UTF-8/],
    ["TEXT", "'2024-01-31', NULL", "date", ["2024-01-31", null]],
    ["TEXT", "'2024-01-31', ''", "str", ["2024-01-31", ""]],
    ["DATE", "'2024-01-31 00:00:00', 2460341.5", "date", ["2024-01-31", "2024-02-01"], /Julian/],
    ["DATETIME", "1706702400, '2024-01-31 14:00+02:00'", "datetime", [
      "2024-01-31T12:00:00Z",
      "2024-01-31T12:00:00Z",
    ], /seconds since 1970/],
    [
      "TIMESTAMP",
      "1706702400500, NULL",
      "datetime",
      ["2024-01-31T12:00:00.5Z", null],
      /milliseconds/,
    ],
    ["DATE", "20240131, 5", "int", [20240131, 5]],
    ["DATE", "'0000-00-00', NULL", "str", ["0000-00-00", null], /because of "0000-00-00"/],
    ["TIME", "'9:05', NULL", "time", ["09:05:00", null]],
    ["JSON", `'{"a": [1]}', 5`, "any", [{ a: [1] }, 5]],
    ["REAL", "NULL, NULL", "float", [null, null]],
  ];
  using folder = database(
    columns.map(([declared, values], i) =>
      `CREATE TABLE t${i} (v ${declared}); INSERT INTO t${i} VALUES (${
        values.replace(", ", "), (")
      });`
    ).join(""),
  );
  for (const [i, [, values, type, expected, note]] of columns.entries()) {
    const { rows, notes, schema } = await query(folder.file, "GRAB t", {
      sheet: `t${i}`,
      describe: true,
    });
    assert.deepEqual(
      [/v: ([^\s,]+)/.exec(schema)[1], rows.map(({ v }) => v)],
      [type, expected],
      values,
    );
    assert.match(notes.join(), note ?? /^$/, values);
  }
  await using db = await imported(folder.file, { columnTypes: { "t16.v": "int", "t10.v": "str" } });
  assert.deepEqual(await db.run("GRAB t16 [1; v]"), [{ v: 1706702400500 }]);
  await assert.rejects(
    imported(folder.file, { columnTypes: { "t3.v": "int" } }),
    /"one" in column t3.v/,
  );
});

test("a database with a write-ahead log is read whole and left as it is", async () => {
  using folder = database(
    "PRAGMA journal_mode = WAL; CREATE TABLE t (n); INSERT INTO t VALUES (1)",
  );
  const files = () =>
    readdirSync(folder.dir).sort().map((
      name,
    ) => [name, name.endsWith("shm") || readFileSync(folder.path(name))]);
  const check = async (name, count) => {
    const before = files();
    assert.equal((await query(folder.path(name))).rows.length, count);
    assert.deepEqual(files(), before);
  };
  await check("in.db", 1);
  using program = scratch({
    "writer.mjs": `import { DatabaseSync } from "node:sqlite";
      globalThis.db = new DatabaseSync(process.argv[2]);
      db.exec("INSERT INTO t VALUES (2); BEGIN; INSERT INTO t VALUES (3)");
      console.log("ready");
      process.stdin.resume();`,
  });
  const writer = spawn(RUNTIME[0], [...RUNTIME.slice(1), program.path("writer.mjs"), folder.file]);
  using _ends = { [Symbol.dispose]: () => writer.kill() };
  await once(writer.stdout, "data");
  await check("in.db", 2);
  for (const suffix of ["", "-wal"]) {
    copyFileSync(folder.file + suffix, folder.path(`copy${suffix}`));
  }
  await check("copy", 2);
});

test("a damaged database gives rows or an error", async () => {
  using folder = database(
    `PRAGMA page_size = 512; CREATE TABLE t (n INTEGER PRIMARY KEY, s TEXT UNIQUE, p REFERENCES t);
    WITH RECURSIVE r (i) AS (SELECT 1 UNION SELECT i + 1 FROM r WHERE i < 60) INSERT INTO t SELECT i, 's' || i, i / 2 FROM r`,
  );
  await fuzz(folder.file, rounds(sized(40, 150)));
});

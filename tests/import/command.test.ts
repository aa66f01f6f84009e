import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { execFileSync } from "node:child_process";
import { ROOT, scratch, ziq, ziqOk } from "../support/cli.ts";
import { npmTool, PYTHON, testWith } from "../support/outside.ts";

const SCHEMA = `
User ( name: str @required, email: str @unique, age: int = 18, boss: User, posts: []Post.by )
Post ( title: str, by: User, likes: []User )
`;
const UUID = "0190f6a2-7b1c-7def-8abc-0123456789ab";

/** A new database among some files. */
function database(files, schema = SCHEMA) {
  const folder = scratch({ ...files, schema });
  const options = { cwd: folder.dir, env: { ZIQ_DB: "db" } };
  ziqOk(["db", "new", "db", ...(schema ? ["--schema", "schema"] : [])], options);
  return {
    ...folder,
    import: (words, input) => ziq(["import", ...words.split(" ")], { ...options, input }),
    grab: (query) => JSON.parse(ziqOk(["run", `GRAB ${query}`], options)),
  };
}

test("a member with no column takes its default, and an empty cell is null", () => {
  using db = database({ "a.csv": "Name\nAl\n", "b.csv": `ID,name,age\n${UUID},Bo,\n,Cy,3\n` });
  assert.deepEqual(db.import("User a.csv").stderr, "imported 1 row into User\n");
  db.import("User b.csv");
  db.import("User -", gzipSync('{"name": "Di"}\n{"name": "Ed", "age": null}'));
  db.import("User - --no-header", "Fy,f@example.com,7\n");
  assert.deepEqual(db.grab("User [age]").map(({ age }) => age), [18, null, 3, 18, null, 7]);
  assert.deepEqual(db.grab(`User [name] {id = ${UUID}}`), [{ name: "Bo" }]);
});

test("after a bad row nothing is imported", () => {
  const rows = Array.from({ length: 30_000 }, (_, i) => `u${i},${i}@example.com,1\n`).join("");
  using db = database({});
  const cases = [
    ["x,y,old", /^<stdin>:30002:5: error: "old" in column age is not an int/],
    ["x,7@example.com,1", /^<stdin>:30002: error: .*User\.email.*7@example\.com/],
    [",y,1", /^<stdin>:30002: error: .*User\.name/],
  ];
  for (const [row, message] of cases) {
    const { status, stderr } = db.import("User -", `name,email,age\n${rows}${row}\n`);
    assert.match(stderr, message);
    assert.equal(status, 1);
  }
  assert.deepEqual(db.grab("User"), []);
});

test("links are found by a key, forward too", () => {
  using db = database({
    "users.csv": "name,email,boss\nAl,a@example.com,Bo\nBo,b@example.com,\n",
    "posts.json": '[{"title": "Hi", "by": "b@example.com", "likes": ["Bo", "Al"]}]',
  });
  assert.match(
    db.import("User users.csv").stderr,
    /"Bo" in column boss is not a UUID.*--link boss=KEY/s,
  );
  assert.match(db.import("User users.csv --link boss=nmae").stderr, /did you mean name\?/);
  assert.match(db.import("User users.csv --link boss=email").stderr, /^users\.csv:2: error: .*Bo/);
  db.import("User users.csv --link boss=name");
  db.import("Post posts.json --link by=email --link likes=User.name");
  assert.deepEqual(db.grab("Post [by [name], likes [name, boss [name]]]"), [{
    by: { name: "Bo" },
    likes: [{ name: "Bo", boss: null }, { name: "Al", boss: { name: "Bo" } }],
  }]);
});

test("a column with no member is refused until it is renamed or skipped", () => {
  using db = database({ "a.csv": "id,Full Name,remarks\n1,Al,x\n" });
  assert.match(db.import("User a.csv").stderr, /no member for the column "Full Name"/);
  const renamed = "User a.csv --rename full_name=name --skip-unknown";
  assert.match(db.import(renamed).stderr, /"1" in column id is not a UUID.*source_id/s);
  assert.match(db.import(`${renamed} --skip-column id`).stderr, /column "remarks" is left out/);
  assert.deepEqual(db.grab("User [name]"), [{ name: "Al" }]);
});

test("--create keeps a file's own ids, and links by them", () => {
  using db = database({
    "team.csv": "id,name\n7,Red\n",
    "more.csv": "ID,name\n8,Blue\n",
    "player.csv": `id,zip,team\n${UUID},01234,8\n`,
  }, "");
  assert.match(db.import("Team team.csv").stderr, /no struct "Team".*--create/s);
  const { stderr } = db.import("Team team.csv --create");
  assert.match(stderr, /id does not hold UUIDs, so it is kept as Team\.source_id.*source_id: int/s);
  db.import("Team more.csv");
  db.import("Player player.csv --create --link team=Team.id");
  assert.deepEqual(db.grab("Player [*, team [source_id, name]]"), [
    { id: UUID, zip: "01234", team: { source_id: 8, name: "Blue" } },
  ]);
});

test("a failed --create leaves no struct behind", () => {
  using db = database({ "a.csv": "a,b\n1,x\n" }, "");
  assert.equal(db.import("T a.csv --create --column-type b=int").status, 1);
  assert.match(db.import("T a.csv --create --column-type a=str").stderr, /^created T \(\s+a: str/);
});

test("a directory is one transaction", () => {
  using db = database({
    "good/Post.csv": "title,by\nHi,Al\n",
    "good/user.tsv": "name\tage\nAl\t3\n",
    "good/README.md": "notes",
    "bad/Post.csv": "title\nLost\n",
    "bad/User.csv": "name,age\nAl,old\n",
    "odd/Usr.csv": "name\nAl\n",
  });
  assert.match(db.import("bad").stderr, /User\.csv:2:4: error/);
  assert.match(db.import("odd").stderr, /Usr\.csv: error: .*did you mean User\?/s);
  assert.equal(db.import("good --link by=name").status, 2);
  assert.match(db.import("good --link Post.by=name").stderr, /README\.md: note: left out/);
  assert.deepEqual(db.grab("Post [title, by [age]]"), [{ title: "Hi", by: { age: 3 } }]);
});

test("a zid dump is imported like any other", () => {
  using db = database({ "a.csv": "name,pal\nAl,Bo\nBo,Al\n" }, "P ( name: str, pal: P )");
  db.import("P a.csv --link pal=name");
  const options = { cwd: db.dir };
  ziqOk(["dump", "zid", "out", "--db", "db"], options);
  assert.match(db.import("out").stderr, /^out: error: .*P\.id/);
  ziqOk(["db", "new", "copy"], options);
  assert.equal(db.import("out --db copy").stderr, "imported 2 rows into P\n");
  const query = "P [*, pal [name]]";
  const copied = ziqOk(["run", `GRAB ${query}`, "--db", "copy"], options);
  assert.deepEqual(JSON.parse(copied), db.grab(query));
});

test("a wrong command line ends with status 2", () => {
  using folder = scratch({ "a.csv": "a\n1\n" });
  for (
    const words of [
      "a.csv",
      "T",
      "T a.csv --encoding x",
      "T a.csv --separator ab",
      "T a.csv --column-type a=x",
    ]
  ) {
    const args = ["import", ...words.split(" "), "--db", "db"];
    assert.equal(ziq(args, { cwd: folder.dir }).status, 2, words);
  }
});

test("--from names each struct, and lets the query spell the columns", () => {
  using folder = scratch({
    "my.sales.csv.gz": gzipSync("ID;First Name;Count\n1;Al;2,5\n"),
    "b.json": '[{"x": 1}]',
  });
  const query = "GRAB `my.sales` [id, first_name, Count] GRAB B [COUNT] GRAB Row";
  const args = ["run", query, "--from", "my.sales.csv.gz", "--from", "B=b.json", "--from", "-"];
  assert.equal(
    ziqOk(args, { cwd: folder.dir, input: ".{ .{ .z = true } }" }),
    '[{"id":1,"first_name":"Al","Count":2.5}]\n[{"count":1}]\n[{"z":true}]\n',
  );
});

test("standard input may be larger than what is kept in memory", () => {
  const input = `n,s\n${`1,${"x".repeat(200)}\n`.repeat(100_000)}0.5,y\n`;
  const output = ziqOk(["run", "GRAB Row [COUNT, SUM(n)]", "--from", "-"], { input });
  assert.equal(output, '[{"count":100001,"sum_n":100000.5}]\n');
});

test("the examples in the manual do what it says", () => {
  const manual = readFileSync(join(ROOT, "docs/import.md"), "utf8");
  using folder = scratch();
  const options = { cwd: ROOT, env: { ZIQ_DB: folder.path("shop") } };
  const [, session] = /```console\n(.*?)```/s.exec(manual);
  for (const step of session.split("$ ziq ").slice(1)) {
    const [line, ...expected] = step.split("\n");
    const args = line.match(/"[^"]*"|\S+/g)
      .map((word) => word === "shop" ? folder.path("shop") : word.replaceAll('"', ""));
    const { status, stdout, stderr } = ziq(args, options);
    assert.equal(status, 0, stderr);
    if (args[0] !== "db") assert.equal((stderr + stdout).replaceAll("\r", ""), expected.join("\n"));
  }
});

const VEGA = npmTool("vega-datasets");

testWith([VEGA, PYTHON], "airports.csv gives the rows that SQLite gives", () => {
  const path = join(VEGA.path, "data/airports.csv");
  const script = `
import csv, json, sqlite3, sys
db = sqlite3.connect(":memory:")
db.row_factory = sqlite3.Row
db.execute("create table a(iata, name, city, state, country, latitude real, longitude real)")
rows = [(*row[:5], *map(float, row[5:])) for row in list(csv.reader(open(sys.argv[1])))[1:]]
db.executemany("insert into a values(?,?,?,?,?,?,?)", rows)
queries = ["select iata, name from a where state = 'WA' order by latitude desc limit 5", "select * from a"]
print(json.dumps([[dict(row) for row in db.execute(query)] for query in queries]))`;
  const [top, all] = JSON.parse(execFileSync(PYTHON.path, ["-c", script, path]));
  using db = database({ "airports.csv": readFileSync(path) }, "");
  db.import("Airport airports.csv --create");
  assert.deepEqual(db.grab("Airport [5; iata, name] {state = 'WA'} |DESC latitude|"), top);
  assert.deepEqual(db.grab("Airport [iata, name, city, state, country, latitude, longitude]"), all);
});

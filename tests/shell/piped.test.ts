import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { scratch, startZiq, ziq, ziqOk } from "../support/cli.ts";

const FILES = {
  "app.schema": "User (name: str, age: int)",
  "more people.csv": "name,age\nZed,4\nYo,5\n",
  "bad.csv": "name,age\nOk,1\nBad,old\n",
};
const SEED = "schema init app.schema\nADD User (name = 'Ann', age = 1) ('Bob', 2)\n";

/** Pipes a script after two lines that seed the database, and returns the later results. */
function piped(script: string) {
  using folder = scratch(FILES);
  const result = ziq(["--db", ":memory:"], { cwd: folder.dir, input: SEED + script });
  return { ...result, lines: result.stdout.trimEnd().split("\n").slice(1) };
}

function onDisk() {
  const folder = scratch(FILES);
  const options = { cwd: folder.dir, env: { ZIQ_DB: "app" } };
  ziqOk([], { ...options, input: `db new app\n${SEED}` });
  const names = () => JSON.parse(ziqOk(["run", "GRAB User"], options)).map(({ name }) => name);
  return { ...folder, options, names };
}

test("statements and commands share one in-memory database", () => {
  const { status, lines } = piped(`import User "more people.csv"
ziq db metrics --format csv;
run "GRAB User [name] {name = 'Zed'}"
run 'GRAB User [name] {age = $age}' --param age=5
format ndjson
grab User [COUNT]
quit
not read`);
  assert.equal(status, 0);
  assert.match(lines[1], /^User,4,/);
  assert.deepEqual(lines.slice(2), ['[{"name":"Zed"}]', '[{"name":"Yo"}]', '{"count":4}']);
});

test("a statement goes on over lines, though its first line is whole", () => {
  const { status, lines } = piped(`DELETE User

  // only one
  {name = 'Ann'}
ADD User (name = 'two

quit // lines', age = 3)
  ('Di', 4)
  => added
  => UPDATE User {IN added}
  TO (age += 10)
GRAB User
  [5;
   name, age]
  |DESC age|
run "GRAB User
  [COUNT]"`);
  assert.equal(status, 0);
  assert.deepEqual(JSON.parse(lines[2]), [
    { name: "Di", age: 14 },
    { name: "two\n\nquit // lines", age: 13 },
    { name: "Bob", age: 2 },
  ]);
  assert.equal(lines[3], '[{"count":3}]');
});

test("a DELETE whose next line is a mistyped filter deletes nothing", () => {
  using db = onDisk();
  assert.equal(ziq([], { ...db.options, input: "DELETE User\nWHERE age = 1\n" }).status, 1);
  assert.deepEqual(db.names(), ["Ann", "Bob"]);
  ziqOk([], { ...db.options, input: "DELETE User\nADD User (name = 'Cy')\n" });
  assert.deepEqual(db.names(), ["Cy"]);
});

test("the first error stops the input with status 1, and names its line", () => {
  for (
    const [script, message] of [
      ["\nGRAB User\n  {nme = 1}", /^<stdin>:5:4: error: User has no member nme/m],
      ["db metrcs", /^<stdin>:3: error: unknown command "db metrcs"\n.*metrics/m],
      ["improt User x", /^<stdin>:3: error: unknown command "improt"\n.*import/m],
      ["import User bad.csv", /^bad\.csv:3:/m],
      ["zon check app.schema", /^app\.schema:1:/m],
      ["zon fmt", /cannot read standard input/],
      ["run 'GRAB Row' --from Row=-", /cannot read standard input/],
      ["db metrics > out", /the shell has no >/],
      ['run "GRAB User', /no closing "/],
      ["format xml", /--format takes/],
      ["shell", /the shell already/],
      ["BEGIN\ndb vacuum", /:4: error: db vacuum cannot run inside a transaction/],
      ["BEGIN\ndb use other", /db use cannot run inside a transaction/],
    ]
  ) {
    const { status, stderr, lines } = piped(`${script}\nGRAB User\n`);
    assert.deepEqual([status, lines], [1, []], script);
    assert.match(stderr, message);
  }
});

test("commands join an open transaction, and a rollback undoes them", () => {
  using db = onDisk();
  const input = `run "BEGIN"
import User "more people.csv" --db ./app
import Extra "more people.csv" --create
run 'GRAB User [COUNT] {age > $n}' --param n=0
ROLLBACK
db state --format csv
BEGIN
import User "more people.csv"
COMMIT`;
  const lines = ziqOk(["--lock-timeout", "1"], { ...db.options, input }).split("\n");
  assert.equal(lines[0], '[{"count":4}]');
  assert.match(lines[2], /^Ok,app,ziq,\d+,1,2,/);
  assert.deepEqual(db.names(), ["Ann", "Bob", "Zed", "Yo"]);
});

test("input that ends inside a transaction rolls it back and fails", () => {
  using db = onDisk();
  const { status, stderr } = ziq([], { ...db.options, input: "\nBEGIN\nDELETE User {}\nquit\n" });
  assert.equal(status, 1);
  assert.match(stderr, /^<stdin>:2: error: the input ended inside this transaction/);
  assert.deepEqual(db.names(), ["Ann", "Bob"]);
});

test("a program gets each answer before it sends more, and a DELETE waits for its filter", async () => {
  using db = onDisk();
  const child = startZiq([], db.options);
  const answers = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const ask = async (text: string) => {
    child.stdin.write(text);
    return JSON.parse((await answers.next()).value);
  };
  assert.deepEqual(await ask("BEGIN\nGRAB User [COUNT]\n"), [{ count: 2 }]);
  child.stdin.write("DELETE User\n");
  await new Promise((resolve) => setTimeout(resolve, 600));
  assert.equal((await ask("{age = 1}\n")).length, 1);
  assert.deepEqual(db.names(), ["Ann", "Bob"]);
  child.stdin.end("COMMIT\n");
  assert.deepEqual(await once(child, "exit"), [0, null]);
  assert.deepEqual(db.names(), ["Bob"]);
});

test("writes are still made after the reader of the output has gone", async () => {
  using db = onDisk();
  const child = startZiq([], db.options);
  child.stdout.destroy();
  child.stdin.end("GRAB User\nDELETE User {age = 1}\n");
  assert.deepEqual(await once(child, "exit"), [0, null]);
  assert.deepEqual(db.names(), ["Bob"]);
});

test("db use switches, db restore is seen at once, and no ziq.zon is written", () => {
  using db = onDisk();
  const input = `db backup saved.db
DELETE User {}
db restore saved.db
GRAB User [COUNT]
db new other --schema app.schema
db use other
GRAB User [COUNT]`;
  const lines = ziqOk([], { ...db.options, input }).trimEnd().split("\n");
  assert.deepEqual(lines.slice(-2), ['[{"count":2}]', '[{"count":0}]']);
  assert.match(ziq([], { cwd: db.dir, input: "GRAB User" }).stderr, /no database is chosen/);
});

test("a script reads the same however it was saved", () => {
  using folder = scratch(FILES);
  const script = `${SEED}ADD User (name = 'é\n日')\nGRAB User [name]\n {age = null}\n`;
  const windows = `\ufeff${script.replaceAll("\n", "\r\n")}`;
  const run = (input) => ziq(["--db", ":memory:"], { cwd: folder.dir, input });
  for (
    const input of [
      windows,
      Buffer.from(windows, "utf16le"),
      script.trimEnd(),
      `// old Mac\n${script}`.replaceAll("\n", "\r"),
    ]
  ) {
    assert.equal(run(input).stdout.split("\n")[2], '[{"name":"é\\n日"}]');
  }
  assert.match(run(Buffer.from(script, "latin1")).stderr, /^<stdin>:3:\d+: error: .* not UTF-8/m);
  assert.deepEqual([run("").status, run("").stdout], [0, ""]);
});

test("a statement of 50,000 lines is read as one", () => {
  const { lines } = piped(`ADD User (age = 0)\n${"(7)\n".repeat(50_000)}GRAB User [SUM(age)]`);
  assert.equal(lines[1], '[{"sum_age":350003}]');
});

test("a query given in place of a command points to run", () => {
  const { status, stderr } = ziq(["--db", ":memory:", "GRAB User"]);
  assert.equal(status, 2);
  assert.match(stderr, /a query goes after run/);
});

test("HAVING on a line of its own belongs to the statement above it", () => {
  const { status, lines } = piped("GRAB User [age, COUNT]\nHAVING {age > 1}\n|age|\n");
  assert.deepEqual([status, lines], [0, ['[{"age":2,"count":1}]']]);
});

test("ON on a line of its own belongs to the ADD above it", () => {
  const add = "ADD User (id = 00000000-0000-4000-8000-000000000009)\nON id KEEP\n";
  const { status, lines } = piped(add + add);
  assert.deepEqual([status, lines.length, lines[0]], [0, 2, lines[1]]);
});

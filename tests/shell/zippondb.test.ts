import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { cpSync, existsSync, mkdirSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { spawnSync } from "node:child_process";
import { test } from "node:test";
import { environment, scratch, ZIQ, ziq } from "../support/cli.ts";
import { corpus, PYTHON, testWith } from "../support/outside.ts";

const FILES = { schema: "User (name: str, age: int)" };
const CASE = corpus("zippondb/cases/players");

function converse(input: string | Uint8Array, options) {
  const { status, stdout, stderr } = ziq(["--zippondb"], { ...options, input });
  assert.equal(status, 0, stderr);
  const replies = stdout.split("\x03\n");
  assert.equal(replies.pop(), "");
  return { replies: replies.map((reply) => JSON.parse(reply)), stderr };
}

test("each reply is strict JSON, and the commands that ZipponDB leaves unanswered get none", () => {
  using folder = scratch(FILES);
  const { replies, stderr } = converse(
    String.raw`db state
run "GRAB User"
db use data
db state
schema use schema

run "ADD User (name = 'O\'B \"q\" \\ ${"\x03"} --help', age = 1)"
run "GRAB User [name]"
run "GRAB Usr"
run "ADD User (name = 'x', age = 2); GRAB User [COUNT]"
dump csv out
db metrics
schema describe
db help
nonsense
db use
quit
run "DELETE User {}"`,
    { cwd: folder.dir, env: { ZIQ_FORMAT: "csv" } },
  );
  const [none, refused, empty, added, names, failed, last, metrics, schema, help, ...rest] =
    replies;
  assert.deepEqual([none[0].state, empty[0].state], ["MissingDatabase", "MissingSchema"]);
  assert.match(refused.error, /no database is chosen/);
  assert.match(added[0], /^[-0-9a-f]{36}$/);
  assert.deepEqual(names, [{ name: 'O\'B "q" \\ \x03 --help' }]);
  assert.match(failed.error, /unknown struct Usr[^]*did you mean User/);
  assert.deepEqual([last, metrics[0].rows], [[{ count: 2 }], 2]);
  assert.match(schema.text, /name: str/);
  assert.match(help.text, /db metrics/);
  assert.deepEqual(rest.map(Object.keys), [["error"], ["error"]]);
  assert.ok(existsSync(folder.path("out/User.csv")));
  assert.match(stderr, /^data: warning: created a ziq database.*\n.*\n$/);
});

test("each way to create a database says that ZipponDB cannot read it, once", () => {
  using folder = scratch(FILES);
  const warnings = (input: string, env = {}) =>
    converse(input, { cwd: folder.dir, env }).stderr.match(/^\w+(?=: warning: .*cannot see)/gm);
  assert.deepEqual(warnings("db use b\ndb new c\ndb use a\n", { ZIPPONDB_PATH: "a" }), [
    "a",
    "b",
    "c",
  ]);
  assert.equal(warnings("db use b\ndb use :memory:\n", { ZIPPONDB_PATH: "a" }), null);
  const env = { ZIPPONDB_PATH: "d", ZIPPONDB_SCHEMA: "schema" };
  assert.match(ziq(["run", "GRAB User"], { cwd: folder.dir, env }).stderr, /cannot see/);
});

test("a directory that holds both databases is reported, and the hint saves every row", () => {
  using folder = scratch(FILES);
  const run = (...args: string[]) => ziq(args, { cwd: folder.dir });
  run("db", "new", "both", "--schema", "schema");
  run("run", "ADD User (name = 'theirs', age = 1)", "--db", "both");
  run("dump", "zid", "theirs", "--db", "both");
  run("run", "DELETE User {}; ADD User (name = 'ours', age = 2)", "--db", "both");
  const move = (from: string, to: string) => {
    for (const name of ["DATA/User", "schema"]) {
      renameSync(folder.path(from, name), folder.path(to, name));
    }
  };
  move("theirs", "both");
  const both = /both: warning: this directory holds both/;
  assert.match(run("run", "GRAB User", "--db", "both").stderr, both);
  assert.match(run("db", "verify", "both").stderr, both);
  assert.match(converse("db use both\n", { cwd: folder.dir }).stderr, both);

  mkdirSync(folder.path("new/DATA"), { recursive: true });
  move("both", "new");
  assert.equal(run("import", "new", "--db", "both").status, 0);
  const { stdout, stderr } = run("run", "GRAB User [name]", "--db", "both");
  assert.deepEqual([JSON.parse(stdout), stderr], [[{ name: "ours" }, { name: "theirs" }], ""]);
});

test("after a failed db use no write reaches the old database, and bad bytes get an error", () => {
  using folder = scratch(FILES);
  const options = { cwd: folder.dir, env: { ZIPPONDB_PATH: "data", ZIPPONDB_SCHEMA: "schema" } };
  const input = 'run "\xff"\ndb use schema\nrun "ADD User (age = 1)"\ndb use data\nGRAB User\n';
  const { replies, stderr } = converse(Buffer.from(input, "latin1"), options);
  assert.match(replies[0].error, /not UTF-8/);
  assert.match(replies[1].error, /this is a file/);
  assert.deepEqual(replies.slice(2), [[]]);
  assert.match(stderr, /this is a file/);
});

testWith([CASE], "it works in place on a directory that ZipponDB wrote", () => {
  using folder = scratch();
  cpSync(join(CASE.path, "db"), folder.path("db"), { recursive: true });
  const expected = readFileSync(join(CASE.path, "Player.ndjson"), "utf8").trimEnd().split("\n");
  const env = { ZIPPONDB_PATH: folder.path("db") };
  const [players] = converse('run "GRAB Player"\r\n', { env }).replies;
  assert.deepEqual(players.map(({ id }) => id), expected.map((line) => JSON.parse(line).id));
});

testWith(
  [PYTHON],
  "a client that waits for each reply, and never reads standard error, is served",
  () => {
    using folder = scratch(FILES);
    const client = `
import json, subprocess, sys
pipe = subprocess.PIPE
db = subprocess.Popen(sys.argv[1:], stdin=pipe, stdout=pipe, stderr=pipe, text=True)
def run(query):
    print(f'run "{query}"', file=db.stdin, flush=True)
    return json.loads("".join(iter(lambda: db.stdout.read(1) or "\\x03", "\\x03")))
run("BEGIN")
for n in range(1000):
    run(f"ADD User (name = 'n', age = {n})")
    assert "error" in run("GRAB Nothing")
run("COMMIT")
print(run("GRAB User [SUM(age)]")[0]["sum_age"])
print("quit", file=db.stdin, flush=True)
sys.exit(db.wait())`;
    const { status, stdout } = spawnSync(PYTHON.path, ["-c", client, ...ZIQ, "--zippondb"], {
      cwd: folder.dir,
      env: environment({ ZIPPONDB_PATH: "data", ZIPPONDB_SCHEMA: "schema" }),
      encoding: "utf8",
    });
    assert.deepEqual([status, stdout], [0, "499500\n"]);
  },
);

import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { Log } from "../../lib/database/log.ts";
import { RotatingLog } from "../../lib/files/rotating_log.ts";
import { parseScript } from "../../lib/ziql/syntax/query_parser.ts";
import { scratch, ziq } from "../support/cli.ts";

const linesOf = (path: string) =>
  existsSync(path)
    ? readFileSync(path, "utf8").trimEnd().split("\n").map((l) => JSON.parse(l))
    : [];

function project() {
  const folder = scratch({
    "a.schema": "User (name: str @unique, age: int)",
    "b.schema": "User (name: str)",
    "good.csv": "name,age\nAnn,1\n",
    "bad.csv": "name,age\nBob,secret\n",
  });
  const run = (args: string[], input = "") =>
    ziq(args, { cwd: folder.dir, input, env: { ZIQ_DB: "app" } }).status;
  run(["db", "new", "app", "--schema", "a.schema"]);
  return { ...folder, run, lines: (db = "app") => linesOf(folder.path(db, "LOG/ziq.log")) };
}

test("each write and each failure gets one line, without parameter values", () => {
  using db = project();
  const add = ["run", "ADD User (name = $name,\n age = 1)", "--param", 'name="secret"'];
  const statuses = [
    add,
    add,
    ["run", "GRAB User"],
    ["run", "GRAB {"],
    ["import", "User", "good.csv"],
    ["import", "User", "bad.csv"],
    ["schema", "migrate", "b.schema"],
    ["dump", "csv", "good.csv"],
  ].map((args) => db.run(args));
  assert.deepEqual(statuses, [0, 1, 0, 1, 0, 1, 1, 1]);
  db.run([], "BEGIN\nDELETE User {}\n");
  const lines = db.lines();
  assert.deepEqual(
    lines.map(({ event, command, query, code }) => [event, command ?? query ?? code]),
    [
      ["write", add[1]],
      ["error", add[1]],
      ["error", "syntax"],
      ["write", "import"],
      ["error", "import"],
      ["error", "schema migrate"],
      ["error", "dump"],
      ["write", "DELETE User {}"],
      ["rollback", undefined],
    ],
  );
  assert.deepEqual([lines[0].rows, lines[4].file, lines[4].line], [1, "bad.csv", 2]);
  assert.ok(lines.every(({ time, pid }) => Date.parse(time) > 0 && pid > 0));
  assert.doesNotMatch(JSON.stringify(lines), /secret/);
});

test("in a ZipponDB directory a failed import is logged, and a failed read is not", () => {
  using db = project();
  db.run(["dump", "zid", "old"]);
  db.run(["run", "GRAB Nothing", "--db", "old"]);
  db.run(["import", "User", "bad.csv", "--db", "old"]);
  assert.deepEqual(db.lines("old").map(({ command }) => command), ["import"]);
});

test("a log that cannot be written does not fail the write", () => {
  using db = project();
  rmSync(db.path("app/LOG"), { recursive: true });
  writeFileSync(db.path("app/LOG"), "");
  assert.equal(db.run(["run", "ADD User (age = 1)"]), 0);
});

test("each level adds to the one before", () => {
  const script = parseScript("GRAB T; DELETE T {}");
  const [read, write] = script.statements;
  const events = ["off", "error", "warn", "info"].map((level) => {
    using folder = scratch();
    const log = new Log(folder.dir, level);
    log.observe({ script, statement: read, touched: 0, milliseconds: 1, error: new Error() });
    log.observe({ script, statement: read, touched: 0, milliseconds: 999 });
    log.observe({ script, statement: read, touched: 0, milliseconds: 1000 });
    log.observe({ script, statement: write, touched: 1, milliseconds: 1 });
    log.close();
    return linesOf(folder.path("LOG/ziq.log")).map(({ event }) => event).join();
  });
  assert.deepEqual(events, ["", "error", "error,slow", "error,slow,write"]);
});

test("rotation keeps five files of about 4 MiB, with the newest lines in order", () => {
  using folder = scratch();
  const log = new RotatingLog(folder.path("log"));
  const padding = "x".repeat(10_000);
  for (let n = 0; n < 3000; n++) log.append(JSON.stringify({ n, padding }));
  log.close();
  const names = readdirSync(folder.dir).sort().reverse();
  assert.deepEqual(names, ["log.4", "log.3", "log.2", "log.1", "log"]);
  assert.ok(names.every((name) => statSync(folder.path(name)).size < 4.1 * 2 ** 20));
  const kept = names.flatMap((name) => linesOf(folder.path(name))).map(({ n }) => n);
  assert.deepEqual(kept, Array.from(kept, (_, i) => 3000 - kept.length + i));
});

import assert from "node:assert/strict";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { scratch, ziq, ziqOk } from "../support/cli.ts";
import { decodeRows } from "./reference.ts";
import { CASES, contentsOf, copyOfCase, FIXTURES, readNdjson, run } from "./support.ts";

function assertHoldsCase(db, name, out) {
  ziqOk(["dump", "ndjson", out, "--db", db]);
  for (const file of readdirSync(join(FIXTURES, name)).filter((f) => f.endsWith(".ndjson"))) {
    assert.deepEqual(readNdjson(join(out, file)), readNdjson(join(FIXTURES, name, file)), file);
  }
}

/** A directory as ZipponDB makes it, before it has a schema. */
function fresh(schema) {
  const dir = scratch({ "db/LOG/log": "", "schema.txt": schema });
  for (const name of ["DATA", "BACKUP"]) mkdirSync(dir.path("db", name));
  return dir;
}

for (const name of CASES) {
  test(`${name} reads as expected, unchanged, and survives the trip both ways`, () => {
    using dir = copyOfCase(name);
    const before = contentsOf(dir.path("db"));
    assertHoldsCase(dir.path("db"), name, dir.path("first"));
    ziqOk(["db", "convert", dir.path("native"), "--db", dir.path("db")]);
    assert.deepEqual(contentsOf(dir.path("db")), before);
    ziqOk(["dump", "zid", dir.path("back"), "--db", dir.path("native")]);
    assert.deepEqual(readdirSync(dir.path("back")).sort(), ["BACKUP", "DATA", "LOG", "schema"]);
    assert.equal(readFileSync(dir.path("back/schema"), "utf8"), before.schema);
    assertHoldsCase(dir.path("back"), name, dir.path("second"));
  });
}

test("replaying a case's queries gives the values that were typed", () => {
  const folder = join(FIXTURES, "all-types");
  using dir = fresh(readFileSync(join(folder, "db/schema"), "utf8"));
  ziqOk(["schema", "init", dir.path("schema.txt"), "--db", dir.path("db")]);
  const unfit = /before 1970|digit fraction|int overflow/;
  const queries = readFileSync(join(folder, "queries.ziql"), "utf8").split("\n");
  run(dir.path("db"), queries.filter((query) => !unfit.test(query)).join("\n"));
  const differences = JSON.parse(readFileSync(join(folder, "typed-vs-stored.json"), "utf8"));
  const iso = (value) =>
    Array.isArray(value)
      ? value.map(iso)
      : /^\d{4}\//.test(value)
      ? value.replace(/-(.*)/, "T$1Z").replaceAll("/", "-")
      : value;
  const comparable = (rows) =>
    rows.filter(({ label = "" }) => !unfit.test(label) && !label.includes("NOW"))
      .map((row) => ({ ...row, id: null }));
  for (const struct of ["Scalar", "Lists"]) {
    const rows = readNdjson(join(folder, `${struct}.ndjson`));
    for (const { id, member, typed } of differences.filter((each) => each.struct === struct)) {
      rows.find((row) => row.id === id)[member] = iso(typed);
    }
    assert.deepEqual(comparable(run(dir.path("db"), `GRAB ${struct}`)[0]), comparable(rows));
  }
});

test("writes store what was typed, in ZipponDB's bytes", () => {
  using dir = fresh("T (s: str, b: bool, d: date, t: time, at: datetime, to: T, ss: []str)");
  const db = dir.path("db");
  ziqOk(["schema", "init", dir.path("schema.txt"), "--db", db]);
  const [[id], , [row]] = run(
    db,
    `ADD T (s = 'O\\'Brien', b = false, d = 2000/01/31, t = 12:04:54, at = NOW)
     UPDATE T {} TO (to = {b = false}, ss APPEND ['é' ''], at = 2024/02/29-12:45)
     GRAB T [to [s]]`,
  );
  assert.deepEqual(row, { to: { s: "O'Brien" } });
  const types = ["uuid", "str", "bool", "unix", "unix", "unix", "uuid", "[]str"];
  assert.deepEqual(decodeRows(types, readFileSync(join(db, "DATA/T/0.zid"))), [
    [id, "O'Brien", false, 949_276_800, 43_494, 1_709_210_700, id, ["é", ""]],
  ]);
  assert.deepEqual(readdirSync(join(db, "DATA/T")), ["0.zid"]);
});

test("what the format cannot hold is refused by name, and nothing is written", () => {
  using dir = copyOfCase("players");
  const before = contentsOf(dir.path("db/DATA"));
  for (
    const [query, reason] of [
      ["UPDATE Player {} TO (number += 2147483640)", /Player.number cannot hold 21474836\d\d/],
      ["UPDATE Player {} TO (goals APPEND -2147483649)", /Player.goals .* outside 32 bits/],
      ["UPDATE Player {} TO (born = 1969/12/31)", /Player.born cannot hold 1969-12-31/],
      ["UPDATE Player {} TO (warmup = 12:00:00.5)", /Player.warmup .* fraction of a second/],
      ["ADD Team (name = 'x') => ADD Player (name = 'y')", /Player.number needs a value/],
      ["ADD Team (id = 00000000-0000-0000-0000-000000000000, name = 'x')", /Team.id .* zeros/],
    ]
  ) {
    const { status, stderr } = ziq(["run", query, "--db", dir.path("db")]);
    assert.equal(status, 1);
    assert.match(stderr, reason);
    assert.match(stderr, /ziq db convert/);
  }
  assert.deepEqual(contentsOf(dir.path("db/DATA")), before);
});

test("a first schema adopts the rows that are there, if it describes them", () => {
  using dir = copyOfCase("three-structs");
  const db = dir.path("db");
  rmSync(join(db, "schema"));
  writeFileSync(dir.path("wrong"), "User (name: str)");
  assert.match(ziq(["schema", "init", dir.path("wrong"), "--db", db]).stderr, /0.zid: byte/);
  assert.ok(!existsSync(join(db, "schema")));
  ziqOk(["schema", "init", join(FIXTURES, "three-structs/db/schema"), "--db", db]);
  assertHoldsCase(db, "three-structs", dir.path("out"));
});

test("what ZipponDB's syntax cannot say is kept beside its schema", () => {
  using dir = fresh("// Notes\nA { date: int = 7 @unique, bs: []B.a }\nB { a: A }");
  const db = dir.path("db");
  ziqOk(["schema", "init", dir.path("schema.txt"), "--db", db]);
  assert.equal(
    readFileSync(join(db, "schema"), "utf8"),
    "A (\n  date_: int,\n)\n\nB (\n  a: A,\n)\n",
  );
  assert.deepEqual(
    run(db, "ADD A (date = 7) ADD B (a = {date = 7}) GRAB A [date, bs [a [date]]]").at(-1),
    [{ date: 7, bs: [{ a: { date: 7 } }] }],
  );
  assert.equal(ziq(["run", "ADD A (date = 7)", "--db", db]).status, 1);
});

test("a migration moves, keeps and fills columns, or changes nothing", () => {
  using dir = copyOfCase("multi-file");
  const db = dir.path("db");
  const migrate = (member) => {
    writeFileSync(dir.path("next"), `Probe (code: str) Reading (sensor: Probe, ${member}, n: int)`);
    const renames = ["--rename", "Sensor=Probe", "--rename", "Reading.seq=Reading.n"];
    return ziq(["schema", "migrate", dir.path("next"), ...renames, "--allow-loss", "--db", db]);
  };
  const [expected] = run(db, "GRAB Reading [id, seq, sensor]");
  const before = contentsOf(join(db, "DATA"));
  assert.match(migrate("unit: str").stderr, /Reading.unit needs a value/);
  assert.deepEqual(contentsOf(join(db, "DATA")), before);
  assert.equal(migrate("unit: str = 'C'").status, 0);
  assert.deepEqual(
    run(db, "GRAB Reading [id, n, sensor, unit]")[0],
    expected.map(({ id, seq, sensor }) => ({ id, n: seq, sensor, unit: "C" })),
  );
  assert.deepEqual(readdirSync(join(db, "DATA")).sort(), ["Probe", "Reading"]);
});

test("dump zid and convert refuse without leaving anything", () => {
  using dir = scratch({ big: "T (n: int)", odd: "T (u: uuid)" });
  for (const name of ["big", "odd"]) {
    ziqOk(["db", "new", dir.path(`${name}-db`), "--schema", dir.path(name)]);
  }
  const [[, id]] = run(dir.path("big-db"), "ADD T (n = 1) (n = 3000000000)");
  const names = readdirSync(dir.dir);
  const dump = (db, to = "out") => ziq(["dump", "zid", dir.path(to), "--db", dir.path(db)]).stderr;
  assert.match(dump("big-db"), new RegExp(`T.n cannot hold 3000000000.*${id}`));
  assert.match(dump("odd-db"), /T.u is a uuid/);
  assert.match(dump("odd-db", "big-db"), /holds a database/);
  using old = copyOfCase("players");
  const convert = (to) => ziq(["db", "convert", dir.path(to), "--db", old.path("db")]).stderr;
  assert.match(convert("big-db"), /already exists/);
  writeFileSync(old.path("db/DATA/Player/1.zid"), "torn");
  assert.match(convert("out"), /1.zid: byte 0: error: a row is cut off/);
  assert.deepEqual(readdirSync(dir.dir), names);
});

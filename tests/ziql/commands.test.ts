// ziq run, ziq schema and the upkeep that goes with them, on the real command line.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { openDatabase } from "../../mod.ts";
import { scratch, ziq, ziqOk } from "../support/cli.ts";

const SCHEMA = "User (\n    name: str @unique,\n    age: int,\n    city: str,\n)\n";

/** A folder whose database `db` holds three users, and ways to run ziq on it. */
async function project(files = {}) {
  const folder = scratch(files);
  await using db = await openDatabase(folder.path("db"), { schema: SCHEMA });
  await db.run(
    "ADD User (name = 'Ann', age = 41, city = 'Oslo') ('Bob', 7, null) ('Cy', 30, 'Lima')",
  );
  const options = { cwd: folder.dir, env: { ZIQ_DB: "db" } };
  return {
    ...folder,
    run: (...args: string[]) => ziq(args, options),
    ok: (...args: string[]) => ziqOk(args, options),
  };
}

test("run prints a line for each statement, and stops at the first error", async () => {
  const script =
    "GRAB User [1; name]\nUPDATE User {age = 7} TO (age += $n) => GRAB User [SUM(age)]\n" +
    "BEGIN\nDELETE User [1]\nADD User (name = 'Bob')\nCOMMIT\nDELETE User\n";
  using app = await project({ "s.ziql": script });
  const { status, stdout, stderr } = app.run(
    "run",
    "-f",
    "s.ziql",
    "--param",
    "n=9007199254740993",
  );
  assert.equal(status, 1);
  assert.equal(stdout, '[{"name":"Ann"}]\n[{"sum_age":9007199254741071}]\n');
  assert.match(stderr, /^s\.ziql:5:18: error: User\.name is unique.*\n.*\n +\^{5}\n$/);
  assert.equal(app.ok("run", "GRAB User [COUNT]"), '[{"count":3}]\n');
});

test("run does nothing if a later statement does not parse, or its parameter is not JSON", async () => {
  using app = await project();
  const broken = app.run("run", "DELETE User; GRAB User {");
  assert.deepEqual([broken.status, broken.stdout], [1, ""]);
  assert.equal(app.run("run", "DELETE User {name != $x}", "--param", "x=Bob").status, 2);
  assert.equal(app.ok("run", "GRAB User [COUNT]"), '[{"count":3}]\n');
});

test("a script and a schema read the same however they were saved, and :memory: leaves nothing", () => {
  const saved = (text: string) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le");
  using folder = scratch({ "a.schema": saved(SCHEMA) });
  const output = ziqOk(["run", "--db", ":memory:"], {
    cwd: folder.dir,
    env: { ZIPPONDB_SCHEMA: "a.schema" },
    input: saved("// é\nADD User\u00a0(name = 'é\n😀') => GRAB User [name]\n"),
  });
  assert.equal(output, '[{"name":"é\\n😀"}]\n');
  assert.deepEqual(readdirSync(folder.dir), ["a.schema"]);
});

test("schema init attaches once, and describe prints what it reads", () => {
  using folder = scratch({ "a.schema": SCHEMA, "b.schema": "Other ()" });
  const options = { cwd: folder.dir, env: { ZIQ_DB: "db" } };
  ziqOk(["db", "new", "db"], options);
  assert.match(ziqOk(["db", "state"], options), /"state":"MissingSchema"/);
  ziqOk(["schema", "init", "a.schema"], options);
  assert.match(ziq(["schema", "use", "b.schema"], options).stderr, /different schema.*\n.*migrate/);
  assert.equal(ziqOk(["schema", "describe"], options), SCHEMA);
});

test("migrate plans, refuses a loss, and with --allow-loss backs up first", async () => {
  using app = await project({
    "next.schema": "Person (nick: str @unique, age: float, vip: bool = false)",
  });
  const migrate = [
    "schema",
    "migrate",
    "next.schema",
    "--rename",
    "User=Person",
    "--rename",
    "User.name=Person.nick",
  ];
  const plan = "rename struct User to Person\nrename User.name to Person.nick\n" +
    "change Person.age from int to float\nadd Person.vip: bool = false\n" +
    "drop User.city (loses data in 2 rows)\n";
  assert.equal(app.ok(...migrate, "--dry-run"), plan);
  const refused = app.run(...migrate);
  assert.equal(refused.status, 1);
  assert.match(refused.stderr, /drop User\.city would lose data in 2 rows\n.*--allow-loss/);
  assert.equal(app.ok("schema", "describe"), SCHEMA);
  assert.deepEqual(readdirSync(app.path("db", "BACKUP")), []);

  assert.equal(app.ok(...migrate, "--allow-loss"), plan);
  assert.equal(
    app.ok("run", "GRAB Person [1; nick, age, vip]"),
    '[{"nick":"Ann","age":41,"vip":false}]\n',
  );
  const [backup] = readdirSync(app.path("db", "BACKUP"));
  app.ok("db", "restore", app.path("db", "BACKUP", backup));
  assert.equal(
    app.ok("run", "GRAB User [city]"),
    '[{"city":"Oslo"},{"city":null},{"city":"Lima"}]\n',
  );
});

test("migrate in the library backs up only for a loss, and prepared queries follow it", async () => {
  using app = await project();
  await using db = await openDatabase(app.path("db"));
  const byName = db.prepare("GRAB User [age] {name = $name}");
  assert.deepEqual(await byName.run({ name: "Bob" }), [{ age: 7 }]);
  assert.deepEqual(await db.migrate(SCHEMA), { steps: [] });
  assert.equal(
    (await db.migrate("User (city: str, age: str, name: str @unique)")).backup,
    undefined,
  );
  assert.deepEqual(await byName.run({ name: "Bob" }), [{ age: "7" }]);
  const { backup } = await db.migrate("User (age: str, name: str)", { allowLoss: true });
  assert.equal(backup, app.path("db", "BACKUP", readdirSync(app.path("db", "BACKUP"))[0]));
  await db.run("ADD User (name = 'Bob')");
  assert.deepEqual(await byName.run({ name: "Bob" }), [{ age: "7" }, { age: null }]);
});

test("vacuum drops deleted rows and shrinks the file, as state and metrics show", async () => {
  using app = await project();
  {
    await using db = await openDatabase(app.path("db"));
    await db.insert(
      "User",
      Array.from({ length: 20_000 }, (_, age) => ({ name: `user ${age}`, age })),
    );
    await db.run("DELETE User {name STARTSWITH 'user' AND age > 1}");
  }
  const report = (name: string) => JSON.parse(app.ok("db", name))[0];
  const [state, metrics] = [report("state"), report("metrics")];
  assert.deepEqual([state.state, state.kind, state.structs, state.rows], ["Ok", "ziq", 1, 5]);
  assert.deepEqual([metrics.struct, metrics.rows, metrics.deleted], ["User", 5, 19_998]);
  assert.match(app.run("db", "vacuum").stderr, /Removed 19,998 deleted rows; 5 rows remain/);
  assert.equal(report("metrics").deleted, 0);
  assert.ok(report("state").bytes < state.bytes / 4);
  assert.equal(app.ok("run", "GRAB User [SKIP 3; age]"), '[{"age":0},{"age":1}]\n');
});

// Names and values that mean something to JavaScript, a shell, a path or a terminal.
import assert from "node:assert/strict";
import { readdirSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { openDatabase } from "../../mod.ts";
import { scratch } from "../support/cli.ts";
import { assertSound, filesIn, run, runOk } from "./support.ts";

const NAMES = [
  "__proto__",
  "constructor",
  "$int",
  `it's "so"`,
  "../../up",
  "/root",
  "a\\b",
  "..",
  "CON",
  "\x1b[31mred\x07",
  "=1+1",
  "'); DROP TABLE log; --",
];
// deno-lint-ignore no-control-regex
const CONTROL = /[\x00-\x08\x0b-\x1f]/;
const spell = (name: string) => `\`${name}\``;
const SCHEMA = NAMES.map((struct) =>
  `${spell(struct)} (${NAMES.map((name) => `${spell(name)}: str`)})`
).join("\n");
const READ = NAMES.map((name) => `GRAB ${spell(name)} [${NAMES.map(spell)}]`).join(";");
const ROW = Object.fromEntries(NAMES.map((name, i) => [name, NAMES.at(i - 1)]));
const EXPECTED = NAMES.map(() => [Object.entries(ROW)]);

async function build(directory: string) {
  await using db = await openDatabase(directory, { schema: SCHEMA });
  for (const name of NAMES) await db.insert(name, [ROW]);
}

async function contents(directory: string) {
  await using db = await openDatabase(directory);
  return (await db.runAll(READ)).map((rows) => rows.map((row) => Object.entries(row)));
}

test("they survive the delta, a vacuum, a backup, a restore and a recovery", async () => {
  using work = scratch();
  await build(work.path("db"));
  assert.deepEqual(await contents(work.path("db")), EXPECTED);
  await runOk(["db", "recover", "saved", "--db", "db"], work.dir);
  await runOk(["db", "vacuum", "--db", "saved"], work.dir);
  await runOk(["db", "restore", "saved", "--db", "copy"], work.dir);
  assert.deepEqual(await contents(work.path("copy")), EXPECTED);
  await assertSound(work.path("copy"));
  assert.deepEqual(Object.keys(Object.prototype), []);
});

for (const format of ["csv", "json", "zon", "xlsx", "parquet"]) {
  test(`a ${format} dump stays inside its folder, and imports to the same rows`, async () => {
    using work = scratch();
    await build(work.path("a/b/db"));
    await runOk(["dump", format, "out", "--db", "db"], work.path("a/b"));
    const dumped = [...filesIn(work.dir, /[/\\]db[/\\](DATA|LOG)/).keys()];
    assert.equal(dumped.length, NAMES.length + 1);
    for (const name of dumped) assert.match(name, /^a.b.out[/\\](?!CON\.)[^/\\"\p{Cc}]+$/u);
    await (await openDatabase(work.path("copy"), { schema: "" })).close();
    await runOk(["import", "a/b/out", "--db", "copy"], work.dir);
    assert.deepEqual(await contents(work.path("copy")), EXPECTED);
  });
}

test("no table, message or log line passes an escape on to the terminal", async () => {
  using work = scratch();
  const directory = work.path("\x1b[2Jdb");
  await build(directory);
  const red = spell(NAMES[9]);
  for (
    const [status, ...args] of [
      [0, "run", `GRAB ${red}`, "--format", "table"],
      [1, "run", `GRAB ${red} {${red} = 1}`],
      [0, "db", "metrics", "--format", "table"],
      [0, "db", "backup"],
      [0, "db", "verify"],
      [1, "db", "recover", directory],
    ] as const
  ) {
    const result = await run([...args, "--db", directory]);
    assert.equal(result.status, status, result.stderr);
    assert.doesNotMatch(result.stdout + result.stderr, CONTROL);
  }
  assert.doesNotMatch(filesIn(`${directory}/LOG`).get("ziq.log").toString(), CONTROL);
});

test("a ZipponDB dump refuses a struct whose name is a path", async () => {
  using work = scratch();
  await (await openDatabase(work.path("db"), { schema: "`../../up` (n: int)" })).close();
  assert.equal((await run(["dump", "zid", "out", "--db", "db"], work.dir)).status, 1);
  assert.deepEqual(readdirSync(work.dir), ["db"]);
});

test("they are plain keys in ZON", async () => {
  using work = scratch({ "in.json": JSON.stringify(ROW) });
  writeFileSync(
    work.path("a.zon"),
    (await runOk(["zon", "from-json", "in.json"], work.dir)).stdout,
  );
  await runOk(["zon", "set", "a.zon", "__proto__", ".{ .constructor = 1 }"], work.dir);
  const found = JSON.parse((await runOk(["zon", "to-json", "a.zon"], work.dir)).stdout);
  assert.deepEqual(
    Object.entries(found),
    Object.entries(ROW).with(0, ["__proto__", { constructor: 1 }]),
  );
});

// Several real processes on one database.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { restore } from "../../lib/database/upkeep/restore.ts";
import { openDatabase } from "../../mod.ts";
import { scratch } from "../support/cli.ts";
import { rounds } from "../support/random.ts";
import { assertSound, query, run, runOk } from "./support.ts";

const SCHEMA = "Counter (n: int) Entry (n: int)";
const ADD_ONE = "UPDATE Counter {} TO (n += 1) => ADD Entry (n = 1);";
const READ = "BEGIN; GRAB Counter [MIN(n), MAX(n)]; GRAB Entry [COUNT]; COMMIT";

/** The number of whole transactions that a result shows. */
function count([[counter], [{ count }]]) {
  assert.deepEqual(counter, { min_n: count, max_n: count });
  return count;
}

test("eight processes that each add 1 a hundred times end at 800, whatever goes on meanwhile", async () => {
  using work = scratch();
  const each = rounds(100);
  await using db = await openDatabase(work.path("db"), { schema: SCHEMA });
  // Enough rows that the delta is folded every hundred commits.
  await db.run(`ADD Counter (n = 0)${" (0)".repeat(19)}`);
  writeFileSync(work.path("add.ziql"), ADD_ONE.repeat(each));
  const args = ["run", "-f", "add.ziql", "--db", "db", "--lock-timeout", "100"];
  let results;
  Promise.all(Array.from({ length: 8 }, () => run(args, work.dir))).then((all) => results = all);
  const backups = [];
  for (let seen = 0, due = 1; results === undefined; await sleep(2)) {
    const now = count(await db.runAll(READ));
    assert.ok(now >= seen);
    seen = now;
    if (now < due) continue;
    due = now + each;
    backups.push({ least: now, path: await db.backup(), most: count(await db.runAll(READ)) });
    if (backups.length % 3 === 1) await db.vacuum();
  }
  for (const { status, stderr } of results) assert.equal(status, 0, stderr);
  assert.equal(count(await db.runAll(READ)), 8 * each);
  await assertSound(work.path("db"));

  assert.ok(backups.length > 0);
  for (const { least, path, most } of backups) {
    await restore(work.path("copy"), path);
    const held = count(await query(work.path("copy"), READ));
    assert.ok(least <= held && held <= most);
  }
});

test("a long-lived handle sees other processes' commits, migrations, vacuums and restores", async () => {
  using work = scratch({ "next.schema": "T (pad: str = 'p', n: int @unique, to: T)" });
  const other = (...args: string[]) => runOk([...args, "--db", "db"], work.dir);
  await using db = await openDatabase(work.path("db"), {
    schema: "T (n: int @unique, to: T)",
    cacheBytes: 0,
  });
  await db.insert("T", Array.from({ length: 3000 }, (_, n) => ({ n })));
  const backup = await db.backup();
  const lookUp = db.prepare("GRAB T [n, to [n]] {n = 2999}");
  const point = db.prepare("GRAB T [n] {n = 5}");
  assert.deepEqual([await lookUp.run(), await point.run()], [[{ n: 2999, to: null }], [{ n: 5 }]]);
  const early = db.iterate("GRAB T [n]");
  await early.next();

  await other("run", "UPDATE T {n = 2999} TO (to = {n = 2000}) => DELETE T {n < 1000}");
  const linked = [[{ n: 2999, to: { n: 2000 } }], []];
  assert.deepEqual([await lookUp.run(), await point.run()], linked);
  await other("schema", "migrate", "next.schema");
  assert.deepEqual(await db.run("GRAB T [1; pad, n]"), [{ pad: "p", n: 1000 }]);
  await other("db", "vacuum");
  assert.deepEqual([await lookUp.run(), await point.run()], linked);
  await other("db", "restore", backup);
  assert.deepEqual([await lookUp.run(), await point.run()], [[{ n: 2999, to: null }], [{ n: 5 }]]);
  assert.equal((await Array.fromAsync(early)).length, 2999);
});

test("a writer that waits too long is told so, and a reader never waits", async () => {
  using work = scratch();
  await using db = await openDatabase(work.dir, { schema: "T (n: int)" });
  await db.transaction(async (tx) => {
    await tx.run("ADD T (n = 1)");
    const late = await run(["run", "ADD T (n = 2)", "--db", work.dir, "--lock-timeout", "0"]);
    assert.equal(late.status, 1);
    assert.match(late.stderr, /locked: another writer did not finish/);
    assert.equal((await runOk(["run", "GRAB T", "--db", work.dir])).stdout, "[]\n");
  });
  assert.deepEqual(await db.run("GRAB T [n]"), [{ n: 1 }]);
});

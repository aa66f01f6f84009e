// Overlapping writes share a commit. `crash`, `sync` and `disks` have a job of them too.
import assert from "node:assert/strict";
import { readFileSync, renameSync } from "node:fs";
import { test } from "node:test";
import { openConnection } from "../../lib/database/connection.ts";
import { openDatabase } from "../../mod.ts";
import { database, startServer } from "../server/support.ts";
import { query } from "./support.ts";

const SCHEMA = "T (k: int @unique) Big (n: int)";
const ADD = "ADD T (k = $k)";
/** Every pair of rows is looked at, which takes minutes. */
const ENDLESS = "UPDATE Big {Big {n + ^n = -1}.COUNT() > 0} TO (n = 0)";
const range = (length) => Array.from({ length }, (_, i) => i);
const withBig = (db) => db.insert("Big", range(200_000).map((n) => ({ n })));
const keys = async (db) => (await db.run("GRAB T [k]")).map(({ k }) => k);
const fates = async (writes) =>
  (await Promise.allSettled(writes)).map((end) => end.reason?.code ?? "ok");
const logOf = (path) =>
  readFileSync(`${path}/LOG/ziq.log`, "utf8").trim().split("\n").map((line) => JSON.parse(line));

/** Lets calls get as far as they can before the event loop turns, and so before their commit. */
async function untilRun() {
  for (let i = 0; i < 5000; i++) await null;
}

/** Each commit has the next number. */
async function commits(path) {
  using connection = await openConnection(path, { logLevel: "off" });
  using snapshot = connection.native.read();
  return snapshot.state.head.last;
}

test("overlapping writes share commits in their order, and a lone one has its own", async () => {
  using work = await database(SCHEMA);
  await using db = await openDatabase(work.db);
  const first = await commits(work.db);
  for (const k of range(5)) await db.run(ADD, { k });
  assert.equal(await commits(work.db) - first, 5);
  const ids = await Promise.all(range(200).map((k) => db.run(ADD, { k: k + 5 })));
  assert.ok(await commits(work.db) - first - 5 <= 50);
  assert.deepEqual(await keys(db), range(205));
  assert.deepEqual(ids.flat(), (await db.run("GRAB T [id] {k >= 5}")).map(({ id }) => id));
});

test("a failing write undoes only itself, and other kinds of write keep their places", async () => {
  using work = await database(SCHEMA);
  await using db = await openDatabase(work.db);
  const stopped = new AbortController();
  const writes = [
    db.run("ADD T (k = 1)"),
    db.run("BEGIN ADD T (k = 90); ADD T (k = 1) COMMIT"),
    db.run("ADD T (k = 91) => ADD T (k = 1)"),
    db.run("BEGIN ADD T (k = 2); ADD T (k = 3) COMMIT"),
    db.run("ADD T (k = 92)", {}, { signal: stopped.signal }),
    db.run("BEGIN ADD T (k = 93) ROLLBACK"),
    db.run("ADD T (k = 4)"),
  ];
  stopped.abort();
  const ends = ["ok", "constraint", "constraint", "ok", "cancelled", "ok", "ok"];
  assert.deepEqual(await fates(writes), ends);
  const later = [];
  for (
    const write of [
      () => db.run("ADD T (k = 5)"),
      () => db.transaction((tx) => tx.run("ADD T (k = 6)")),
      () => db.run("ADD T (k = 7)"),
      () => db.insert("T", [{ k: 8 }]),
    ]
  ) {
    later.push(write());
    await untilRun();
  }
  await Promise.all(later);
  assert.deepEqual(await keys(db), [1, 2, 3, 4, 5, 6, 7, 8]);
  assert.equal(logOf(work.db).filter(({ level }) => level === "error").length, 3);
});

test("no reader, caller or log hears of a write before its commit, which closing makes", async () => {
  using work = await database(SCHEMA, (db) => db.run("ADD T (k = 0)"));
  const db = await openDatabase(work.db);
  let isAnswered = false;
  const write = db.run("ADD T (k = 1)").then(() => isAnswered = true);
  await untilRun();
  assert.deepEqual([await db.run("GRAB T [k] {k = 1}"), isAnswered], [[], false]);
  assert.ok(logOf(work.db).every(({ query }) => query !== "ADD T (k = 1)"));
  await db.close();
  await write;
  assert.deepEqual(await query(work.db, "GRAB T [k]"), [[{ k: 0 }, { k: 1 }]]);
});

test("a script that shares no commit is not overtaken by a later one that does", async () => {
  using work = await database(SCHEMA);
  await using db = await openDatabase(work.db);
  const scripts = ["ADD T (k = 0); GRAB T", "ADD T (k = 1)", "ADD T (k = 2); GRAB T"];
  await Promise.all(scripts.map((script) => db.run(script)));
  assert.deepEqual(await keys(db), [0, 1, 2]);
});

test("a commit that fails takes its writes with it, and later ones commit alone", async () => {
  using work = await database(SCHEMA);
  await using db = await openDatabase(work.db);
  let [writes, tries] = [[], 0];
  // On a busy machine, the time to gather writes may end before all three have run.
  do {
    assert.ok(tries++ < 50, "the writes never shared a commit");
    await fates([...writes, db.run("DELETE T {}")]);
    writes = [1, 2, 1].map((k) => db.run(ADD, { k }));
    await untilRun();
  } while ((await keys(db)).length > 0);
  renameSync(work.path("db/DATA"), work.path("moved"));
  const ends = await fates(writes);
  renameSync(work.path("moved"), work.path("db/DATA"));
  assert.deepEqual(ends, ["conflict", "conflict", "conflict"]);
  assert.deepEqual(await keys(db), []);
  assert.deepEqual(logOf(work.db).slice(-3).map(({ code }) => code), ends);
  const before = await commits(work.db);
  await Promise.all([5, 6, 7].map((k) => db.run(ADD, { k })));
  assert.equal(await commits(work.db) - before, 3);
});

test("a slow write holds up no earlier reply, and later ones still time out", async () => {
  using work = await database(SCHEMA, withBig);
  await using db = await openDatabase(work.db, { lockTimeoutMs: 500 });
  const stop = new AbortController();
  const quick = db.run(ADD, { k: 1 });
  const slow = db.run(`ADD T (k = 2) => ${ENDLESS}`, {}, { signal: stop.signal });
  const late = db.run(ADD, { k: 3 });
  assert.deepEqual(await fates([quick, late]), ["ok", "busy"]);
  stop.abort();
  assert.deepEqual(await fates([slow]), ["cancelled"]);
  assert.deepEqual(await keys(db), [1]);
});

test("a slow write that starts again takes effect once, and is logged once", async () => {
  using work = await database(SCHEMA, withBig);
  await using db = await openDatabase(work.db);
  const slow = "UPDATE Big {n < 30, Big {n + ^n = -1}.COUNT() = 0} TO (n += 1000000)";
  await Promise.all([db.run(ADD, { k: 1 }), db.run(`BEGIN ADD T (k = 2); ${slow} COMMIT`)]);
  assert.deepEqual(await keys(db), [1, 2]);
  assert.deepEqual(await db.run("GRAB Big [COUNT] {n >= 1000000}"), [{ count: 30 }]);
  const logged = logOf(work.db).slice(-4).map(({ query }) => query);
  assert.deepEqual(logged, [ADD, "ADD T (k = 2)", slow, "COMMIT"]);
});

test("the server's clients share commits, each with its own answer", async () => {
  using work = await database(SCHEMA);
  await using server = await startServer(["--db", work.db]);
  await using events = await server.events();
  const before = await commits(work.db);
  // Two clients offer each key.
  const statuses = await Promise.all(
    range(64).map(async (client) => {
      const own = [];
      for (const round of range(10)) {
        own.push((await server.query(ADD, { params: { k: round * 32 + client % 32 } })).status);
      }
      return own;
    }),
  );
  assert.equal(statuses.flat().filter((status) => status === 200).length, 320);
  assert.equal(new Set(statuses.flat()).size, 2);
  assert.ok(await commits(work.db) - before < 320);
  while ((await events.next())[1].rows.T < 320);
  assert.equal(logOf(work.db).filter(({ query }) => query === ADD).length, 640);
  assert.deepEqual(await query(work.db, "GRAB T [COUNT]"), [[{ count: 320 }]]);
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { openConnection } from "../../lib/database/connection.ts";
import { liveResults } from "../../lib/database/live_query.ts";
import { scriptResults } from "../../lib/database/script_results.ts";
import { connect, openDatabase } from "../../mod.ts";
import { database, READ_TOKEN, startServer, TOKEN, until } from "../server/support.ts";
import { scratch, ziqOk } from "../support/cli.ts";

const SCHEMA = "A (n: int, f: float, b: B) B (s: str)";
const next = async (results) => (await results.next()).value;

/** What a watch does alike on a database and on a connection. `db` writes. */
async function checkWatching(watcher, db) {
  const parameters = { least: 1 };
  const results = watcher.watch("GRAB A [n, f, b.s] {n >= $least}", parameters);
  parameters.least = 100;
  assert.deepEqual(await next(results), []);

  let waiting = next(results);
  await db.run("ADD A (n = 0)");
  await assert.rejects(db.transaction(async (tx) => {
    await tx.run("ADD A (n = 9)");
    await sleep(20);
    throw new Error("undone");
  }));
  await db.run("ADD B (s = 'x') => b => ADD A (n = 1, b = b)");
  const rows = await waiting;
  assert.deepEqual(rows, [{ n: 1, f: null, "b.s": "x" }]);
  rows[0]["b.s"] = "y";
  await db.run("UPDATE B TO (s = 'y')");
  assert.deepEqual(await next(results), [{ n: 1, f: null, "b.s": "y" }]);
  await db.run("UPDATE A TO (f = 'nan')");
  assert.deepEqual(await next(results), [{ n: 1, f: NaN, "b.s": "y" }]);
  await db.run("DELETE B {}");
  assert.deepEqual(await next(results), [{ n: 1, f: NaN, "b.s": null }]);

  let seen = 0;
  for (let i = 0; i < 20; i++) await db.run("UPDATE A {n > 0} TO (n += 1)");
  await sleep(150);
  while ((await next(results))[0].n < 21) seen++;
  assert.ok(seen < 10, "a slow reader skips to the latest");

  waiting = results.next();
  await results.return();
  assert.deepEqual(await waiting, { done: true, value: undefined });

  const stop = new AbortController();
  const stopped = watcher.watch("GRAB A [COUNT]", {}, { signal: stop.signal });
  await next(stopped);
  waiting = next(stopped);
  stop.abort();
  await assert.rejects(waiting, { code: "cancelled" });

  await assert.rejects(next(watcher.watch("GRAB A {")), { code: "syntax" });
  await assert.rejects(next(watcher.watch("GRAB C")), /unknown struct C/);
  await assert.rejects(next(watcher.watch("GRAB A; DELETE A {}")), /writes cannot be watched/);
  await assert.rejects(next(watcher.watch("")), /no query to watch/);

  const [whole, named] = [watcher.watch("GRAB A [1]"), watcher.watch("GRAB A [f]")];
  await Promise.all([next(whole), next(named)]);
  await db.migrate("A (n: int, g: str) B (s: str)", { allowLoss: true });
  assert.deepEqual(Object.keys((await next(whole))[0]), ["id", "n", "g"]);
  await assert.rejects(next(named), /no member f/);
  await whole.return();
}

test("a watch yields each new result of a database", async () => {
  await using db = await openDatabase(":memory:", { schema: SCHEMA });
  await checkWatching(db, db);
  const results = db.watch("GRAB A");
  await next(results);
  const waiting = results.next();
  await db.close();
  assert.equal((await waiting).done, true);
  await assert.rejects(next(db.watch("GRAB A")), /closed/);
});

test("a watch sees another process's commits, in either kind of database", async () => {
  using folder = scratch({ schema: "A (n: int)" });
  for (const kind of ["ziq", "zippondb"]) {
    const path = folder.path(kind);
    ziqOk(["db", "new", path, ...kind === "ziq" ? [] : ["--kind", kind]], {
      env: { HOME: folder.dir, XDG_CONFIG_HOME: folder.dir },
    });
    ziqOk(["schema", "init", folder.path("schema"), "--db", path]);
    await using db = await openDatabase(path, { readOnly: true });
    const results = db.watch("GRAB A [n]");
    assert.deepEqual(await next(results), []);
    const waiting = next(results);
    await sleep(5);
    ziqOk(["run", "ADD A (n = 1)", "--db", path]);
    assert.deepEqual(await waiting, [{ n: 1 }]);
  }
});

test("a query is not run again for a commit to structs that it did not read", async () => {
  using folder = await database(SCHEMA);
  await using writer = await openDatabase(folder.db);
  using connection = await openConnection(folder.db);
  let runs = 0;
  const run = async (source) => {
    const script = connection.parse("GRAB A [n]");
    for await (const { rows } of scriptResults(connection, script, {}, source)) {
      await Array.fromAsync(rows.batches);
    }
    return { result: ++runs, digest: String(runs) };
  };
  const results = liveResults(connection.source, run, connection.closing);
  await next(results);
  const waiting = next(results);
  await writer.run("ADD B (s = 'x')");
  await sleep(200);
  assert.equal(runs, 1);
  await writer.run("ADD A (n = 1)");
  assert.equal(await waiting, 2);
});

test("a watch through connect does the same, and outlasts a restart of the server", async () => {
  using folder = await database(SCHEMA);
  await using db = await openDatabase(folder.db);
  await using server = await startServer(["--db", folder.db, "--max-result", "3MB"]);
  const remote = connect(server.url, { token: READ_TOKEN });
  await checkWatching(remote, db);
  await assert.rejects(next(connect(server.url, { token: "x" }).watch("GRAB A")), /token is wrong/);

  const large = remote.watch("GRAB B [s]");
  await next(large);
  const s = "é\n".repeat(500_000);
  await db.run("ADD B (s = $s) (s = 'x')", { s });
  assert.deepEqual(await next(large), [{ s }, { s: "x" }]);
  await db.run("ADD B (s = $s)", { s });
  await assert.rejects(next(large), { code: "limit" });
  await until(async () => /event_listeners 0$/m.test((await server.send("/metrics")).text));

  let { url } = server;
  const moved = (to, init) => fetch(url + new URL(to).pathname, init);
  const results = connect(url, { token: TOKEN, fetch: moved }).watch("GRAB A [COUNT]");
  assert.deepEqual(await next(results), [{ count: 2 }]);
  const waiting = next(results);
  server.child.stdin.end();
  assert.equal(await server.exited, 0);
  assert.equal(server.output.stderr, "");
  await db.run("ADD A (n = 5)");
  await using again = await startServer(["--db", folder.db]);
  ({ url } = again);
  assert.deepEqual(await waiting, [{ count: 3 }]);
  await results.return();
});

import assert from "node:assert/strict";
import { once } from "node:events";
import { test } from "node:test";
import { openDatabase } from "../../mod.ts";
import { scratch, startZiq, ziq, ziqOk } from "../support/cli.ts";

const schema = "T (n: int)";
const numbers = async (db) => (await db.run("GRAB T [n]")).map(({ n }) => n);

/** Starts a transaction that has added 2, and holds it open until `commit` is called. */
async function holdWriter(db) {
  const [held, release] = [Promise.withResolvers(), Promise.withResolvers()];
  const done = db.transaction(async (transaction) => {
    await transaction.run("ADD T (n = 2)");
    held.resolve();
    await release.promise;
  });
  await held.promise;
  return { commit: () => (release.resolve(), done) };
}

for (const where of ["memory", "disk"]) {
  const open = (folder, options = {}) =>
    openDatabase(where === "disk" ? folder.path("db") : ":memory:", { schema, ...options });

  test(`in ${where}, a reader keeps its snapshot through writes, a migration and a vacuum`, async () => {
    using folder = scratch();
    await using db = await open(folder, { segmentRows: 4, deltaRows: 3, cacheBytes: 0 });
    const all = Array.from({ length: 30 }, (_, n) => ({ n }));
    await db.insert("T", all);
    const reader = db.iterate("GRAB T [n]");
    const first = await reader.next();
    await db.run("UPDATE T TO (n += 100); DELETE T {n > 110}; ADD T (n = -1)");
    await db.migrate("T (n: str)");
    await db.vacuum();
    assert.deepEqual([first.value, ...await Array.fromAsync(reader)], all);
    assert.deepEqual(await db.run("GRAB T [COUNT, MAX(n)]"), [{ count: 12, max_n: "110" }]);
  });

  test(`in ${where}, a writer blocks no reader, and other writers queue in order`, async () => {
    using folder = scratch();
    await using db = await open(folder);
    await db.run("ADD T (n = 1)");
    const writer = await holdWriter(db);
    const queued = [3, 4, 5].map((n) => db.run("ADD T (n = $n)", { n }));
    assert.deepEqual(await numbers(db), [1]);
    assert.deepEqual(await db.run("BEGIN GRAB T [n] COMMIT"), [{ n: 1 }]);
    assert.deepEqual((await db.migrate("T (n: float)", { dryRun: true })).steps.length, 1);
    await Promise.all([writer.commit(), ...queued]);
    assert.deepEqual(await numbers(db), [1, 2, 3, 4, 5]);
  });

  test(`in ${where}, a waiting writer gives up at its timeout or its signal`, async () => {
    using folder = scratch();
    await using db = await open(folder, { lockTimeoutMs: 50 });
    const writer = await holdWriter(db);
    await assert.rejects(db.run("ADD T (n = 3)"), { code: "busy", message: /writer/ });
    for (
      const start of [
        (options) => db.run("ADD T (n = 4)", {}, options),
        (options) => db.migrate("T (n: float)", options),
      ]
    ) {
      const stop = new AbortController();
      const waiting = start({ signal: stop.signal });
      stop.abort();
      await assert.rejects(waiting, { code: "cancelled" });
    }
    await writer.commit();
    await db.run("ADD T (n = 5)");
    assert.deepEqual(await numbers(db), [2, 5]);
  });
}

test("overlapping read-modify-write transactions lose no update", async () => {
  await using db = await openDatabase(":memory:", { schema });
  await db.run("ADD T (n = 0)");
  const increment = () =>
    db.transaction(async (transaction) => {
      const [n] = await numbers(transaction);
      await transaction.run("UPDATE T TO (n = $n)", { n: n + 1 });
    });
  await Promise.all(Array.from({ length: 50 }, increment));
  assert.deepEqual(await numbers(db), [50]);
});

test("a signal stops a long chain, and undoes it", async () => {
  await using db = await openDatabase(":memory:", { schema });
  const signal = AbortSignal.timeout(1);
  const chain = `${"ADD T (n = 1) => ".repeat(5000)} GRAB T`;
  await assert.rejects(db.run(chain, {}, { signal }), { code: "cancelled" });
  assert.deepEqual(await numbers(db), []);
});

test("another process reads past a writer, and waits for it to write", async () => {
  using folder = scratch();
  const at = ["--db", folder.path("db")];
  await using db = await openDatabase(folder.path("db"), { schema });
  await db.run("ADD T (n = 1)");
  const writer = await holdWriter(db);
  const waiting = startZiq(["run", "UPDATE T TO (n *= 10)", ...at]);
  const exit = once(waiting, "close");
  for (const stream of [waiting.stdout, waiting.stderr]) stream.resume();
  waiting.stdin.end();
  assert.equal(ziqOk(["run", "GRAB T [n]", ...at]), '[{"n":1}]\n');
  const late = ziq(["run", "ADD T (n = 3)", "--lock-timeout", "0.05", ...at]);
  assert.equal(late.status, 1);
  assert.match(late.stderr, /writer/);
  await writer.commit();
  assert.equal((await exit)[0], 0);
  assert.deepEqual(await numbers(db), [10, 20]);
});

test("a snapshot outlasts another process's write and vacuum", async () => {
  using folder = scratch();
  await using db = await openDatabase(folder.path("db"), {
    schema,
    segmentRows: 2,
    deltaRows: 0,
    cacheBytes: 0,
  });
  await db.run("ADD T (n = 1) (2) (3) (4) (5)");
  const reader = db.iterate("GRAB T [n]");
  await reader.next();
  ziqOk(["run", "DELETE T {n > 1}", "--db", folder.path("db")]);
  ziqOk(["db", "vacuum", "--db", folder.path("db")]);
  assert.deepEqual((await Array.fromAsync(reader)).map(({ n }) => n), [2, 3, 4, 5]);
  assert.deepEqual(await numbers(db), [1]);
});

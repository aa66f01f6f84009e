// No call waits for ever: not for itself, not past its signal, and not for an iterator that is gone.
import assert from "node:assert/strict";
import { mkdirSync, readdirSync, readlinkSync, writeFileSync } from "node:fs";
import { Readable } from "node:stream";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { recover } from "../../lib/database/upkeep/recover.ts";
import { restore } from "../../lib/database/upkeep/restore.ts";
import { Pace } from "../../lib/engine/pace.ts";
import { openDatabase } from "../../mod.ts";
import { IS_BUN, ROOT, RUNTIME, scratch } from "../support/cli.ts";
import { testWith } from "../support/outside.ts";
import { PROC, start } from "./support.ts";

const SCHEMA = "A (n: int,) B (n: int, a: A,)";
const NEVER = new Promise(() => {});
const numbers = async (db, struct: string) =>
  (await db.run(`GRAB ${struct} [n]`)).map(({ n }) => n);

async function open(kind = "ziq", options = {}) {
  const work = scratch();
  if (kind === "ZipponDB") {
    mkdirSync(work.path("db/DATA"), { recursive: true });
    writeFileSync(work.path("db/schema"), SCHEMA);
  }
  const path = kind === "memory" ? ":memory:" : work.path("db");
  // A wait that should not happen outlasts the test.
  const db = await openDatabase(path, { schema: SCHEMA, lockTimeoutMs: 3_600_000, ...options });
  await db.run("ADD A (n = 1) (n = 2)");
  return {
    db,
    path,
    work,
    async [Symbol.asyncDispose]() {
      await db.close();
      work[Symbol.dispose]();
    },
  };
}

/** Each gives the rows 1 and 2, and uses the handle that it is inserted through. */
const SOURCES = {
  "an iterator": (q) => q.iterate("GRAB A [n]"),
  "a prepared iterator": (q) => q.prepare("GRAB A [n]").iterate(),
  "a Node stream": (q) => Readable.from(q.iterate("GRAB A [n]")),
  "a web stream that reads ahead"(q) {
    const rows = q.iterate("GRAB A [n]");
    return new ReadableStream({
      async pull(controller) {
        const { done, value } = await rows.next();
        if (done) controller.close();
        else controller.enqueue(value);
      },
    }).pipeThrough(new TransformStream());
  },
  async *"queries between rows"(q) {
    for (const n of [1, 2]) {
      await sleep(1);
      yield* await q.run("GRAB A [n] {n = $n}", { n });
      assert.deepEqual(await numbers(q, "B"), []);
    }
  },
  async *"writes between rows"(q) {
    for (const n of [1, 2]) yield { n, a: (await q.run("ADD A (n = 9)"))[0] };
  },
  async *"another insert"(q) {
    yield { n: 1 };
    yield { n: await q.insert("A", q.iterate("GRAB A [n]")) };
  },
};

for (const [name, source] of Object.entries(SOURCES)) {
  test(`an insert may be fed by its own handle: ${name}`, async () => {
    for (const kind of ["ziq", "memory", "ZipponDB"]) {
      for (const inTransaction of [false, true]) {
        await using opened = await open(kind);
        const copy = (q) => q.insert("B", source(q));
        assert.equal(await (inTransaction ? opened.db.transaction(copy) : copy(opened.db)), 2);
        assert.deepEqual(await numbers(opened.db, "B"), [1, 2]);
      }
    }
  });
}

test("a struct is copied into itself once, and calls keep their order", async () => {
  await using opened = await open();
  const { db } = opened;
  await db.insert("A", Array.from({ length: 69_998 }, () => ({ n: 0 })));
  assert.equal(await db.insert("A", db.iterate("GRAB A [n]")), 70_000);
  const results = await db.transaction((tx) =>
    Promise.all([tx.insert("A", tx.iterate("GRAB A [n]")), tx.run("GRAB A [COUNT, SUM(n)]")])
  );
  assert.deepEqual(results, [140_000, [{ count: 280_000, sum_n: 12 }]]);
});

test("an insert that fails closes its source, and keeps what the source wrote", async () => {
  for (const inTransaction of [false, true]) {
    await using opened = await open();
    let isClosed = false;
    const rows = async function* (q) {
      try {
        await q.run("ADD A (n = 3)");
        for (;;) yield { n: "wrong" };
      } finally {
        await sleep(1);
        isClosed = true;
      }
    };
    const fail = async (q) => {
      await assert.rejects(q.insert("B", rows(q)), { code: "invalid" });
      assert.ok(isClosed);
    };
    await (inTransaction ? opened.db.transaction(fail) : fail(opened.db));
    assert.deepEqual([await numbers(opened.db, "A"), await numbers(opened.db, "B")], [
      [1, 2, 3],
      [],
    ]);
  }
});

test("once rows are being stored, their source may read, and its write is an error", async () => {
  await using opened = await open("memory", { lockTimeoutMs: 10, schema: `${SCHEMA} C (s: str)` });
  async function* rows(q) {
    for (let n = 0; n < 16_384; n++) yield { s: `${n}`.padEnd(2100) };
    assert.deepEqual(await numbers(q, "A"), [1, 2]);
    await q.run("ADD A (n = 3)");
  }
  const { db } = opened;
  await assert.rejects(db.transaction((tx) => tx.insert("C", rows(tx))), /cannot write once/);
  await assert.rejects(db.insert("C", rows(db)), { code: "busy" });
  assert.deepEqual(await db.run("GRAB C"), []);
});

test("an insert whose rows wait for a later call of its transaction is an error", async () => {
  await using opened = await open("memory", { lockTimeoutMs: 10 });
  await opened.db.transaction(async (tx) => {
    const { promise, resolve } = Promise.withResolvers();
    const inserted = tx.insert(
      "B",
      (async function* () {
        yield* await promise;
      })(),
    );
    resolve(tx.run("GRAB A [n]"));
    await assert.rejects(inserted, { code: "busy", reason: /no row for 1 s/ });
  });
});

/** Every call that waits for the write lock. */
const WRITERS = {
  run: ({ db }, options) => db.run("ADD B ()", {}, options),
  runAll: ({ db }, options) => db.runAll("BEGIN; ADD B (); COMMIT", {}, options),
  iterate: ({ db }, options) => db.iterate("ADD B ()", {}, options).next(),
  prepared: ({ db }, options) => db.prepare("ADD B ()").run({}, options),
  insert: ({ db }, options) => db.insert("B", [{}], options),
  transaction: ({ db }, options) => db.transaction((tx) => tx.run("ADD B ()"), options),
  migrate: ({ db }, options) => db.migrate(`${SCHEMA} C (n: int)`, options),
  vacuum: ({ db }, options) => db.vacuum(options),
  restore: ({ path, backup }, { signal }) => restore(path, backup, {}, new Pace(signal)),
  recover: ({ path }, { signal }) => recover(path, `${path}2`, {}, new Pace(signal)),
};

test("a signal stops every wait for the lock, whichever handle holds it", async () => {
  await using opened = await open();
  await using other = await openDatabase(opened.path);
  const backup = await opened.db.backup();
  for (const holder of [opened.db, other]) {
    const { promise, resolve } = Promise.withResolvers();
    const held = holder.transaction(() => promise);
    for (const [name, call] of Object.entries(WRITERS)) {
      const waiting = call({ ...opened, backup }, { signal: AbortSignal.timeout(40) });
      await assert.rejects(waiting, { code: "cancelled" }, name);
    }
    resolve();
    await held;
  }
  assert.deepEqual(await numbers(other, "B"), []);
});

async function* stalled() {
  yield { n: 1 };
  await NEVER;
}

/** Calls that hold the lock while they wait for the program. */
const HOLDERS = {
  insert: (db, options) => db.insert("B", stalled(), options),
  "insert in a transaction": (db, options) =>
    db.transaction((tx) => tx.insert("B", stalled(), options)),
  "transaction around an insert": (db, options) =>
    db.transaction((tx) => tx.insert("B", stalled()), options),
  "transaction that does not wait for its insert": (db, options) =>
    db.transaction((tx) => void tx.insert("B", stalled()).catch(() => {}), options),
  "function of a transaction": (db, options) =>
    db.transaction((tx) => tx.run("ADD B ()").then(() => NEVER), options),
  "call behind an insert": (db, options) =>
    db.transaction((tx) => Promise.all([tx.insert("B", stalled()), tx.run("GRAB A", {}, options)])),
  "insert inside a source": (db, options) =>
    db.transaction((tx) =>
      tx.insert(
        "B",
        (async function* () {
          yield { n: await tx.insert("B", stalled()) };
        })(),
        options,
      )
    ),
};

for (const [name, call] of Object.entries(HOLDERS)) {
  test(`a signal frees the lock from a stalled ${name}`, async () => {
    await using opened = await open();
    const controller = new AbortController();
    setTimeout(() => controller.abort(), 20);
    await assert.rejects(call(opened.db, controller), { code: "cancelled" });
    await opened.db.run("ADD B (n = 7)");
    assert.deepEqual(await numbers(opened.db, "B"), [7]);
  });
}

test("closing fails a stalled insert, and the writers behind it", async () => {
  await using opened = await open();
  const calls = [opened.db.insert("B", stalled()), opened.db.run("ADD B ()")]
    .map((call) => assert.rejects(call, /closed/));
  await sleep(5);
  await opened.db.close();
  await Promise.all(calls);
});

function descriptorsIn(directory: string) {
  return readdirSync("/proc/self/fd").filter((fd) => {
    try {
      return readlinkSync(`/proc/self/fd/${fd}`).startsWith(directory);
    } catch {
      // Another test of this process has just closed it.
      return false;
    }
  }).length;
}

testWith(
  [PROC],
  "an iterator holds nothing if its result is small, or its signal has fired",
  async () => {
    await using opened = await open("ziq", { segmentRows: 4, deltaRows: 0 });
    const { db, path } = opened;
    await db.insert("B", Array.from({ length: 40 }, (_, n) => ({ n })));
    const before = descriptorsIn(path);
    const kept = [];
    for (let i = 0; i < 20; i++) {
      const controller = new AbortController();
      kept.push(db.iterate("GRAB A"), db.iterate("GRAB B; GRAB B", {}, controller));
      for (const rows of kept.slice(-2)) await rows.next();
      controller.abort();
      await sleep(1);
    }
    assert.equal(descriptorsIn(path), before);
    await assert.rejects(kept[1].next(), { code: "cancelled" });
  },
);

testWith([PROC], "iterators that are dropped give up their files and the log", async () => {
  using work = scratch();
  const runtime = IS_BUN ? RUNTIME : [...RUNTIME, "--v8-flags=--expose-gc"];
  const script = `${ROOT}/tests/reliability/drop_iterators.ts`;
  const { status, stderr } = await start([...runtime, script], work.dir).done;
  assert.equal(status, 0, stderr);
});

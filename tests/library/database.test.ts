import assert from "node:assert/strict";
import { existsSync, rmSync } from "node:fs";
import { test } from "node:test";
import { openDatabase, ZiqError } from "../../mod.ts";
import { scratch, ziqOk } from "../support/cli.ts";

const SCHEMA =
  "User (name: str @unique, age: int = 18, born: date, seen: datetime, pal: User, tags: []str)";
const open = (options = {}) => openDatabase(":memory:", { schema: SCHEMA, ...options });
const failsWith = (code, pattern = /./) => (error) =>
  error instanceof ZiqError && error.code === code && pattern.test(error.message);

test("an integer is a number when that is exact, and a bigint otherwise", async () => {
  await using db = await open();
  const ages = [0, 2 ** 53 - 1, 2n ** 53n, -(2n ** 63n), 5n];
  for (const age of ages) await db.run("ADD User (age = $age)", { age });
  assert.deepEqual((await db.run("GRAB User [age]")).map(({ age }) => age), [
    ...ages.slice(0, 4),
    5,
  ]);
  await assert.rejects(
    db.run("ADD User (age = $age)", { age: 2 ** 53 + 2 }),
    failsWith("invalid", /User\.age/),
  );
});

test("dates, Temporal values and entities are parameters", async () => {
  await using db = await open();
  const [id] = await db.run("ADD User (name = 'a', born = $born, seen = $seen)", {
    born: Temporal.PlainDate.from("0001-01-01"),
    seen: new Date("2024-02-29T12:00:00.250Z"),
  });
  const [user] = await db.run("GRAB User");
  assert.deepEqual(user, {
    id,
    name: "a",
    age: 18,
    born: "0001-01-01",
    seen: "2024-02-29T12:00:00.25Z",
    tags: [],
  });
  await db.run("ADD User (name = 'b', pal = $user)", { user });
  assert.deepEqual(await db.run("GRAB User [name] {pal = $user}", { user }), [{ name: "b" }]);
  await assert.rejects(db.run("ADD User (name = $f)", { f: () => 1 }), failsWith("invalid", /\$f/));
});

test("the values of a tagged template are never query text", async () => {
  await using db = await open();
  const name = "x') DELETE User //";
  await db.query`ADD User (name = ${name}, tags = ${["a", "b"]}, age=${3})`;
  await db.query`ADD User (\`name\` = 'O\'Neil')`;
  assert.deepEqual(await db.query`GRAB User [${5}; name, tags] {age <= ${18}}`, [
    { name, tags: ["a", "b"] },
    { name: "O'Neil", tags: [] },
  ]);
});

test("a prepared query follows writes and migrations", async () => {
  await using db = await open();
  const byName = db.prepare("GRAB User [age] {name = $name}");
  assert.deepEqual(await byName.run({ name: "a" }), []);
  await db.run("ADD User (name = 'a') ADD User (age = 1)");
  assert.deepEqual(await byName.run({ name: "a" }), [{ age: 18 }]);
  assert.deepEqual(await byName.run({ name: null }), [{ age: 1 }]);
  await assert.rejects(byName.run({ name: 4 }), failsWith("invalid", /expected text/));
  await assert.rejects(byName.run(), failsWith("invalid", /\$name/));
  await db.migrate("User (age: str, name: str @unique)");
  assert.deepEqual(await byName.run({ name: "a" }), [{ age: "18" }]);
  assert.throws(() => db.prepare("GRAB"), failsWith("syntax"));
});

test("runAll gives one result for each statement", async () => {
  await using db = await open();
  const [ids, rows] = await db.runAll("BEGIN ADD User (name = 'a') GRAB User [id] COMMIT");
  assert.deepEqual(rows, [{ id: ids[0] }]);
  assert.deepEqual(await db.run("// nothing"), []);
});

test("a transaction commits on return, rolls back on throw, and is unseen until then", async () => {
  await using db = await open();
  const names = async (queries) => (await queries.run("GRAB User [name]")).map(({ name }) => name);
  let escaped;
  const result = await db.transaction(async (tx) => {
    escaped = tx;
    await Promise.all([tx.run("ADD User (name = 'a')"), tx.insert("User", [{ name: "b" }])]);
    await assert.rejects(
      tx.run("ADD User (name = 'c'); ADD User (name = 'a')"),
      failsWith("constraint"),
    );
    await assert.rejects(tx.run("COMMIT"), failsWith("invalid"));
    await assert.rejects(db.run("DELETE User"), failsWith("invalid", /inside its own transaction/));
    assert.deepEqual([await names(tx), await names(db)], [["a", "b"], []]);
    return 7;
  });
  assert.deepEqual([result, await names(db)], [7, ["a", "b"]]);
  await assert.rejects(escaped.run("DELETE User"), failsWith("invalid", /has ended/));
  await assert.rejects(
    db.transaction(async (tx) => {
      await tx.run("DELETE User");
      throw new RangeError("no");
    }),
    RangeError,
  );
  assert.deepEqual(await names(db), ["a", "b"]);
});

test("a bulk insert takes defaults and forward links, and is all or nothing", async () => {
  await using db = await open();
  const id = "00000000-0000-4000-8000-000000000001";
  async function* users() {
    for (let i = 0; i < 40_000; i++) {
      yield { name: `u${i}`, age: i % 2 ? null : undefined, pal: id };
    }
    yield { id, name: "last" };
  }
  assert.equal(await db.insert("User", users()), 40_001);
  assert.deepEqual(await db.run("GRAB User [pal.name, age, COUNT]"), [
    { "pal.name": "last", age: 18, count: 20_000 },
    { "pal.name": "last", age: null, count: 20_000 },
    { "pal.name": null, age: 18, count: 1 },
  ]);
  await assert.rejects(
    db.insert("User", [{ name: "new" }, { name: "u7" }]),
    failsWith("constraint", /^row 2: .*'u7'/),
  );
  await assert.rejects(
    db.insert("User", [{ nmae: "x" }]),
    failsWith("invalid", /^row 1: [^]*did you mean name/),
  );
  await assert.rejects(db.insert("Usr", []), failsWith("invalid", /did you mean User/));
  assert.deepEqual(await db.run("GRAB User [COUNT]"), [{ count: 40_001 }]);
});

test("iteration reads one snapshot, whatever is written meanwhile", async () => {
  using folder = scratch();
  for (const path of [":memory:", folder.path("db")]) {
    await using db = await openDatabase(path, {
      schema: "T (n: int)",
      segmentRows: 4,
      deltaRows: 0,
      cacheBytes: 0,
    });
    await db.insert("T", Array.from({ length: 20 }, (_, n) => ({ n })));
    const seen = [];
    for await (const { n } of db.iterate("GRAB T [n]")) {
      seen.push(n);
      await db.run("UPDATE T TO (n += 100)");
    }
    assert.deepEqual(seen, [...Array(20).keys()]);
  }
});

test("interleaved filters on a struct with few or many deletions keep their own rows", async () => {
  const numbers = [...Array(6000).keys()];
  for (const step of [50, 2]) {
    await using db = await openDatabase(":memory:", {
      schema: "T (n: int, gone: bool)",
      segmentRows: 2048,
    });
    await db.insert("T", numbers.map((n) => ({ n, gone: n % step === 0 })));
    await db.run("DELETE T {gone = true}");
    await db.run("ADD T (n = 6000)");
    const live = [...numbers.filter((n) => n % step !== 0), 6000];
    const seen = [];
    for await (const { n } of db.iterate("GRAB T [n] {n >= 1000}")) {
      if (seen.push(n) % 500 !== 0) continue;
      const below = await db.run("GRAB T [gone, COUNT] {n < $n}", { n });
      assert.deepEqual(below, [{ gone: false, count: live.indexOf(n) }]);
      assert.deepEqual(await db.run("GRAB T [1; n] {n > $n}", { n }), [{
        n: live[live.indexOf(n) + 1],
      }]);
    }
    assert.deepEqual(seen, live.filter((n) => n >= 1000));
  }
});

test("a signal stops a query, a wait for the lock, and an insert, which is undone", async () => {
  await using db = await open();
  await assert.rejects(
    db.run("GRAB User", {}, { signal: AbortSignal.abort() }),
    failsWith("cancelled"),
  );
  const controller = new AbortController();
  function* endless() {
    for (let i = 0;; i++) {
      if (i === 20_000) controller.abort();
      yield { age: i };
    }
  }
  await assert.rejects(db.insert("User", endless(), controller), failsWith("cancelled"));
  const { promise, resolve } = Promise.withResolvers();
  const holder = db.transaction(() => promise);
  await assert.rejects(
    db.run("ADD User ()", {}, { signal: AbortSignal.timeout(20) }),
    failsWith("cancelled"),
  );
  resolve();
  await holder;
  assert.deepEqual(await db.run("GRAB User"), []);
});

test("a schema creates a missing database, and is checked against one that exists", async () => {
  using folder = scratch();
  const path = folder.path("a", "db");
  await assert.rejects(openDatabase(path), failsWith("not-found"));
  assert.ok(!existsSync(path));
  {
    await using db = await openDatabase(path, { schema: SCHEMA });
    await db.run("ADD User (name = 'a')");
  }
  await assert.rejects(openDatabase(path, { schema: "T (n: int)" }), failsWith("conflict"));
  const db = await openDatabase(path, { schema: SCHEMA, readOnly: true });
  assert.deepEqual(await db.run("GRAB User [name]"), [{ name: "a" }]);
  await assert.rejects(db.run("DELETE User"), failsWith("invalid", /read-only/));
  await db.close();
  await assert.rejects(db.run("GRAB User"), failsWith("invalid", /closed/));
});

test("an error has the line and column of the fault", async () => {
  await using db = await open();
  await assert.rejects(db.run("GRAB User\n  {nmae = 1}"), {
    line: 2,
    column: 4,
    reason: "User has no member nmae",
  });
});

test("schema types prints TypeScript in which names stay names", () => {
  using folder = scratch({
    s: 'A (n: int @required, `x"; y`: []int, b: `class`) `class` (`__proto__`: date)',
  });
  assert.equal(
    ziqOk(["schema", "types", folder.path("s")]),
    `export interface A {
  id: string;
  n: number | bigint;
  "x\\"; y": (number | bigint)[];
  b?: class_ | null;
}

export interface class_ {
  id: string;
  __proto__: string | null;
}
`,
  );
});

test("a database that has lost its file is not taken for an empty one", async () => {
  using folder = scratch();
  await (await openDatabase(folder.path("db"), { schema: SCHEMA })).close();
  rmSync(folder.path("db/DATA/ziq.db"));
  await assert.rejects(openDatabase(folder.path("db")), failsWith("not-found", /lost its file/));
});

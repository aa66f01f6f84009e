// The native store against a plain model, and its handles at their edges.
import assert from "node:assert/strict";
import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { openDatabase } from "../../mod.ts";
import { ROOT, RUNTIME, scratch } from "../support/cli.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { assertNoStrayBlob, assertSound, FILE, query, start } from "./support.ts";

const schemaWith = (index: string) =>
  `T (k: int @unique, n: int ${index}, s: str, a: []int, to: T)`;
const READ = "GRAB T [k, n, s, a, to [k]]";

function shown(rows) {
  const live = new Set(rows.map(({ k }) => k));
  return rows.map((row) => ({ ...row, to: live.has(row.to) ? { k: row.to } : null }));
}

/** Makes one random write through `db`, and returns the model after it. */
async function write(random: Random, db, rows, keys: { next: number }) {
  const value = () => random.pick([null, random.int(-3, 3), random.int(0, 40_000), 2n ** 60n]);
  const text = () =>
    random.pick([null, "", "x", "é".repeat(random.int(0, 70)), `${random.next()}`]);
  const low = random.int(0, keys.next);
  const range = { low, high: low + random.pick([0, 2, 40]) };
  const filter = "{k >= $low AND k <= $high}";
  const hit = ({ k }) => k >= range.low && k <= range.high;
  const choice = random.int(0, 9);
  if (choice < 4) {
    const added = random.list(1, random.pick([1, 3, 30]), () => (
      { k: keys.next++, n: value(), s: text(), a: random.list(0, 2, (i) => i * 300), to: null }
    ));
    await db.insert("T", added);
    return [...rows, ...added];
  }
  if (choice < 6) {
    const cells = { n: value(), s: text() };
    await db.run(`UPDATE T ${filter} TO (n = $n, s = $s, a APPEND 7)`, { ...range, ...cells });
    return rows.map((row) => hit(row) ? { ...row, ...cells, a: [...row.a, 7] } : row);
  }
  if (choice < 8) {
    const to = random.pick(rows)?.k ?? -1;
    await db.run(`UPDATE T ${filter} TO (to = {k = $to})`, { ...range, to });
    return rows.map((row) => hit(row) ? { ...row, to } : row);
  }
  if (choice < 9) {
    await db.run(`DELETE T ${filter}`, range);
    return rows.filter((row) => !hit(row));
  }
  const twice = "ADD T (k = -1) => UPDATE T {} TO (n = 1) => ADD T (k = -1)";
  await assert.rejects(db.run(twice), { code: "constraint" });
  return rows;
}

test("random writes, rollbacks, migrations and vacuums through two handles match a model", async () => {
  for (let round = 0; round < rounds(3); round++) {
    const random = new Random(SEED * 10_000 + round);
    using work = scratch();
    const open = (schema?: string) =>
      openDatabase(work.dir, {
        schema,
        logLevel: "off",
        segmentRows: random.pick([1, 4, 16, 64]),
        deltaRows: random.pick([0, 5, 40, 2048]),
        cacheBytes: random.pick([0, 4000, 2 ** 20]),
      });
    const handles = [await open(schemaWith("")), await open()];
    const keys = { next: 0 };
    let rows = [];
    for (let step = 0; step < 40; step++) {
      const db = random.pick(handles);
      const before = shown(rows);
      const reading = random.pick(handles).iterate(READ);
      const first = await reading.next();
      const choice = random.int(0, 11);
      if (choice === 0) await db.vacuum();
      else if (choice === 1) await db.migrate(schemaWith(random.pick(["", "@index"])));
      else if (choice > 2 && choice < 6) {
        const undone = new Error("undone");
        rows = await db.transaction(async (tx) => {
          let mine = rows;
          for (let i = random.int(1, 6); i > 0; i--) mine = await write(random, tx, mine, keys);
          assert.deepEqual(await tx.run(READ), shown(mine));
          if (choice === 3) throw undone;
          return mine;
        }).catch((error) => error === undone ? rows : Promise.reject(error));
      } else rows = await write(random, db, rows, keys);

      assert.deepEqual(first.done ? [] : [first.value, ...await Array.fromAsync(reading)], before);
      if (choice === 2) {
        await handles.shift().close();
        handles.push(await open());
      }
      const reader = random.pick(handles);
      assert.deepEqual(await reader.run(READ), shown(rows));
      const { k = 0, n = 0 } = random.pick(rows) ?? {};
      for (const [member, value] of Object.entries({ k, n })) {
        assert.deepEqual(
          await reader.run(`GRAB T [k] {${member} = $value}`, { value }),
          rows.filter((row) => row[member] === value).map(({ k }) => ({ k })),
        );
      }
    }
    for (const handle of handles) await handle.close();
    await assertSound(work.dir);
    assertNoStrayBlob(work.dir);
  }
});

test("a write to a database that was removed meanwhile is refused, and makes no new file", async () => {
  using work = scratch();
  await using db = await openDatabase(work.dir, { schema: "T (n: int)" });
  await db.run("ADD T (n = 1)");
  rmSync(work.path(FILE));
  await assert.rejects(db.run("ADD T (n = 2)"), /replaced or removed while it was open/);
  assert.ok(!existsSync(work.path(FILE)));
});

test("a relative path stays the same database after a change of directory, whatever it looks like", async () => {
  using work = scratch({ "other/x": "" });
  const name = "file:a?mode=memory#%41";
  const script = join(ROOT, "tests/reliability/change_directory.ts");
  const { status, stderr } = await start([...RUNTIME, script, name, "other"], work.dir).done;
  assert.equal(status, 0, stderr);
  assert.deepEqual(await query(work.path(name), "GRAB T [n]"), [[{ n: 1 }]]);
});

test("closing inside a transaction undoes it, and is not taken for damage", async () => {
  using work = scratch();
  const db = await openDatabase(work.dir, { schema: "T (n: int)" });
  const closing = db.transaction(async (tx) => {
    await tx.run("ADD T (n = 1)");
    await db.close();
  });
  await assert.rejects(closing, { code: "invalid", reason: "the database is closed" });
  assert.deepEqual(await query(work.dir, "GRAB T"), [[]]);
  assert.ok(!existsSync(work.path(`${FILE}-wal`)));
});

test("a delta of very many deletions is read back", async () => {
  using work = scratch();
  {
    await using db = await openDatabase(work.dir, { schema: "T (n: int)", deltaRows: 10 ** 6 });
    await db.insert("T", Array.from({ length: 200_000 }, (_, n) => ({ n })));
    await db.run("DELETE T {n > 0}");
  }
  assert.deepEqual(await query(work.dir, "GRAB T [n]"), [[{ n: 0 }]]);
});

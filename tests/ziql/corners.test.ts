// Corners of the engine that random statements reach too seldom to guard.
import assert from "node:assert/strict";
import { test } from "node:test";
import { openDatabase } from "../../mod.ts";
import { inBatchesOf, withoutPasses } from "./model/settings.ts";

/** Rows with `n` from 0, each but the first linked to the one before it. */
async function chainOf(count: number) {
  const db = await openDatabase(":memory:", { schema: "T (n: int @index, before: T)" });
  await db.insert("T", Array.from({ length: count }, (_, n) => ({ n })));
  await db.run("UPDATE T TO (before = T {n = ^n - 1})");
  return db;
}

test("a batch that is split for one large row gives each row once", async () => {
  await using db = await chainOf(50);
  using _ = inBatchesOf(2);
  const rows = await db.run("GRAB T [6; n, all: T [n] {^n < 2}] |n|");
  assert.deepEqual(rows.map(({ all }) => all.length), [50, 50, 0, 0, 0, 0]);
});

test("a join on an index keeps a condition that was not pushed into the scan", async () => {
  await using db = await chainOf(3);
  using _ = withoutPasses(["push conditions"]);
  assert.deepEqual(await db.run("GRAB T [next: T {n > 1, before = ^}.n]"), [
    { next: [] },
    { next: [2] },
    { next: [] },
  ]);
});

test("an order follows a variable's link past the members that are shown of it", async () => {
  await using db = await chainOf(3);
  assert.deepEqual(await db.run("GRAB T [b: before] => t => GRAB t [b [one: 1]] |DESC b.n|"), [
    { b: { one: 1 } },
    { b: { one: 1 } },
    { b: null },
  ]);
});

test("a summary is grouped by what a named set holds, not by the link that it starts at", async () => {
  await using db = await chainOf(4);
  const script = "GRAB T [late: before {n > 1}, COUNT] => t => GRAB t [late.n, count]";
  assert.deepEqual(await db.run(script), [{ "late.n": null, count: 3 }, { "late.n": 2, count: 1 }]);
});

test("a sign may follow DISTINCT, BY and NOT", async () => {
  await using db = await chainOf(2);
  assert.deepEqual(await db.run("GRAB T [all: LIST(DISTINCT -n)]"), [{ all: [0, -1] }]);
  assert.deepEqual(await db.run("GRAB T [place: ROW_NUMBER(BY -n)] {NOT -n < 0}"), [{ place: 1 }]);
});

test("a variable with several rows for an entity is a set in the order asked for", async () => {
  await using db = await chainOf(2);
  const script = "GRAB T [k: EACH([1 2])] => t => GRAB T [1; all: t |DESC n|]";
  const [{ all }] = await db.run(script);
  assert.deepEqual(all.map(({ n }) => n), [1, 0]);
  const ids = await db.run("GRAB T [k: EACH([1 2])] |DESC n| => t => UPDATE t TO (n += 10)");
  assert.deepEqual(await db.run("GRAB T [id, n]"), ids.map((id, i) => ({ id, n: i + 10 })));
});

test("a link that a variable holds is empty once its entity is deleted", async () => {
  await using db = await chainOf(3);
  const script = `GRAB T [b: before, all: T] {n > 0} => t => DELETE T {n = 0}
    => GRAB t [b.n, all: all.n]`;
  assert.deepEqual(await db.run(script), [{ "b.n": null, all: [1, 2] }, { "b.n": 1, all: [1, 2] }]);
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { tuning } from "../../lib/engine/tuning.ts";
import { Helper } from "../../lib/threads/helper.ts";
import { openDatabase } from "../../mod.ts";

const SCHEMA = `Shop (key: int @unique, city: str, sales: []Sale.shop)
  Sale (n: int, shop: Shop, kind: str, price: float, big: int, tags: []str)`;

const QUERIES = [
  "GRAB Sale [COUNT, SUM(price), AVG(price), SUM(big), MIN(kind), MAX(price), COUNT(price)]",
  "GRAB Sale [kind, COUNT, SUM(price * n), FIRST(n), LAST(price)] {n % 7 != 0}",
  "GRAB Sale [shop.city, SUM(price)] {shop.key > 10}",
  "GRAB Sale [n, COUNT, MEDIAN(price), COUNT(DISTINCT kind)] {n % 9 = 0}",
  "GRAB Sale [tag: EACH(tags), COUNT] {n % 11 = 0}",
  "GRAB Sale [n, price] {n % 13 = 0} |DESC price|",
  "GRAB Sale [5; n] {price > shop.sales.AVG(price) * 1.5} |kind, DESC n|",
  "GRAB Sale [COUNT] {price = Sale {kind = ^kind}.MAX(price)}",
  "GRAB Sale.shop [key] {n % 101 = 0}",
  "GRAB Shop [key] {sales IN {n % 500 = 3}}",
  "GRAB Sale {n % 17 = 0} => some => GRAB some [SUM(n)]",
  "GRAB Sale [SUM(INT(IF(n > 2000, kind + STR(n), '1')))]",
];

async function filled(threads: number, memoryBytes?: number) {
  const db = await openDatabase(":memory:", {
    schema: SCHEMA,
    segmentRows: 64,
    threads,
    memoryBytes,
  });
  await db.insert("Shop", Array.from({ length: 40 }, (_, key) => ({ key, city: `c${key % 3}` })));
  const shops = await db.run("GRAB Shop [id]");
  await db.insert(
    "Sale",
    Array.from({ length: 6000 }, (_, n) => ({
      n,
      shop: n % 50 === 0 ? null : shops[n * 7 % 40],
      kind: n % 31 === 0 ? null : `k${n % 3}`,
      // Sums of these depend on their order.
      price: n % 29 === 0 ? null : (n % 2 ? -1 : 1) * 1.1 ** (n * 37 % 900),
      big: 2n ** 62n + BigInt(n),
      tags: [`t${n % 4}`, "all"],
    })),
  );
  return db;
}

/** Runs `work` with tiny batches and eager workers, and returns the portions that those did. */
async function portionsAway(work) {
  const [usual, { ask }] = [{ ...tuning }, Helper.prototype];
  let portions = 0;
  Object.assign(tuning, { batchRows: 64, leastSharedMs: 0 });
  Helper.prototype.ask = async function (...args) {
    const reply = await ask.apply(this, args);
    portions += reply?.output.size ?? 0;
    return reply;
  };
  try {
    await work();
    return portions;
  } finally {
    Object.assign(tuning, usual);
    Helper.prototype.ask = ask;
  }
}

test("workers give the very same results and errors as one thread, also after writes", async () => {
  await using alone = await filled(1);
  await using shared = await filled(3);
  const outcome = (db, query) => db.runAll(query).catch((error) => error.message);
  for (
    const write of [
      "",
      "DELETE Sale {n % 10 = 4}; DELETE Shop {key = 12}",
      "UPDATE Sale {n % 100 = 1} TO (price = 3)",
    ]
  ) {
    for (const db of write ? [alone, shared] : []) await db.runAll(write);
    for (const query of QUERIES) {
      const portions = await portionsAway(async () => {
        // Two statements, so that it is not run as a brief read.
        const script = `${query}; GRAB Shop [1; key]`;
        assert.deepEqual(await outcome(shared, script), await outcome(alone, script), query);
      });
      // A worker that fails gives nothing.
      assert.equal(portions > 0, query !== QUERIES.at(-1), query);
    }
  }
});

test("merging the groups of portions gives what one pass does", async () => {
  await using db = await filled(2);
  const query =
    "GRAB Sale [kind, COUNT, COUNT(price), SUM(big), MIN(price), MAX(kind), FIRST(shop.key), LAST(price)]";
  const whole = await db.run(query);
  assert.ok(
    await portionsAway(async () =>
      assert.deepEqual((await db.runAll(`${query}; ${query}`))[0], whole)
    ) > 0,
  );
});

test("a join that went to temporary files is not shared, or each worker would hold it", async () => {
  const query = "GRAB Sale [SUM(Sale {n = ^n + 1}.FIRST(n))]; GRAB Shop [1; key]";
  const results = [];
  for (const memoryBytes of [undefined, 0]) {
    await using db = await filled(2, memoryBytes);
    const portions = await portionsAway(async () => results.push(await db.runAll(query)));
    assert.equal(portions > 0, memoryBytes === undefined);
  }
  assert.deepEqual(results[1], results[0]);
});

test("a query that reads more than the cache holds is not shared", async () => {
  await using db = await openDatabase(":memory:", {
    schema: SCHEMA,
    segmentRows: 64,
    threads: 2,
    cacheBytes: 1000,
  });
  await db.insert("Sale", Array.from({ length: 6000 }, (_, n) => ({ n })));
  const sum = async () =>
    assert.deepEqual(await db.run("GRAB Sale [SUM(n)]; GRAB Sale [SUM(n)]"), [{
      sum_n: 17_997_000,
    }]);
  assert.equal(await portionsAway(sum), 0);
});

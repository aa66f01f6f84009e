import assert from "node:assert/strict";
import { test } from "node:test";
import { skippedPasses } from "../../lib/plan/passes/mod.ts";
import { openDatabase } from "../../mod.ts";

const SCHEMA =
  "T (n: int, rising: int @index, mixed: int @index, f: float @index, s: str @index, g: int)";

async function sortingAll(db, query: string) {
  skippedPasses.add("keep the top rows");
  try {
    return await db.run(query);
  } finally {
    skippedPasses.clear();
  }
}

test("the top rows, by an index or for each group, are those of a full sort", async () => {
  await using db = await openDatabase(":memory:", { schema: SCHEMA, segmentRows: 512 });
  await db.insert(
    "T",
    Array.from({ length: 6000 }, (_, n) => ({
      n,
      rising: n >> 1,
      mixed: n % 9 === 0 ? null : n * 7919 % 2503,
      f: n % 1500 === 7 ? NaN : n % 13 === 0 ? null : (n * 31 % 997 - 400) / 4,
      s: n < 5990 ? null : `s${n % 4}`,
      g: n % 11,
    })),
  );
  const writes = [
    "GRAB T [1]",
    "DELETE T {n > 5995 OR mixed < 3 OR n = 2}; ADD T (n = -1, mixed = 4, rising = 9999, f = 500)",
    "UPDATE T {n % 50 = 1} TO (mixed = n % 7, rising = -n, f = null)",
  ];
  for (const write of writes) {
    await db.runAll(write);
    for (const key of ["rising", "mixed", "f", "s"]) {
      const bound = key === "s" ? "'s1'" : "100";
      for (const order of [key, `DESC ${key}`, `${key}, DESC n`]) {
        for (
          const filter of [
            "",
            "{g = 3}",
            `{${key} > ${bound}}`,
            `{${key} <= ${bound}, g != 2}`,
            "{n = 77}",
          ]
        ) {
          for (
            const query of [
              `GRAB T [5 SKIP 2; n] ${filter} |${order}|`,
              `GRAB T [12; n] ${filter} |${order}|`,
            ]
          ) {
            assert.deepEqual(await db.run(query), await sortingAll(db, query), query);
          }
        }
        for (const numbered of ["ROW_NUMBER(BY g)", "RANK(BY g)"]) {
          const query = `GRAB T [n, k: ${numbered}] HAVING {k <= 3} |${order}|`;
          assert.deepEqual(await db.run(query), await sortingAll(db, query), query);
        }
      }
    }
  }
  const plan = await db.run("EXPLAIN GRAB T [5; n] |mixed|; ");
  assert.match(plan.join("\n"), /first rows from the index of mixed/);
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { recover } from "../../lib/database/upkeep/recover.ts";
import { LIMITS } from "../../lib/text/limits.ts";
import { openDatabase } from "../../mod.ts";
import { scratch } from "../support/cli.ts";
import { assertSound, FILE, query } from "./support.ts";

test("a column whose values add up past that limit stays writable, and can be copied", async () => {
  using work = scratch();
  const [count, shared] = [60_000, 45_500];
  const body = "x".repeat(Math.ceil(LIMITS.chunkBytes / shared));
  await using db = await openDatabase(work.path("db"), { schema: "T (n: int, body: str)" });
  const rows = (from: number, length: number) =>
    Array.from({ length }, (_, i) => ({ n: from + i, body: `own ${from + i}` }));
  await db.insert("T", rows(0, count));
  for (const [from, to] of [[0, 25_000], [25_000, shared]]) {
    await db.run("UPDATE T {n >= $from, n < $to} TO (body = $body)", { from, to, body });
  }
  // With these a dictionary no longer pays, and the second of them folds.
  await db.insert("T", rows(count, 1500));
  await db.insert("T", rows(count + 1500, 1500));
  await db.backup(work.path("copy", FILE));
  await db.vacuum();
  await db.run("ADD T (n = -1)");
  assert.deepEqual((await recover(work.path("db"), work.path("saved"))).losses, []);
  for (const name of ["db", "copy", "saved"]) {
    await assertSound(work.path(name));
    assert.deepEqual(await query(work.path(name), "GRAB T [body] {n IN [0 45499 45500 62999]}"), [
      [body, body, "own 45500", "own 62999"].map((body) => ({ body })),
    ]);
  }
  assert.equal((await db.run("DELETE T {n < $shared}", { shared })).length, shared + 1);
});

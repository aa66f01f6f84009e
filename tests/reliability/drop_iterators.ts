// Drops iterators half-way, collects garbage, and fails unless all that they held comes back.
import assert from "node:assert/strict";
import { readdirSync, statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { openDatabase, readZidFile, ZidWriter } from "../../mod.ts";

const descriptors = () => readdirSync("/proc/self/fd").length;

await using db = await openDatabase("db", { schema: "T (n: int)" });
await db.run("ADD T (n = 1) (n = 2)");
const writer = new ZidWriter("rows.zid", ["int"]);
for (const n of [1, 2]) writer.write([n]);
writer.close();
await sleep(1);
const before = descriptors();
const kept = db.iterate("GRAB T [n]; GRAB T [n]");
await kept.next();

async function drop() {
  for (let i = 0; i < 100; i++) {
    await db.iterate("GRAB T; GRAB T").next();
    await db.prepare("GRAB T; GRAB T").iterate({}, new AbortController()).next();
    readZidFile("rows.zid", ["int"]).next();
  }
}
await drop();
await db.run("ADD T (n = 3)");

const most = before + 10;
for (let tries = 0; tries < 3 || descriptors() > most; tries++) {
  assert.ok(tries < 500, `${descriptors()} descriptors are open, from ${before}`);
  globalThis.Bun ? Bun.gc(true) : gc();
  await sleep(10);
}
assert.deepEqual(await Array.fromAsync(kept, ({ n }) => n), [2, 1, 2, 3]);
await db.vacuum();
assert.equal(statSync("db/DATA/ziq.db-wal").size, 0);

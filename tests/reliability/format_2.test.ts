// fixtures/format-2 is never regenerated: every later version must open it.
import assert from "node:assert/strict";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { test } from "node:test";
import { crc32 } from "node:zlib";
import { recover } from "../../lib/database/upkeep/recover.ts";
import { verify } from "../../lib/database/upkeep/verify.ts";
import { blobsOf } from "../../lib/sources/native/format/stored_layer.ts";
import { openDatabase } from "../../mod.ts";
import { ROOT, scratch } from "../support/cli.ts";
import { buildLayeredSample, layeredRows, READ_POSTS } from "./layered_sample.ts";
import { assertSound, catalogOf, FILE, query } from "./support.ts";

const BYTES = readFileSync(join(ROOT, "tests/reliability/fixtures/format-2", FILE));
const copy = () => scratch({ [`db/${FILE}`]: BYTES });
const HEAD = Number.MAX_SAFE_INTEGER;

function sql(file: string, statement: string, ...values) {
  const sqlite = new DatabaseSync(file);
  try {
    return sqlite.prepare(statement).all(...values);
  } finally {
    sqlite.close();
  }
}

/** The format as the file's header, the catalog and the head each give it. */
function formatOf(directory: string) {
  const file = join(directory, FILE);
  const [{ user_version }] = sql(file, "PRAGMA user_version");
  const head = sql(file, `SELECT body FROM log WHERE sequence = ${HEAD}`)[0].body.split(" ");
  assert.equal(catalogOf(directory).format, user_version);
  assert.equal(head.length === 3 ? 1 : Number(head[2]), user_version);
  return user_version;
}

test("a database of format 2 opens whole, and can be backed up, recovered and vacuumed", async () => {
  using work = copy();
  await assertSound(work.path("db"));
  assert.deepEqual((await recover(work.path("db"), work.path("new"))).losses, []);
  await using db = await openDatabase(work.path("db"));
  assert.deepEqual(await db.runAll(READ_POSTS), layeredRows());
  await db.backup(work.path("copy", FILE));
  await db.vacuum();
  await buildLayeredSample(work.path("today"));
  for (const [name, format] of Object.entries({ db: 2, today: 2, new: 1, copy: 1 })) {
    assert.deepEqual(await query(work.path(name), READ_POSTS), layeredRows());
    assert.equal(formatOf(work.path(name)), format, name);
    await assertSound(work.path(name));
  }
});

test("it is laid out as documented, and uses every kind of layer and edit", () => {
  using work = copy();
  const file = work.path("db", FILE);
  const log = sql(file, "SELECT body FROM log").map(({ body }) => body);
  const [, covered, checksum] = /^(\d+ \d+ 2) (\w{8})$/.exec(log.pop());
  assert.equal(parseInt(checksum, 16), crc32(covered));
  const [catalog, ...deltas] = log.map((body) => JSON.parse(body));
  const edits = deltas.flat().flatMap(([kind, , , , edits]) => kind === "edit" ? edits.flat() : []);
  const used = new Set(edits.map(([action]) => action));
  const layers = catalog.tables[0].segments[0].columns.flatMap((entry) => entry.layers ?? []);
  for (const { from, to, map, removals, index } of layers) {
    used.add(map ? (removals === undefined ? "cells" : "edits") : from > 0 ? "later run" : "run");
    if (map === undefined) continue;
    if (index !== undefined) used.add("indexed cells");
    const bytes = Buffer.from(sql(file, "SELECT bytes FROM blobs WHERE id = ?", map.id)[0].bytes);
    assert.deepEqual([bytes.length, crc32(bytes, map.id)], [map.size, map.checksum]);
    const ends = [4 * map.rows, 6 * map.rows - 2].map((at) => bytes.readUInt16LE(at));
    assert.deepEqual(ends, [from, to - 1]);
    for (const action of bytes.subarray(6 * map.rows)) used.add(action);
  }
  assert.deepEqual(
    used,
    new Set([
      ...["run", "later run", "cells", "indexed cells", "edits"],
      ...["append", "remove", "pop", "shift", 0, 1, 2, 3],
    ]),
  );
});

test("damage to any blob of a layer is found, is never read, and loses only what is reported", async () => {
  using work = copy();
  const file = work.path("db", FILE);
  const { columns } = catalogOf(work.path("db")).tables[0].segments[0];
  const [whole] = layeredRows();
  const names = ["id", "k", "rank", "body", "marks", "seen"];
  for (const [column, entry] of columns.entries()) {
    for (const { id } of entry.layers ? blobsOf(entry) : []) {
      writeFileSync(file, BYTES);
      rmSync(work.path("new"), { recursive: true, force: true });
      const [{ bytes }] = sql(file, "SELECT bytes FROM blobs WHERE id = ?", id);
      bytes[0] ^= 1;
      sql(file, "UPDATE blobs SET bytes = ? WHERE id = ?", bytes, id);
      const [finding, ...others] = await verify(work.path("db"));
      assert.deepEqual(others, []);
      assert.match(finding.message, new RegExp(`Post.${names[column]} in rows .* its checksum`));
      const answer = await query(work.path("db"), READ_POSTS).catch((error) => error.code);
      if (answer !== "damaged") assert.deepEqual(answer, layeredRows());

      const { losses } = await recover(work.path("db"), work.path("new"));
      await assertSound(work.path("new"));
      const [saved] = await query(work.path("new"), READ_POSTS);
      // Links are shown by k.
      const lost = losses.length === 0
        ? {}
        : column === 1
        ? { k: 0, seen: 0 }
        : { [names[column]]: 0 };
      const exceptLost = (row) => ({ ...row, ...lost });
      assert.deepEqual(saved.map(exceptLost), whole.map(exceptLost));
      if (names[column] !== "body" || losses.some((line) => /older ones are back/.test(line))) {
        continue;
      }
      assert.ok(saved.every(({ body }, i) => body === null || body === whole[i].body));
    }
  }
});

test("a database stays in format 1 until a write needs more, and one that is undone does not", async () => {
  using work = scratch();
  const schema = "T (k: int @index, s: str, a: []int)";
  await using db = await openDatabase(work.dir, { schema, logLevel: "off" });
  await using other = await openDatabase(work.dir, { logLevel: "off" });
  const rows = (length: number) => Array.from({ length }, (_, k) => ({ k, s: `row ${k}` }));
  for (const length of [70_000, 3000, 1500, 1500]) await db.insert("T", rows(length));
  await db.run("UPDATE T {k < 1500} TO (s = 'changed')");
  await db.run("UPDATE T {k = 69000} TO (a = $a)", { a: [...Array(5000).keys()] });
  await db.run("UPDATE T {k = 69000} TO (a APPEND 1, a REMOVE 7)");
  await db.migrate(schema.replace("a:", "added: int, a:"));
  await db.vacuum();
  const append = (tx) => tx.runAll("UPDATE T {k = 69000} TO (a APPEND -1);".repeat(100));
  const undone = db.transaction((tx) => append(tx).then(() => Promise.reject(new Error("undone"))));
  await assert.rejects(undone, /undone/);
  assert.equal(formatOf(work.dir), 1);

  await other.run("GRAB T [COUNT]");
  await append(db);
  assert.equal(formatOf(work.dir), 2);
  assert.equal((await other.run("GRAB T [a] {k = 69000}"))[0].a.length, 5100);
});

test("a handle that is open when a newer ziq raises the format stops, and says why", async () => {
  using work = copy();
  await using db = await openDatabase(work.path("db"), { logLevel: "off" });
  await db.runAll(READ_POSTS);
  const head = `99 99 3 ${crc32("99 99 3").toString(16).padStart(8, "0")}`;
  sql(work.path("db", FILE), `UPDATE log SET body = ? WHERE sequence = ${HEAD}`, head);
  for (const script of ["GRAB Post {k = 1}", "ADD Post (k = -1)"]) {
    await assert.rejects(db.run(script), /has format version 3; this ziq reads 2/);
  }
});

// fixtures/format-1 was written by the first version of ziq. It is never regenerated: every later
// version must open it, and a new format adds a folder beside it.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { test } from "node:test";
import { crc32, inflateRawSync } from "node:zlib";
import { recover } from "../../lib/database/upkeep/recover.ts";
import { openDatabase } from "../../mod.ts";
import { ROOT, scratch } from "../support/cli.ts";
import { MIGRATED, READ_ALL, sampleRows } from "./sample.ts";
import { assertSound, FILE, query, run } from "./support.ts";

const BYTES = readFileSync(join(ROOT, "tests/reliability/fixtures/format-1", FILE));
const copy = () => scratch({ [`db/${FILE}`]: BYTES });

function inSqlite<T>(file: string, work: (sqlite: DatabaseSync) => T) {
  const sqlite = new DatabaseSync(file);
  try {
    return work(sqlite);
  } finally {
    sqlite.close();
  }
}

test("a database of format 1 opens whole, and can be written, vacuumed and recovered", async () => {
  using work = copy();
  await assertSound(work.path("db"));
  assert.deepEqual((await recover(work.path("db"), work.path("new"))).losses, []);
  assert.deepEqual(await query(work.path("new"), READ_ALL), sampleRows());
  await using db = await openDatabase(work.path("db"), { schema: MIGRATED });
  assert.deepEqual(await db.runAll(READ_ALL), sampleRows());
  await db.run("ADD Item (note = 'new') => added => DELETE Item {IN added}");
  await db.vacuum();
  assert.deepEqual(await db.runAll(READ_ALL), sampleRows());
  await assertSound(work.path("db"));
});

/** The pieces of a blob, read as docs/storage.md says: a vector's kind, then the tags of its arrays. */
function shapeOf(blob: Uint8Array) {
  const view = new DataView(blob.buffer, blob.byteOffset);
  let at = 0;
  const piece = (isArray: boolean) => {
    const [tag, count] = [view.getUint32(at, true), view.getUint32(at + 4, true)];
    at += 8 + (isArray ? Math.ceil(count * [0, 1, 2, 4, 1, 2, 4, 8, 8][tag] / 8) * 8 : 0);
    return tag;
  };
  const shapes = [];
  while (at < blob.length) {
    const kind = ["int", "float", "bool", "text", "uuid", "list"][piece(false)];
    const nulls = piece(true) === 0 ? [] : ["nulls"];
    const tags = Array.from({ length: kind === "text" ? 3 : 1 }, () => piece(true));
    shapes.push(`${kind} ${tags.join(" ")}`, ...nulls);
  }
  assert.equal(at, blob.length);
  return shapes;
}

test("it is laid out as documented, and uses every encoding, index and step", () => {
  using work = copy();
  const [log, blobs, [spare]] = inSqlite(
    work.path("db", FILE),
    (sqlite) =>
      ["log", "blobs", "spare"].map((table) => sqlite.prepare(`SELECT * FROM ${table}`).all()),
  );
  assert.equal(log.pop().body, `5 8 ${crc32("5 8").toString(16).padStart(8, "0")}`);
  for (const { sequence, checksum, body } of log) assert.equal(crc32(body, sequence), checksum);
  const packed = Buffer.from(spare.bytes);
  assert.equal(
    inflateRawSync(packed.subarray(16, 16 + packed.readUInt32LE(12))).toString(),
    log[0].body,
  );

  const [catalog, ...deltas] = log.map(({ body }) => JSON.parse(body));
  const used = new Set(deltas.flat().map(([kind]) => kind));
  for (const { deleted, columns } of catalog.tables.flatMap(({ segments }) => segments)) {
    if (deleted) used.add("deleted rows");
    for (const entry of columns) {
      used.add(entry === null ? "no blob" : `index: ${typeof entry.index}`);
      if (entry === null) continue;
      const { bytes } = blobs.find(({ id }) => id === entry.id);
      assert.deepEqual([bytes.length, crc32(bytes, entry.id)], [entry.size, entry.checksum]);
      for (const shape of shapeOf(bytes)) used.add(shape);
    }
  }
  assert.deepEqual(
    used,
    new Set([
      ...["insert", "update", "delete", "deleted rows", "no blob", "nulls"],
      ...["index: undefined", "index: string", "index: object"],
      ...["int 4", "int 5", "int 6", "int 7", "int 8", "float 7", "bool 1", "uuid 1", "list 3"],
      ...["text 3 1 0", "text 3 1 1", "text 3 1 2"],
    ]),
  );
});

test("a newer format is refused, and left as it is", async () => {
  using work = copy();
  const file = work.path("db", FILE);
  inSqlite(file, (sqlite) => {
    const { body } = sqlite.prepare("SELECT body FROM log WHERE sequence = 5").get();
    const newer = body.replace('"format":1', '"format":3');
    sqlite.prepare("UPDATE log SET body = ?, checksum = ? WHERE sequence = 5").run(
      newer,
      crc32(newer, 5),
    );
    sqlite.exec("PRAGMA secure_delete = ON; DELETE FROM spare; PRAGMA user_version = 3");
  });
  const before = readFileSync(file);
  for (const args of [["run", "ADD Unused (n = 1)"], ["db", "verify"], ["db", "recover", "new"]]) {
    const { status, stderr } = await run([...args, "--db", "db"], work.dir);
    assert.equal(status, 1);
    assert.match(stderr, /has format version 3; this ziq reads 2\n +open it with a newer ziq/);
  }
  assert.ok(readFileSync(file).equals(before));
});

// The directory as a Source, without the query engine.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fs from "node:fs";
import { test } from "node:test";
import { vectorOf } from "../../lib/columns/builder.ts";
import { startThreads } from "../../lib/database/threads.ts";
import { fingerprint } from "../../lib/sources/zippondb/directory/journal.ts";
import * as zippon from "../../lib/sources/zippondb/source.ts";
import { parseSchema } from "../../lib/ziql/schema/parser.ts";
import { printSchema } from "../../lib/ziql/schema/printer.ts";
import { scratch } from "../support/cli.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { decodeRows, encodeRow } from "./reference.ts";
import { contentsOf } from "./support.ts";

const SCHEMA = "Item (\n  n: int,\n  text: str,\n  next: Item,\n  all: []Item,\n)\n";
const TYPES = ["uuid", "int", "str", "uuid", "[]uuid"];
const id = (n) => `00000000-0000-0000-0000-${String(n).padStart(12, "0")}`;
const item = (n, text = "", next = 0, all = []) => [id(n), n, text, id(next), all.map(id)];
const file = (...rows) => Buffer.concat(rows.map((row) => encodeRow(TYPES, row)));

function directory(files, options = {}) {
  const data = Object.entries(files).map(([name, bytes]) => [`DATA/Item/${name}`, bytes]);
  const dir = scratch({ schema: SCHEMA, ...Object.fromEntries(data) });
  const source = zippon.openZipponSource(dir.dir, { parseSchema, printSchema, ...options });
  return {
    ...dir,
    source,
    names: () => fs.readdirSync(dir.path("DATA/Item")).sort(),
    stored: (number) => decodeRows(TYPES, fs.readFileSync(dir.path(`DATA/Item/${number}.zid`))),
    verify: () => zippon.verifyZipponDirectory(dir.dir, parseSchema),
    [Symbol.dispose]() {
      source.close();
      dir[Symbol.dispose]();
    },
  };
}

function columnOf(view, column) {
  const table = view.table("Item");
  const rows = Array.from({ length: table.rowCount }, (_, row) => row);
  return rows.filter((row) => !table.isDeleted(row)).map((row) => table.cell(column, row));
}

const { members } = parseSchema(SCHEMA).structs[0];
const insert = (...rows) => ({
  kind: "insert",
  struct: "Item",
  columns: members.map(({ type }, i) => vectorOf(type, rows.map((row) => row[i]))),
});
const update = (row, column, value) => ({
  kind: "update",
  struct: "Item",
  rows: Int32Array.of(row),
  columns: members.map(({ type }, i) => i === column ? vectorOf(type, [value]) : null),
});
const remove = (...rows) => ({ kind: "delete", struct: "Item", rows: Int32Array.from(rows) });

async function commit(source, ...changes) {
  using transaction = await source.write();
  for (const change of changes) transaction.apply(change);
  transaction.commit();
}

test("a snapshot outlives later commits, and a handle sees them", async () => {
  using threads = startThreads(2);
  using db = directory({ "0.zid": file(item(1, "a")), "1.zid": file(item(2, "b")) }, {
    threads,
    sharedFromBytes: 0,
  });
  const other = zippon.openZipponSource(db.dir, { parseSchema, printSchema });
  using before = db.source.read();
  await commit(other, update(0, 2, "A"), remove(1));
  other.close();
  assert.deepEqual(db.source.peek((view) => columnOf(view, 2)), ["A"]);
  await before.prepare("Item", [2]);
  assert.deepEqual(columnOf(before, 2), ["a", "b"]);
});

test("only written cells and their files change", async () => {
  using db = directory({ "0.zid": file(item(1, "a", 99, [99, 2])), "1.zid": file(item(2)) });
  const untouched = fs.statSync(db.path("DATA/Item/1.zid")).ino;
  fs.chmodSync(db.path("DATA/Item/0.zid"), 0o640);
  assert.deepEqual(db.source.peek((view) => [columnOf(view, 3), columnOf(view, 4)]), [
    [null, null],
    [[1], []],
  ]);
  await commit(db.source, update(0, 2, "longer"));
  assert.deepEqual(db.stored(0), [item(1, "longer", 99, [99, 2])]);
  assert.equal(fs.statSync(db.path("DATA/Item/0.zid")).mode & 0o777, 0o640);
  assert.equal(fs.statSync(db.path("DATA/Item/1.zid")).ino, untouched);
});

test("files roll over at 5 MiB, and their numbers get no gap", async () => {
  using db = directory({ "0.zid": file(item(1)), "2.zid": file(item(2)) });
  assert.match(db.verify()[0].message, /gap/);
  const big = (n) => [id(n), n, "x".repeat(3 * 2 ** 20), null, []];
  await commit(db.source, insert(big(3), big(4), big(5)));
  assert.deepEqual(db.names(), ["0.zid", "1.zid", "2.zid", "3.zid"]);
  assert.deepEqual([2, 3].map((number) => db.stored(number).map((row) => row[1])), [[2, 3, 4], [
    5,
  ]]);
  await commit(db.source, remove(0));
  assert.deepEqual([db.names().length, db.verify()], [4, []]);
  await commit(db.source, remove(0, 1, 2, 3));
  assert.deepEqual([db.names(), db.stored(0)], [["0.zid"], []]);
  await assert.rejects(
    commit(db.source, insert([id(9), 9, "x".repeat(2 ** 22), null, []])),
    /Item.text is too large/,
  );
});

test("a link to a deleted entity stays dead when its id is used again", async () => {
  using db = directory({ "0.zid": file(item(1, "", 2, [2, 1]), item(2)) });
  await commit(db.source, remove(1));
  await commit(db.source, insert([id(2), 2, "", 1, []]));
  assert.deepEqual(db.stored(0), [item(1, "", 0, [1]), item(2, "", 2)]);
});

test("random transactions, with savepoints and rollbacks, match a model", async () => {
  const random = new Random(SEED);
  const first = [1, 2, 3, 4, 5, 6].map((n) => item(n));
  const files = [0, 1, 2].map((i) => [`${i}.zid`, file(...first.slice(i * 2, i * 2 + 2))]);
  using db = directory(Object.fromEntries(files), { cacheBytes: 2000 });
  let model = first.map(([key, n, text]) => [key, n, text, null, []]);
  for (let round = 0; round < rounds(80); round++) {
    using transaction = await db.source.write();
    // Rows keep their numbers in a transaction, so a deleted one is left as null.
    let rows = structuredClone(model);
    for (let step = random.int(1, 5); step > 0; step--) {
      const [undo, saved] = [transaction.savepoint(), structuredClone(rows)];
      const live = rows.flatMap((row, i) => row ? [i] : []);
      const key = id(random.int(1, 16));
      const [row, column] = [random.pick(live), random.int(1, 4)];
      const values = [
        key,
        round,
        "é".repeat(step),
        random.pick([null, ...live]),
        live.slice(-step),
      ];
      if (!rows.some((other) => other?.[0] === key)) {
        transaction.apply(insert(values));
        rows.push(values);
      } else if (random.chance(0.4)) {
        transaction.apply(remove(row));
        rows[row] = null;
      } else transaction.apply(update(row, column, rows[row][column] = values[column]));
      if (random.chance(0.2)) [, rows] = [undo(), saved];
    }
    if (random.chance(0.1)) continue;
    transaction.commit();
    const kept = rows.filter(Boolean);
    const moved = (link) => rows[link] ? kept.indexOf(rows[link]) : null;
    model = kept.map(([key, n, text, next, all]) => [
      ...[key, n, text, moved(next)],
      all.map(moved).filter((link) => link !== null),
    ]);
    using view = db.source.read();
    members.forEach((_, i) => assert.deepEqual(columnOf(view, i), model.map((row) => row[i])));
  }
  assert.deepEqual(db.verify(), []);
});

test("writers take turns, time out, and can be cancelled", async () => {
  using db = directory({ "0.zid": file(item(1)) }, { lockTimeoutMs: 30 });
  {
    using _holder = await db.source.write();
    await assert.rejects(db.source.write(), { code: "busy" });
    await assert.rejects(db.source.write(AbortSignal.abort()), { code: "cancelled" });
  }
  using transaction = await db.source.write();
  transaction.apply(update(0, 1, 5));
  fs.appendFileSync(db.path("DATA/Item/0.zid"), file(item(2)));
  assert.throws(() => transaction.commit(), /another program changed/);
  assert.deepEqual(db.stored(0), [item(1), item(2)]);
});

/** The directory as a crash would leave it after `done` of a commit's three steps. */
function crashed(done) {
  const db = directory({ "0.zid": file(item(1)), "1.zid": file(item(2)), "2.zid": file(item(3)) });
  fs.mkdirSync(db.path(".ziq"));
  const steps = [0, 1, 2].map((n) => {
    const target = `DATA/Item/${n}.zid`;
    const step = {
      target,
      staged: n < 2 ? `${n}.staged` : null,
      before: fingerprint(db.path(target)),
    };
    if (n < 2) {
      fs.writeFileSync(db.path(n < done ? target : `.ziq/${step.staged}`), file(item(n + 10)));
    } else if (n < done) fs.rmSync(db.path(target));
    return step;
  });
  if (done >= 0) fs.writeFileSync(db.path(".ziq/journal"), JSON.stringify(steps));
  return db;
}

test("at every stage of a commit, a reader sees all of it or none, and a writer settles it", async () => {
  for (const done of [-1, 0, 1, 2, 3]) {
    using db = crashed(done);
    const expected = done < 0 ? [1, 2, 3] : [10, 11];
    const before = contentsOf(db.dir);
    assert.deepEqual(db.source.peek((view) => columnOf(view, 1)), expected);
    assert.deepEqual(db.verify().map(({ severity }) => severity), done < 0 ? [] : ["warning"]);
    assert.deepEqual(contentsOf(db.dir), before);
    await commit(db.source);
    assert.deepEqual(fs.readdirSync(db.path(".ziq")), ["lock"]);
    assert.deepEqual(db.names().map((name) => db.stored(parseInt(name))[0][1]), expected);
  }
});

test("a journal never overwrites later rows, or leaves the directory", async () => {
  using db = crashed(1);
  fs.appendFileSync(db.path("DATA/Item/1.zid"), file(item(7)));
  await assert.rejects(commit(db.source), /1.zid: an interrupted write cannot finish/);
  assert.deepEqual(db.stored(1), [item(2), item(7)]);
  for (const journal of ['[{"target":"DATA/../0.zid","staged":null}]', "[{"]) {
    fs.writeFileSync(db.path(".ziq/journal"), journal);
    await assert.rejects(commit(db.source), { code: "damaged" });
  }
});

test("verify names each kind of damage", () => {
  const messages = (files) => {
    using db = directory(files);
    return db.verify().map(({ severity, message }) => `${severity}: ${message}`).join("\n");
  };
  const good = file(item(1, "é"));
  assert.equal(messages({ "0.zid": good }), "");
  assert.match(messages({ "0.zid": good.subarray(0, -1) }), /^error: a row is cut off/);
  assert.match(
    messages({ "0.zid": Buffer.from(good).fill(0xe9, 24, 25) }),
    /Item.text is not UTF-8/,
  );
  assert.match(messages({ "0.zid": good, "1.zid": good }), /^error: more than one Item has the id/);
  assert.match(messages({ "0.zid": good, "0.zid.new": "x" }), /^error: .* unfinished rewrite/);
  assert.match(messages({ "0.zid": good, "notes": "x" }), /^error: this is not a data file/);
  assert.match(messages({}), /^error: this struct has no data file/);
});

test("rows that span files and segments are the same with threads and without", async () => {
  const files = [0, 1, 2, 3].map((part) => {
    const bytes = Buffer.concat(Array(40_000).fill(file(item(1, "x".repeat(200)))));
    for (let i = 0; i < 40_000; i++) bytes.writeInt32LE(part * 40_000 + i, i * 248 + 16);
    return [`${part * 5}.zid`, bytes];
  });
  for (const count of [1, 2]) {
    using threads = startThreads(count);
    using db = directory(Object.fromEntries(files), { threads, sharedFromBytes: 0 });
    using view = db.source.read();
    await view.prepare("Item", [1]);
    const values = columnOf(view, 1);
    assert.ok(values.length === 160_000 && values.every((value, row) => value === row));
  }
});

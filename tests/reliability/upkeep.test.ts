// verify, backup, restore and recover.
import assert from "node:assert/strict";
import {
  chmodSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { test } from "node:test";
import { vectorOf } from "../../lib/columns/builder.ts";
import { recover } from "../../lib/database/upkeep/recover.ts";
import { restore } from "../../lib/database/upkeep/restore.ts";
import { verify } from "../../lib/database/upkeep/verify.ts";
import { openNativeSource } from "../../lib/sources/native/directory.ts";
import { openDatabase } from "../../mod.ts";
import { scratch } from "../support/cli.ts";
import { assertSound, FILE, filesIn, query, run, runOk } from "./support.ts";

const SCHEMA = "T (k: int @unique, s: str @required, to: T)";
const READ = "GRAB T [k, s, to [k]]";
const HEAD = Number.MAX_SAFE_INTEGER;
const plain = (k: number) => ({ k, s: `s${k}`, to: null });
const STORED = [0, 1, 2, 3, 4, 5, 6, 7].map(plain);

/** Eight rows in two segments as commit 2, then a commit of the delta for each statement. */
async function build(directory: string, ...statements: string[]) {
  {
    await using db = await openDatabase(directory, {
      schema: SCHEMA,
      segmentRows: 4,
      deltaRows: 0,
    });
    await db.insert("T", STORED);
  }
  for (const statement of statements) await query(directory, statement);
}

/** Damages one stored thing exactly. `$k` is the blob of that column in the first segment. */
function tamper(directory: string, sql: string) {
  const sqlite = new DatabaseSync(join(directory, FILE));
  const [{ body }] = sqlite.prepare("SELECT body FROM log LIMIT 1").all();
  const { columns: [id, k, s], deleted } = JSON.parse(body).tables[0].segments[0];
  const ids = { id, k, s, deleted };
  sqlite.exec(sql.replace(/\$(\w+)/g, (_, name) => ids[name].id));
  sqlite.close();
}

const messages = async (path: string) => (await verify(path)).map(({ message }) => message);

async function recovered(work) {
  const { losses } = await recover(work.path("db"), work.path("new"));
  await assertSound(work.path("new"));
  return { losses, rows: (await query(work.path("new"), READ))[0] };
}

test("the commands take a database through damage and back", async () => {
  using work = scratch();
  const ziq = (...args: string[]) => run([...args, "--db", "db"], work.dir);
  await build(work.path("db"));
  assert.deepEqual(await ziq("db", "verify"), {
    status: 0,
    signal: null,
    stdout: "db: ok\n",
    stderr: "",
  });
  const backup = (await ziq("db", "backup")).stdout.trim();
  assert.match(backup, /^db.BACKUP.ziq-\d{8}T[\d.]+Z\.db$/);

  tamper(work.path("db"), "UPDATE blobs SET bytes = zeroblob(length(bytes)) WHERE id = $s");
  const damaged = readFileSync(work.path("db", FILE));
  const verified = await ziq("db", "verify");
  assert.equal(verified.status, 1);
  assert.match(verified.stderr, /error: T\.s in rows 1 to 4 is missing or fails its checksum/);
  const saved = await ziq("db", "recover", "new", "--strict");
  assert.equal(saved.status, 1);
  assert.match(
    saved.stderr,
    /warning: T\.s in rows 1 to 4 is lost\n.*drops @required\nRecovered 8 rows/,
  );
  assert.deepEqual(await query(work.path("new"), READ), [
    STORED.map((row) => row.k < 4 ? { ...row, s: null } : row),
  ]);

  const restored = await ziq("db", "restore", backup);
  assert.deepEqual(readFileSync(work.path(/kept as (.*)\.\n/.exec(restored.stderr)[1])), damaged);
  assert.deepEqual(await query(work.path("db"), READ), [STORED]);
});

test("either copy of the catalog is enough, and the next fold renews the other", async () => {
  for (
    const [sql, message] of [
      [
        "UPDATE log SET body = body || ' ' WHERE sequence = 2",
        /^the catalog .* second copy is used/,
      ],
      ["UPDATE spare SET bytes = zeroblob(65536)", /^the second copy of the catalog/],
    ] as const
  ) {
    using work = scratch();
    await build(work.path("db"), "DELETE T {k = 7}");
    tamper(work.path("db"), sql);
    assert.match((await messages(work.path("db"))).join(), message);
    assert.deepEqual(await recovered(work), { losses: [], rows: STORED.slice(0, 7) });
    await using db = await openDatabase(work.path("db"));
    assert.deepEqual(await db.run(READ), STORED.slice(0, 7));
    await db.vacuum();
    await assertSound(work.path("db"));
  }
});

test("recovery goes on past a lost commit, with links to its rows null and every other link right", async () => {
  using work = scratch();
  await build(
    work.path("db"),
    "ADD T (k = 8, s = 's8') => DELETE T {k = 0}",
    "ADD T (k = 9, s = 's9', to = {k = 8}) (k = 0, s = 'again')",
    "UPDATE T {k = 1} TO (to = {k = 9}) => DELETE T {k = 8}",
  );
  tamper(work.path("db"), "DELETE FROM log WHERE sequence = 3");
  await assert.rejects(query(work.path("db"), READ), /commit 3 is missing/);
  assert.deepEqual(await recovered(work), {
    losses: [
      "commit 3 is lost",
      "T.k is unique, but a value is shared by 2 rows, so the new schema drops @unique",
    ],
    rows: [...STORED.with(1, { ...plain(1), to: { k: 9 } }), plain(9), { ...plain(0), s: "again" }],
  });
});

test("a lost head, lost ids, a lost segment and a lost list of deletions are each reported", async () => {
  const cases = [
    [
      `UPDATE log SET body = '' WHERE sequence = ${HEAD}`,
      [1, 7],
      "the head of the log is lost, and with it any commit after commit 3",
    ],
    [
      "DELETE FROM blobs WHERE id = $id",
      [1, 7],
      "T.id in rows 1 to 4 is lost",
      "3 T rows got a new id",
    ],
    ["DELETE FROM blobs WHERE id <= $s + 1", [4, 7], "T rows 1 to 4 are lost"],
    [
      "DELETE FROM blobs WHERE id = $deleted",
      [0, 7],
      "the list of deleted T rows from row 1 is lost, so those rows are back",
    ],
  ] as const;
  for (const [sql, [from, to], ...losses] of cases) {
    using work = scratch();
    await build(work.path("db"));
    await query(work.path("db"), "DELETE T {k = 0}", { deltaRows: 0 });
    tamper(work.path("db"), `PRAGMA secure_delete = ON; ${sql}`);
    assert.notDeepEqual(await messages(work.path("db")), []);
    assert.deepEqual(await recovered(work), { losses, rows: STORED.slice(from, to + 1) });
  }
});

test("a large database cut in half gives back its first rows", async () => {
  using work = scratch();
  {
    await using db = await openDatabase(work.path("db"), { schema: SCHEMA, segmentRows: 128 });
    await db.insert("T", Array.from({ length: 20_000 }, (_, k) => plain(k)));
  }
  truncateSync(work.path("db", FILE), statSync(work.path("db", FILE)).size >> 1);
  assert.equal((await messages(work.path("db")))[0], "the file is cut off");
  const { losses, rows } = await recovered(work);
  assert.deepEqual(rows.slice(0, 6000), Array.from({ length: 6000 }, (_, k) => plain(k)));
  assert.ok(losses.includes("T rows 19969 to 20000 are lost"));
});

test("recovery reads commits that are still in the write-ahead log, and leaves open handles safe", async () => {
  using work = scratch();
  await build(work.path("db"));
  await using db = await openDatabase(work.path("db"));
  await db.run("ADD T (k = 8, s = 's8')");
  assert.deepEqual(await recovered(work), { losses: [], rows: [...STORED, plain(8)] });
  // Had this process lost its lock, the other would take itself for the last and remove the log.
  await runOk(["run", "GRAB T [COUNT]", "--db", work.path("db")]);
  assert.ok(existsSync(work.path("db", `${FILE}-wal`)));
});

test("verify finds rows that break the schema although their checksums hold", async () => {
  using work = scratch();
  await build(work.dir);
  const source = openNativeSource(work.dir);
  {
    using transaction = await source.write();
    const columns = transaction.schema.structs[0].members.map(({ type }, column) =>
      column === 0 ? null : vectorOf(type, [[1, null, 99][column - 1]])
    );
    transaction.apply({ kind: "update", struct: "T", rows: Int32Array.of(0), columns });
    transaction.commit();
  }
  source.close();
  assert.deepEqual(await messages(work.dir), [
    "T.k is unique, but a value is shared by 2 rows",
    "T.s is required, but is null in 1 row",
    "T.to points past the end of its struct in 1 row",
  ]);
});

test("a backup never overwrites, and is as private as its database", async () => {
  using work = scratch({ "notes.txt": "mine" });
  await build(work.path("db"));
  chmodSync(work.path("db", FILE), 0o600);
  await using db = await openDatabase(work.path("db"));
  await assert.rejects(db.backup(work.path("notes.txt")), { code: "conflict" });
  assert.equal(readFileSync(work.path("notes.txt"), "utf8"), "mine");
  const paths = await Promise.all([db.backup(), db.backup(), db.backup(work.path("a/b") + "/")]);
  assert.deepEqual(paths.map((path) => statSync(path).mode & 0o777), [0o600, 0o600, 0o600]);
  assert.equal(readdirSync(work.path("a/b")).length, 1);
});

test("restore keeps what it replaces, and refuses what is not a sound backup", async () => {
  using work = scratch({ "notes.txt": "mine", "empty.db": "" });
  await build(work.path("db"), "DELETE T {k > 1}");
  await build(work.path("other"));
  const { kept } = await restore(work.path("db"), work.path("other"));
  assert.deepEqual(await query(work.path("db"), READ), [STORED]);
  await restore(work.path("db"), kept);
  assert.deepEqual(await query(work.path("db"), READ), [STORED.slice(0, 2)]);

  tamper(work.path("other"), "DELETE FROM blobs WHERE id = $k");
  const before = filesIn(work.dir);
  for (const name of ["other", "notes.txt", "empty.db"]) {
    await assert.rejects(
      restore(work.path("db"), work.path(name)),
      /cannot restore a damaged backup/,
    );
  }
  await assert.rejects(restore(work.path("db"), work.path("none")), { code: "not-found" });
  assert.deepEqual(filesIn(work.dir), before);
});

test("restore brings back a database whose file is gone, with or without a stray log", async () => {
  for (const stray of [false, true]) {
    using work = scratch();
    await build(work.path("db"));
    await build(work.path("other"));
    await using db = await openDatabase(work.path("db"));
    await db.run("DELETE T {}");
    const log = readFileSync(work.path("db", `${FILE}-wal`));
    await db.close();
    rmSync(work.path("db", FILE));
    if (stray) writeFileSync(work.path("db", `${FILE}-wal`), log);
    await assert.rejects(verify(work.path("db")), { code: "not-found" });
    await restore(work.path("db"), work.path("other"));
    assert.deepEqual(readdirSync(work.path("db/DATA")), ["ziq.db"]);
    assert.deepEqual(await query(work.path("db"), READ), [STORED]);
  }
});

test("a damaged database is not swapped under a process that has it open", async () => {
  using work = scratch();
  await build(work.path("db"));
  await build(work.path("other"));
  tamper(work.path("db"), "DELETE FROM blobs WHERE id = $s");
  await using _db = await openDatabase(work.path("db"));
  const { status, stderr } = await run(["db", "restore", "other", "--db", "db"], work.dir);
  assert.equal(status, 1);
  assert.match(stderr, /damaged database that is in use/);
});

test("a ZipponDB directory is verified, backed up and restored too", async () => {
  using work = scratch({ "schema": "T (n: int,)", "DATA/T/0.zid": "" });
  await using db = await openDatabase(work.dir);
  await db.run("ADD T (n = 1)");
  const [rows, backup] = [await db.run("GRAB T"), await db.backup()];
  await db.run("UPDATE T {} TO (n = 2)");
  await restore(work.dir, backup);
  assert.deepEqual([await db.run("GRAB T"), await verify(work.dir)], [rows, []]);
  truncateSync(work.path("DATA/T/0.zid"), 9);
  assert.equal((await run(["db", "verify", work.dir])).status, 1);
});

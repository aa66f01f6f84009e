// The files of a database are removed or replaced under a handle, or damaged after a crash.
import assert from "node:assert/strict";
import {
  cpSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { openDatabase } from "../../mod.ts";
import { startServer } from "../server/support.ts";
import { scratch, ZIQ } from "../support/cli.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { assertSound, FILE, PAGE, query, run, runOk, start } from "./support.ts";

const SCHEMA = "T (n: int)";
const DISPLACED = { code: "conflict", reason: /replaced or removed while it was open/ };
const numbers = async (path: string) => (await query(path, "GRAB T [n]"))[0].map(({ n }) => n);
const remove = (...suffixes: string[]) => (dir: string) =>
  suffixes.forEach((suffix) => rmSync(`${dir}/${FILE}${suffix}`));

/** What is done to a database that holds the row 1, and where which rows are to be found afterwards. */
const MISHAPS = {
  "the directory is deleted": [(dir) => rmSync(dir, { recursive: true }), {}],
  "the directory is moved": [(dir) => renameSync(dir, `${dir}2`), { db2: [1] }],
  "the directory is replaced": [async (dir) => {
    renameSync(dir, `${dir}2`);
    await query(dir, "ADD T (n = 9)", { schema: SCHEMA });
  }, { db: [9], db2: [1] }],
  "a file takes the directory's name": [(dir) => {
    renameSync(dir, `${dir}2`);
    writeFileSync(dir, "");
  }, { db2: [1] }],
  "the file is deleted": [remove(""), {}],
  "the -wal is deleted": [remove("-wal"), { db: [1] }],
  "the -shm is deleted": [remove("-shm"), { db: [1] }],
  "both are deleted": [remove("-wal", "-shm"), { db: [1] }],
  "both are deleted, and another process reads": [async (dir) => {
    remove("-wal", "-shm")(dir);
    await runOk(["run", "GRAB T", "--db", dir]);
  }, { db: [1] }],
  "the -shm is deleted, and another process writes": [async (dir) => {
    remove("-shm")(dir);
    await runOk(["run", "ADD T (n = 9)", "--db", dir]);
  }, { db: [1, 9] }],
  // The row 1 was only in the log, which the other process never saw.
  "both are deleted, and another process writes": [async (dir) => {
    remove("-wal", "-shm")(dir);
    await runOk(["run", "ADD T (n = 9)", "--db", dir]);
  }, { db: [9] }],
};

const NEXT = {
  write: (db, mishap) => mishap().then(() => db.run("ADD T (n = 2)")),
  read: (db, mishap) => mishap().then(() => db.run("GRAB T")),
  lookup: (db, mishap, id) => mishap().then(() => db.run("GRAB T {id = $id}", { id })),
  commit: (db, mishap) => db.transaction((tx) => tx.run("ADD T (n = 2)").then(mishap)),
  close: undefined,
};

for (const [name, [mishap, expected]] of Object.entries(MISHAPS)) {
  test(`when ${name}, the next call is an error and no more is lost`, async () => {
    for (const [step, call] of Object.entries(NEXT)) {
      using work = scratch();
      await using db = await openDatabase(work.path("db"), { schema: SCHEMA, logLevel: "off" });
      const [id] = await db.run("ADD T (n = 1)");
      const happen = async () => await mishap(work.path("db"));
      if (call === undefined) await happen();
      else {
        await assert.rejects(call(db, happen, id), DISPLACED, step);
        await assert.rejects(db.run("GRAB T"), DISPLACED, step);
      }
      await db.close();
      for (const [dir, rows] of Object.entries(expected)) {
        assert.deepEqual(await numbers(work.path(dir)), rows, step);
        await assertSound(work.path(dir));
      }
    }
  });
}

test("a handle whose empty -wal was deleted does not undo what another process wrote", async () => {
  using work = scratch();
  await query(work.dir, "ADD T (n = 1)", { schema: SCHEMA });
  const db = await openDatabase(work.dir);
  remove("-wal")(work.dir);
  await assert.rejects(openDatabase(work.dir), /has that file open already/);
  await runOk(["run", "ADD T (n = 9)", "--db", work.dir]);
  await db.close();
  assert.deepEqual(await numbers(work.dir), [1, 9]);
});

test("a ZipponDB transaction whose directory is deleted or replaced is an error", async () => {
  for (const isReplaced of [false, true]) {
    using work = scratch({ "db/schema": "T (n: int,)", "db/DATA/T/0.zid": "" });
    cpSync(work.path("db"), work.path("new"), { recursive: true });
    await using db = await openDatabase(work.path("db"));
    await assert.rejects(
      db.transaction(async (tx) => {
        await tx.run("ADD T (n = 1)");
        rmSync(work.path("db"), { recursive: true });
        if (isReplaced) renameSync(work.path("new"), work.path("db"));
      }),
      { name: "ZiqError" },
    );
    if (isReplaced) assert.deepEqual(await numbers(work.path("db")), []);
    else await assert.rejects(db.run("GRAB T"), { name: "ZiqError" });
  }
});

test("a server whose directory was replaced is unhealthy until it is put back", async () => {
  using work = scratch();
  for (const name of ["old", "new"]) await query(work.path(name), "ADD T ()", { schema: SCHEMA });
  const point = (name: string) => {
    rmSync(work.path("db"), { force: true });
    symlinkSync(work.path(name), work.path("db"));
    return sleep(2);
  };
  await point("old");
  await using server = await startServer(["--db", work.path("db")]);
  const id = (await server.query("ADD T ()")).json.results[0][0];
  const answers = async () => [
    await server.send("/health", { token: "" }),
    await server.send("/schema"),
    await server.send("/metrics"),
    await server.query("GRAB T"),
    await server.query("GRAB T {id = $id}", { params: { id } }),
    await server.query("ADD T ()"),
  ];
  await point("new");
  for (const { status, json, text } of await answers()) {
    assert.equal(status, 503);
    assert.match(json.error.message, DISPLACED.reason);
    assert.ok(!text.includes(work.dir));
  }
  await point("old");
  for (const { status } of await answers()) assert.equal(status, 200);
});

const COMMITS = 12;
const LOST = /ziq\.db-wal: .*latest commits may be lost/;

/** Leaves in `crashed` the files as they are while a process has the database open. */
async function crash(work) {
  await using db = await openDatabase(work.path("live"), { schema: SCHEMA });
  for (let n = 0; n < COMMITS; n++) await db.run("ADD T (n = $n)", { n });
  // Copying them in this process would drop its locks.
  assert.equal((await start(["cp", "-r", "live", "crashed"], work.dir).done).status, 0);
}

test("a log that a crash left gives every commit, or else a warning", async () => {
  using work = scratch();
  await crash(work);
  const log = readFileSync(work.path("crashed", `${FILE}-wal`));
  const random = new Random(SEED);
  const flip = (at: number) => log.map((byte, i) => i === at ? byte ^ 0x10 : byte);
  const lastFrame = log.length - PAGE - 24;
  /** The log, and whether its damage shows without the `-shm`. */
  const cases = [
    [log, true],
    [undefined, false],
    [log.subarray(0, 0), false],
    ...[0, 16, 28, 40, log.length - 1].map((at) => [flip(at), true]),
    [flip(lastFrame + 8), false],
    ...Array.from({ length: rounds(6) }, () => [
      [flip(random.int(0, lastFrame - 1)), true],
      [log.subarray(0, random.int(0, log.length - 1)), false],
      [Buffer.from(log).fill(0, 32, random.int(64, lastFrame)), true],
    ]).flat(),
  ];
  for (const [index, [bytes, showsAlone]] of cases.entries()) {
    for (const hasIndex of showsAlone ? [true, false] : [true]) {
      const dir = work.path(`${index}-${hasIndex}`);
      cpSync(work.path("crashed"), dir, { recursive: true });
      remove("-wal", ...hasIndex ? [] : ["-shm"])(dir);
      if (bytes !== undefined) writeFileSync(`${dir}/${FILE}-wal`, bytes);
      await using db = await openDatabase(dir);
      const isWhole = (await db.run("GRAB T")).length === COMMITS;
      assert.deepEqual([isWhole, db.warnings.length], index === 0 ? [true, 0] : [false, 1], dir);
    }
  }
});

test("a last write that the crash tore is no damage", async () => {
  using work = scratch();
  await crash(work);
  const path = work.path("crashed", `${FILE}-wal`);
  const log = readFileSync(path);
  writeFileSync(path, Buffer.concat([log, log.subarray(-PAGE - 24, -PAGE), Buffer.alloc(PAGE)]));
  await using db = await openDatabase(work.path("crashed"));
  assert.deepEqual([(await db.run("GRAB T")).length, db.warnings], [COMMITS, []]);
});

test("commands warn of a damaged log, and LOG/ keeps the warning", async () => {
  using work = scratch();
  await crash(work);
  truncateSync(work.path("crashed", `${FILE}-wal`), 3 * PAGE);
  mkdirSync(work.path("copies"));
  const commands = [["run", "GRAB T"], ["db", "verify"], ["db", "recover", "saved"], [
    "db",
    "restore",
    "live",
  ]];
  for (const [index, words] of commands.entries()) {
    cpSync(work.path("crashed"), work.path(`copies/${index}`), { recursive: true });
    const { status, stderr } = await run([...words, "--db", `copies/${index}`], work.dir);
    assert.equal(status, 0, stderr);
    assert.match(stderr, index === 2 ? /warning: .*commits may be lost/ : LOST);
  }
  assert.match(readFileSync(work.path("copies/0/LOG/ziq.log"), "utf8"), /commits may be lost/);
});

test("the log of a live writer is never taken for a damaged one", async () => {
  using work = scratch({ script: "ADD T (n = 1);\n".repeat(rounds(1500)) });
  await query(work.path("db"), "GRAB T", { schema: SCHEMA });
  let isDone = false;
  const writer = start([...ZIQ, "run", "-f", "script", "--db", "db"], work.dir).done
    .finally(() => isDone = true);
  while (!isDone) {
    await using db = await openDatabase(work.path("db"), { logLevel: "off" });
    assert.deepEqual(db.warnings, []);
    await sleep(1);
  }
  assert.deepEqual([(await writer).status, (await writer).stderr], [0, ""]);
});

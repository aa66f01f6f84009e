// A full disk, a limit on file size, and a read-only folder.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import {
  chmodSync,
  cpSync,
  mkdirSync,
  readdirSync,
  rmSync,
  statfsSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { openDatabase } from "../../mod.ts";
import { scratch, ZIQ } from "../support/cli.ts";
import { type Need, program, testWith } from "../support/outside.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { acknowledged, type Job, JOBS, progressOf } from "./jobs.ts";
import { smallDisk, TMPFS } from "./small_disk.ts";
import { assertSound, filesIn, query, start } from "./support.ts";

const IS_ROOT = process.getuid?.() === 0;
const PRLIMIT = program("prlimit");
/** Root gives up only its right to ignore permissions: another user might not reach the runtime. */
const UNPRIVILEGED = IS_ROOT
  ? ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
  : [];
const PERMISSIONS = permissions();

function permissions(): Need {
  using work = scratch();
  using _protection = readOnly(work.dir);
  const [command, ...args] = [...UNPRIVILEGED, "sh", "-c", "test ! -w ."];
  const found = spawnSync(command, args, { cwd: work.dir }).status === 0;
  return { path: "", found, message: "permissions do not bind root without setpriv", isTool: true };
}

/** Vacuum is two commits, so it may fail after the first. */
function assertWhole(job: Job, result, progress: number, cause: RegExp) {
  if (result.status !== 0) {
    assert.equal(result.status, 1, `${result.signal} ${result.stderr}`);
    assert.match(result.stderr, cause);
    assert.doesNotMatch(result.stderr, /internal error|^\s+at /m);
  }
  if (job.name !== "vacuum") assert.equal(progress, acknowledged(job, result), result.stderr);
}

function assertNoLitter(dir: string) {
  assert.deepEqual([...filesIn(dir).keys()].filter((name) => /\.tmp$|\.unfinished/.test(name)), []);
}

/** Runs each job with little room, and then with more and more. */
async function withLittleRoom(job: Job, random: Random, attempt) {
  using work = scratch();
  mkdirSync(work.path("fresh"));
  await job.prepare(work.path("fresh"));
  for (let round = 0; round < rounds(1); round++) {
    const room = round === 0 ? random.int(0, 12_000) : Math.floor(2 ** (12 + random.next() * 10));
    const dir = work.path(`run${round}`);
    await attempt(work.path("fresh"), dir, room, async (result, cause: RegExp) => {
      assert.ok(round > 0 || result.status !== 0, "it needed no room");
      assertWhole(job, result, await progressOf(job, dir, work.path("copy")), cause);
      assertNoLitter(dir);
    });
    rmSync(dir, { recursive: true });
  }
}

for (const [index, job] of JOBS.entries()) {
  testWith(
    [TMPFS],
    `${job.name}: a full disk is a clear error, and the old state is whole`,
    () =>
      withLittleRoom(job, new Random(SEED * 100 + index), async (fresh, dir, room, check) => {
        using _disk = smallDisk(dir);
        cpSync(fresh, dir, { recursive: true });
        const { bavail, bsize } = statfsSync(dir);
        writeFileSync(join(dir, "ballast"), new Uint8Array(Math.max(0, bavail * bsize - room)));
        const result = await start(job.command, dir).done;
        rmSync(join(dir, "ballast"));
        await check(result, /full/);
      }),
  );

  testWith(
    [PRLIMIT],
    `${job.name}: so is a limit on file size`,
    () =>
      withLittleRoom(job, new Random(SEED * 200 + index), async (fresh, dir, room, check) => {
        cpSync(fresh, dir, { recursive: true });
        // Deno, unlike Bun, lets the signal end the process unless it is ignored from the start.
        const limited = [
          "sh",
          "-c",
          'trap "" XFSZ; exec "$@"',
          "sh",
          PRLIMIT.path,
          `--fsize=${room}`,
        ];
        await check(await start([...limited, ...job.command], dir).done, /size limit/);
      }),
  );

  testWith(
    [PERMISSIONS],
    `${job.name}: so is a read-only folder`,
    async () => {
      using work = scratch();
      await job.prepare(work.dir);
      const before = filesIn(work.dir);
      using _protection = readOnly(work.dir);
      const result = await start([...UNPRIVILEGED, ...job.command], work.dir).done;
      assert.equal(result.status, 1);
      assertWhole(job, result, 0, /read-only|permission/);
      assert.deepEqual(filesIn(work.dir), before);
    },
  );
}

function readOnly(dir: string) {
  const entries = readdirSync(dir, { recursive: true }).map((name) => join(dir, name));
  const setMode = (mode: number) => [dir, ...entries].forEach((path) => chmodSync(path, mode));
  setMode(0o555);
  return { [Symbol.dispose]: () => setMode(0o755) };
}

testWith(
  [PERMISSIONS],
  "a database in a read-only folder can be read and verified",
  async () => {
    using work = scratch();
    await query(work.path("a?b"), "ADD T (n = 7)", { schema: "T (n: int)" });
    using _protection = readOnly(work.dir);
    const output = async (...args: string[]) =>
      (await start([...UNPRIVILEGED, ...ZIQ, ...args, "--db", "a?b"], work.dir).done).stdout;
    assert.equal(await output("run", "GRAB T [n]"), '[{"n":7}]\n');
    assert.equal(await output("db", "verify"), "a?b: ok\n");
  },
);

testWith([TMPFS], "a transaction that goes on after the disk filled up cannot commit", async () => {
  using work = scratch();
  using _disk = smallDisk(work.path("disk"));
  const directory = work.path("disk/db");
  await using db = await openDatabase(directory, {
    schema: "T (s: str)",
    segmentRows: 4,
    deltaRows: 0,
  });
  await db.run("ADD T (s = 'first')");
  // More than a transaction keeps in memory, so it reaches the disk before the commit.
  const large = Array.from({ length: 40 }, (_, i) => ({ s: `${i}`.padEnd(2 ** 20) }));
  await assert.rejects(
    db.transaction(async (tx) => {
      await assert.rejects(tx.insert("T", large), /the disk is full/);
      await tx.run("ADD T (s = 'second')");
    }),
    /rolled back/,
  );
  await db.run("ADD T (s = 'third')");
  await assertSound(directory);
  assert.deepEqual(await query(directory, "GRAB T [s]"), [[{ s: "first" }, { s: "third" }]]);
});

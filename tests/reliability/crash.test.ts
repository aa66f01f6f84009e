// SIGKILL at random moments. Each run starts on whatever the one before left behind.
import assert from "node:assert/strict";
import { cpSync, mkdirSync, readdirSync, rmSync, watch } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { scratch } from "../support/cli.ts";
import { program } from "../support/outside.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { acknowledged, type Job, JOBS, progressOf } from "./jobs.ts";
import { start } from "./support.ts";

const STRACE = program("strace");
/** Calls to die on entering, and how many of them a run may get past first. */
const CALLS = [["/sync$", 12], ["/^(rename|link)", 2], ["/^unlink", 4], ["pwrite64", 150]] as const;

/** Starting up writes nothing, so the clock starts at the first change to any file. */
async function killAfter(job: Job, dir: string, milliseconds: number, fromStart?: number) {
  const folders = readdirSync(dir, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isDirectory()).map((entry) => join(entry.parentPath, entry.name));
  let timer;
  const watchers = [dir, ...folders].map((folder) =>
    watch(folder, () => timer ??= setTimeout(() => child.kill("SIGKILL"), milliseconds))
      .on("error", () => {})
  );
  const { child, done } = start(job.command, dir);
  if (fromStart !== undefined) timer = setTimeout(() => child.kill("SIGKILL"), fromStart);
  const result = await done;
  for (const watcher of watchers) watcher.close();
  clearTimeout(timer);
  return result;
}

/** A timer seldom lands between two calls that follow each other closely. */
function killAtCall(job: Job, dir: string, random: Random) {
  const [calls, most] = random.pick(CALLS);
  const inject = `inject=${calls}:signal=KILL:when=${random.int(1, most)}`;
  return start([
    STRACE.path,
    "-f",
    "-o",
    "/dev/null",
    "-e",
    `trace=${calls}`,
    "-e",
    inject,
    ...job.command,
  ], dir).done;
}

for (const [index, job] of JOBS.entries()) {
  test(`${job.name}: after SIGKILL all that was acknowledged is there, and nothing partial`, async () => {
    const random = new Random(SEED * 100 + index);
    using work = scratch();
    const [fresh, dir] = [work.path("fresh"), work.path("run")];
    mkdirSync(fresh);
    await job.prepare(fresh);
    let [kills, afterCommit, stored, window, lastMs] = [0, 0, Infinity, 60, 0];
    for (let runs = 0; kills < rounds(1); runs++) {
      assert.ok(runs < 30 + 10 * kills, "the job always ends before it is killed");
      if (stored >= (job.steps ?? 0) * 3 + 1) {
        rmSync(dir, { recursive: true, force: true });
        cpSync(fresh, dir, { recursive: true });
        stored = 0;
      }
      // On a busy machine the news of a change can come too late, and then the clock starts with the job.
      const fromStart = runs > 8 + 5 * kills ? lastMs * (0.5 + random.next() / 2) : undefined;
      const started = performance.now();
      const traced = STRACE.found && kills % 3 === 2 && random.chance(0.8);
      const result = await (traced
        ? killAtCall(job, dir, random)
        : killAfter(job, dir, random.next() * window, fromStart));
      lastMs = performance.now() - started;
      const killed = result.signal === "SIGKILL";
      if (!killed) {
        assert.equal(result.status, 0, result.stderr);
      }
      // This spreads the moments over the whole of the job, however fast the machine is.
      if (!traced) {
        window *= killed ? 1.15 : 0.6;
      }
      const unacknowledged = await progressOf(job, dir, work.path("copy")) - stored -
        acknowledged(job, result);
      assert.ok(
        unacknowledged >= 0 && unacknowledged <= (killed ? job.together ?? 1 : 0),
        `${unacknowledged} steps astray`,
      );
      stored += acknowledged(job, result) + unacknowledged;
      kills += Number(killed);
      afterCommit += unacknowledged;
    }
    if (rounds(1) > 1) {
      console.log(`${job.name}: ${kills} kills, ${afterCommit} between a commit and its report`);
    }
  });
}

// Bytes written in step with the job, which no load on the machine changes. bench/ has the times.
import assert from "node:assert/strict";
import { statSync } from "node:fs";
import { join } from "node:path";
import { ROOT, RUNTIME, scratch } from "../support/cli.ts";
import { testWith } from "../support/outside.ts";
import { assertSound, FILE, PROC, start } from "./support.ts";

/** The megabytes that a task of the benchmark writes, in a process of its own, and leaves. */
async function costOf(task: string, size: number) {
  using work = scratch();
  const probe = [join(ROOT, "bench/probe.ts"), "growth", work.dir, task, `${size}`];
  const { status, stdout, stderr } = await start([...RUNTIME, ...probe]).done;
  assert.equal(status, 0, stderr);
  await assertSound(work.dir);
  return { written: JSON.parse(stdout).written.ms, file: statSync(work.path(FILE)).size / 1e6 };
}

const SIZES = {
  "Single ADDs of 50 KB": 600,
  "Scattered updates in one transaction": 200_000,
  "APPENDs to one link array": 3000,
};

for (const [task, size] of Object.entries(SIZES)) {
  testWith([PROC], `ten times the size writes at most 12 times the bytes: ${task}`, async () => {
    const [small, large] = [await costOf(task, size / 10), await costOf(task, size)];
    const figures = JSON.stringify({ small, large });
    assert.ok(small.written > 0, figures);
    assert.ok(large.written <= 12 * small.written, figures);
    assert.ok(large.file <= 12 * small.file, figures);
  });
}

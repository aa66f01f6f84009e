// The writers' lock of a datastor file, where process ids mean nothing.
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, utimesSync } from "node:fs";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { Table, zig } from "../../mod.ts";
import { ROOT, RUNTIME, scratch } from "../support/cli.ts";
import { type Need, testWith } from "../support/outside.ts";

/** As in a container, the program is process 1 and sees no other. */
const CONTAINED = ["unshare", "--pid", "--fork", "--kill-child"];
const CONTAINERS: Need = {
  path: "",
  found: spawnSync(CONTAINED[0], [...CONTAINED.slice(1), "true"]).status === 0,
  message: "making a namespace of process ids needs root",
  isTool: false,
};

async function holder(path: string, prefix: string[]) {
  const [command, ...args] = [
    ...prefix,
    ...RUNTIME,
    `${ROOT}/tests/reliability/hold_lock.ts`,
    path,
  ];
  const child = spawn(command, args, { stdio: ["pipe", "pipe", "inherit"] });
  const [said] = await Promise.race([once(child.stdout, "data"), once(child, "exit")]);
  assert.equal(String(said), "held\n");
  return { child, [Symbol.dispose]: () => child.kill("SIGKILL") };
}

/** A save must wait until `letGo`, then succeed and leave no lock behind. */
async function assertWaitsFor(work, letGo: () => void) {
  const table = await Table.open(work.path("t.db"), zig.text);
  table.append("a");
  const saving = table.save();
  await sleep(200);
  assert.ok(!existsSync(work.path("t.db")), "it took a lock that was held");
  letGo();
  await saving;
  assert.deepEqual(readdirSync(work.dir), ["t.db"]);
}

for (
  const [where, needs, prefix] of [["here", [], []], ["in a container", [CONTAINERS], CONTAINED]]
) {
  testWith(needs, `a holder ${where} keeps the lock until it has finished`, async () => {
    using work = scratch();
    using held = await holder(work.path("t.db"), prefix);
    await assertWaitsFor(work, () => held.child.stdin.end());
  });

  testWith(needs, `a holder ${where} that is killed leaves the lock free`, async () => {
    using work = scratch();
    using held = await holder(work.path("t.db"), prefix);
    await assertWaitsFor(work, () => held.child.kill("SIGKILL"));
  });
}

test("a lock of release 0.1.0 is respected while it is new, and then cleared", async () => {
  const claim = ".t.db.lock/1-k3j2h1g0f9";
  using work = scratch({ [claim]: "" });
  await assertWaitsFor(work, () => utimesSync(work.path(claim), 1, 1));
});

import assert from "node:assert/strict";
import { mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { openDatabase } from "../../mod.ts";
import { scratch } from "../support/cli.ts";
import { npmTool, testWith } from "../support/outside.ts";
import { buildSample, READ_ALL, sampleRows } from "./sample.ts";
import { assertSound, FILE, query, runOk, start } from "./support.ts";

const PACKAGE = npmTool(`@flydotio/litestream-${process.platform}-${process.arch}`);
const LITESTREAM = join(PACKAGE.path, "litestream");

testWith(
  [PACKAGE],
  "a Litestream replica restores to the same rows after writes, a vacuum and a restore",
  async () => {
    using work = scratch();
    const [primary, standby] = [work.path("primary"), work.path("standby")];
    const replica = `file://${work.path("replica")}`;
    const original = sampleRows(150);
    await buildSample(primary, 150, 64);
    await using db = await openDatabase(primary);
    const backup = await db.backup();
    const replicator = start([LITESTREAM, "replicate", join(primary, FILE), replica]);

    /** Replication lags, so this fails over again and again until it has caught up. */
    async function assertCatchesUp(expected: unknown) {
      for (let tries = 0; tries < 200; tries++, await sleep(250)) {
        rmSync(standby, { recursive: true, force: true });
        mkdirSync(join(standby, "DATA"), { recursive: true });
        const { status } = await start([LITESTREAM, "restore", "-o", join(standby, FILE), replica])
          .done;
        if (status !== 0) continue;
        await assertSound(standby);
        if (isDeepStrictEqual(await query(standby, READ_ALL), expected)) return;
      }
      assert.fail(`the replica never caught up\n${replicator.output()}`);
    }

    try {
      await assertCatchesUp(original);
      await db.insert(
        "Item",
        Array.from({ length: 3000 }, (_, n) => ({ serial: 5000 + n, note: "bulk" })),
      );
      await runOk(["run", "DELETE Item {serial < 70}; ADD Owner (name = 'Ed')", "--db", primary]);
      await assertCatchesUp(await db.runAll(READ_ALL));
      await db.vacuum();
      await db.run("ADD Owner (name = 'Flo')");
      await assertCatchesUp(await db.runAll(READ_ALL));
      await runOk(["db", "restore", backup, "--db", primary]);
      await assertCatchesUp(original);
    } finally {
      replicator.child.kill();
      await replicator.done;
    }
    await query(standby, "ADD Owner (name = 'Gus')");
    await assertSound(standby);
  },
);

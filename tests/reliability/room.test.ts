// A disk that has filled up: the space of a refused write comes back, and rows can still be deleted.
import assert from "node:assert/strict";
import { statfsSync, statSync } from "node:fs";
import { openDatabase } from "../../mod.ts";
import { scratch } from "../support/cli.ts";
import { testWith } from "../support/outside.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { smallDisk, TMPFS } from "./small_disk.ts";
import { assertSound, FILE, query, runOk } from "./support.ts";

const MIB = 2 ** 20;
const SCHEMA = "T (s: str)";
let made = 0;
const rows = (bytes: number) =>
  Array.from({ length: Math.ceil(bytes / 500) }, () => ({ s: `${made++}`.padEnd(500) }));

testWith([TMPFS], "the space of a refused write comes back, even beside a reader", async () => {
  for (const hasReader of [false, true]) {
    using work = scratch();
    using _disk = smallDisk(work.path("disk"));
    const directory = work.path("disk/db");
    await using db = await openDatabase(directory, { schema: SCHEMA });
    const count = await db.insert("T", rows(2 * MIB));
    const reader = db.iterate("GRAB T; GRAB T");
    if (hasReader) await reader.next();
    await assert.rejects(db.insert("T", rows(12 * MIB)), /the disk is full/);
    const { bavail, bsize } = statfsSync(directory);
    assert.ok(bavail * bsize > 3 * MIB, `${bavail * bsize} bytes are free`);
    await runOk(["run", "ADD T (s = 'other')", "--db", directory]);
    await reader.return();
    for (let i = 0; i < 1000; i++) await db.run("ADD T (s = 'a')");
    assert.deepEqual(await db.run("GRAB T [COUNT]"), [{ count: count + 1001 }]);
    await assertSound(directory);
  }
});

testWith([TMPFS], "however a disk was filled, deleting rows makes room again", async () => {
  const random = new Random(SEED);
  // The first ends in a fold of many small commits, which writes their pages again as it frees them.
  const firstSizes = [
    3_375_094,
    ...random.list(rounds(2), rounds(2), () => random.int(MIB, 7 * MIB)),
  ];
  for (const firstSize of firstSizes) {
    using work = scratch();
    using _disk = smallDisk(work.path("disk"));
    const directory = work.path("disk/db");
    let count = 0;
    {
      await using db = await openDatabase(directory, { schema: SCHEMA, segmentRows: 256 });
      for (let bytes = firstSize; bytes > 100;) {
        await db.insert("T", rows(bytes)).then((added) => count += added, (error) => {
          assert.match(error.message, /the disk is full/);
          bytes /= 4;
        });
      }
    }
    // Of the 8 MiB a third is kept, and the fold that was refused needs twice 1.25 MiB.
    assert.ok(statSync(`${directory}/${FILE}`).size > 2.8 * MIB);
    assert.deepEqual(await query(directory, "GRAB T [COUNT]"), [[{ count }]]);
    await query(directory, "DELETE T [1]; DELETE T");
    await using db = await openDatabase(directory);
    await db.vacuum();
    assert.ok(statSync(`${directory}/${FILE}`).size < MIB);
    await db.insert("T", rows(MIB));
    await assertSound(directory);
  }
});

testWith(
  [TMPFS],
  "a DELETE has room to fold what small writes left all over a full disk",
  async () => {
    const random = new Random(SEED);
    for (let round = 0; round < rounds(1); round++) {
      using work = scratch();
      using _disk = smallDisk(work.path("disk"), random.int(48, 64));
      const directory = work.path("disk/db");
      await using db = await openDatabase(directory, { schema: "T (k: int @unique, s: str)" });
      const whenFull = (error) => void assert.match(error.message, /the disk is full/);
      const row = (k: number) => ({ k, s: `${k}`.padEnd(40) });
      let count = 0;
      for (let length = 65_536; length >= 4096;) {
        const batch = Array.from({ length }, (_, i) => row(count + i));
        const added = await db.insert("T", batch).catch(whenFull);
        if (added === undefined) length /= 4;
        else count += added;
      }
      // These make room for the updates, which are too few to be folded.
      count -= (await db.run("DELETE T [3000]")).length;
      const keys = (await db.run("GRAB T [k]")).map(({ k }) => k).slice(-2 * 65_536);
      for (let i = 0; i < 20; i++) {
        const some = random.list(100, 100, () => random.pick(keys));
        await db.run("UPDATE T {k IN $some} TO (s = 'y')", { some }).catch(whenFull);
      }
      assert.equal((await db.run("DELETE T")).length, count);
      await db.vacuum();
      assert.ok(statSync(`${directory}/${FILE}`).size < MIB);
      await assertSound(directory);
    }
  },
);

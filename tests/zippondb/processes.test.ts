// Several real processes on one directory, some of them killed.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { openZipponSource } from "../../lib/sources/zippondb/source.ts";
import { parseSchema } from "../../lib/ziql/schema/parser.ts";
import { printSchema } from "../../lib/ziql/schema/printer.ts";
import { scratch, startZiq } from "../support/cli.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { encodeRow } from "./reference.ts";
import { run } from "./support.ts";

const FILES = ["A/0", "A/1", "A/2", "B/0"];
const ADD_ONE = "UPDATE A {} TO (n += 1) => UPDATE B {} TO (n += 1);";

/** Four files of one counter each, which every transaction raises together. */
function counters() {
  const row = (i) => encodeRow(["uuid", "int"], [`00000000-0000-0000-0000-00000000000${i + 1}`, 0]);
  const files = Object.fromEntries(FILES.map((name, i) => [`DATA/${name}.zid`, row(i)]));
  return scratch({ schema: "A (n: int,) B (n: int,)", ...files });
}

function count(source) {
  const values = source.peek((view) =>
    FILES.map((name) => view.table(name[0]).cell(1, Number(name[2])))
  );
  assert.deepEqual(values, FILES.map(() => values[0]));
  return values[0];
}

test("writers lose no update, and a reader meanwhile sees only whole transactions", async () => {
  using db = counters();
  const [writers, each] = [4, rounds(15)];
  const exits = Array.from({ length: writers }, () => {
    const child = startZiq(["run", ADD_ONE.repeat(each), "--db", db.dir]);
    child.stdout.resume();
    return once(child, "close").then(([status]) => status);
  });
  let statuses;
  Promise.all(exits).then((all) => statuses = all);
  const source = openZipponSource(db.dir, { parseSchema, printSchema });
  for (let seen = 0; statuses === undefined; await sleep(1)) {
    const now = count(source);
    assert.ok(now >= seen);
    seen = now;
  }
  assert.deepEqual([statuses, count(source)], [Array(writers).fill(0), writers * each]);
  source.close();
});

test("after SIGKILL every acknowledged write is there, no partial one is, and the lock is free", async () => {
  using db = counters();
  const random = new Random(SEED);
  const source = openZipponSource(db.dir, { parseSchema, printSchema });
  for (let round = 0; round < rounds(8); round++) {
    const before = count(source);
    const child = startZiq(["run", ADD_ONE.repeat(300), "--db", db.dir]);
    const closed = once(child, "close");
    let output = "";
    child.stdout.on("data", (chunk) => output += chunk);
    await Promise.race([once(child.stdout, "data"), closed]);
    await sleep(random.int(0, 30));
    child.kill("SIGKILL");
    await closed;
    const acknowledged = output.split("\n").length - 1;
    assert.ok(output !== "" && [0, 1].includes(count(source) - before - acknowledged));
    assert.deepEqual(readdirSync(db.path("DATA/A")).sort(), ["0.zid", "1.zid", "2.zid"]);
  }
  run(db.dir, ADD_ONE);
  assert.deepEqual(readdirSync(db.path(".ziq")), ["lock"]);
  source.close();
});

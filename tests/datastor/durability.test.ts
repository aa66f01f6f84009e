import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { Table, Timeline, zig } from "../../lib/datastor/mod.ts";
import { ROOT, RUNTIME, scratch, ZIQ } from "../support/cli.ts";
import { program, testWith } from "../support/outside.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { bytesOf, NOTE, noteTable } from "./support.ts";

const WRITER = [...RUNTIME, join(ROOT, "tests/datastor/writer.ts")];

function startWriter(cwd: string, ...args: string[]) {
  return spawn(WRITER[0], [...WRITER.slice(1), ...args], {
    cwd,
    stdio: ["ignore", "pipe", "inherit"],
  });
}

test("a kill during saves, appends and vacuums loses nothing that was acknowledged", async () => {
  const random = new Random(SEED);
  for (let round = 0; round < rounds(3); round++) {
    using dir = scratch();
    // The second writer starts on whatever the first one left.
    for (let life = 0; life < 2; life++) {
      const child = startWriter(dir.dir, "churn");
      let output = "";
      child.stdout.on("data", (chunk) => output += chunk);
      const closed = once(child, "close");
      await Promise.race([once(child.stdout, "data"), closed]);
      await sleep(random.int(0, 120));
      child.kill("SIGKILL");
      assert.equal((await closed)[1], "SIGKILL");
      const events = await Timeline.open(dir.path("t.events"), zig.text);
      const table = await Table.open(dir.path("t.db"), zig.text);
      const last = output.split("\n").at(-2)!;
      assert.ok(events.all().some(({ value }) => value.startsWith(last)), last);
      const names = new Map(table.items().map(({ id, value }) => [value, id]));
      for (const { parent_id, value } of events.all()) {
        assert.equal(names.get(value), table.get(parent_id) === undefined ? undefined : parent_id);
      }
    }
  }
});

test("writers in several processes lose no append and no increment", async () => {
  using dir = scratch();
  const [writers, each] = [3, rounds(15)];
  const ends = await Promise.all(
    Array.from(
      { length: writers },
      () => once(startWriter(dir.dir, "contend", String(each)), "close"),
    ),
  );
  assert.deepEqual(ends.map(([status]) => status), Array(writers).fill(0));
  const events = await Timeline.open(dir.path("t.events"), zig.text);
  assert.equal(new Set(events.all().map(({ value }) => value)).size, writers * each);
  assert.equal(
    (await Table.open(dir.path("t.db"), zig.text)).get(1)?.value,
    String(writers * each),
  );
  assert.deepEqual(readdirSync(dir.dir).sort(), ["t.db", "t.events"]);
});

const [STRACE, SHELL] = [program("strace"), program("sh")];

testWith([STRACE], "data, and the directory after a rename, are synced before success", () => {
  using dir = scratch();
  const calls = "trace=fsync,fdatasync,rename,renameat,renameat2,write";
  const { status, stderr } = spawnSync(STRACE.path, [
    "-fy",
    "-o",
    "trace",
    "-e",
    calls,
    ...WRITER,
    "churn",
    "1",
  ], { cwd: dir.dir, encoding: "utf8" });
  assert.equal(status, 0, stderr);
  const steps = readFileSync(dir.path("trace"), "utf8").split("\n").flatMap((line) =>
    Object.entries({
      "sync new table": /sync\(.*\.t\.db\..*\.tmp>/,
      "rename": /rename.*\.tmp", .*t\.db"/,
      "sync folder": new RegExp(`sync\\(\\d+<${dir.dir}>`),
      "append": /write\(.*t\.events>/,
      "sync events": /sync\(.*t\.events>/,
      "success": /write\(1</,
    }).filter(([, pattern]) => pattern.test(line)).map(([name]) => name)
  );
  assert.deepEqual(steps, [
    "sync new table",
    "rename",
    "sync folder",
    "append",
    "sync events",
    "sync folder",
    "success",
  ]);
});

testWith(
  [SHELL],
  "a file-size limit fails the write, names the cause and leaves the old store whole",
  () => {
    const old = noteTable([[1, "kept"]]);
    using dir = scratch({
      "t.zig": NOTE,
      "t.db": old,
      "rows": JSON.stringify({ id: 1, value: { text: "x".repeat(30e6) } }),
    });
    const limited = [
      "-c",
      'trap "" XFSZ; ulimit -f 20000; exec "$@"',
      "sh",
      ...ZIQ,
      "store",
      "pack",
      "t.db",
      "rows",
    ];
    const { status, stderr } = spawnSync(SHELL.path, limited, {
      cwd: dir.dir,
      encoding: "utf8",
      env: process.env,
    });
    assert.equal(status, 1);
    // Deno gives this failure no code, so there the cause is in the system's own words.
    assert.match(
      stderr,
      /t.db: error: cannot write: the file would exceed the size limit/,
    );
    assert.deepEqual([bytesOf(dir.path("t.db")), readdirSync(dir.dir).sort()], [old, [
      "rows",
      "t.db",
      "t.zig",
    ]]);
  },
);

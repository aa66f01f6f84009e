// What a power cut would keep, and what Windows would refuse, worked out from the system calls.
import assert from "node:assert/strict";
import { mkdirSync, readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { test } from "node:test";
import { NOTE, noteEvents, noteTable } from "../datastor/support.ts";
import { ROOT, RUNTIME, scratch, ZIQ } from "../support/cli.ts";
import { program, testWith } from "../support/outside.ts";
import { acknowledged, JOBS } from "./jobs.ts";
import { filesIn, start } from "./support.ts";

const STRACE = program("strace");
const CALLS = "trace=/^(p?write|f(data)?sync|rename|link|unlink|mkdir|open|close)";
/** Logs, locks and SQLite's shared memory need not survive. */
const PASSING = /\/LOG(\/|$)|-shm$|\/lock(-journal)?$/;

/** The paths among a call's arguments. One that follows a descriptor is relative to that folder. */
function pathsIn(args: string, dir: string) {
  return [...args.matchAll(/(?:<([^>]*)>, )?"([^"]*)"/g)]
    .map(([, folder = dir, name]) => resolve(folder, name));
}

/** What is not yet durable whenever a traced run in `dir` prints, renames a file, or exits. */
function unsynced(trace: string, dir: string, existing: string[]) {
  const names = new Set(existing);
  const dirty = new Set<string>();
  /** Entries that their directory has not been synced since, and those of them that hold anything. */
  const unlisted = new Set<string>();
  const filled = new Set<string>();
  const faults = new Set<string>();
  let syncs = 0;
  const reported = (when: string) => {
    for (const path of dirty) faults.add(`${when}: the data of ${path}`);
    for (const path of unlisted) if (filled.has(path)) faults.add(`${when}: the name of ${path}`);
  };
  const forget = (path: string) => [names, dirty, unlisted, filled].map((set) => set.delete(path));
  const matters = (path?: string) => path?.startsWith(dir) && !PASSING.test(path);
  for (const [, call, rest] of trace.matchAll(/^\d+ +(\w+)\((.*)$/gm)) {
    const [, descriptor, file] = /^(\d+)<([^>]*)>/.exec(rest) ?? [];
    const [path, target] = pathsIn(rest, dir);
    if (call.includes("write")) {
      if (matters(file)) [dirty, filled].forEach((set) => set.add(file));
      else if (descriptor === "1" || descriptor === "2") reported("on printing");
    } else if (call.endsWith("sync")) {
      syncs++;
      dirty.delete(file);
      for (const entry of unlisted) if (dirname(entry) === file) unlisted.delete(entry);
    } else if (!matters(path)) continue;
    else if (call.startsWith("unlink")) forget(path);
    else if (call.startsWith("mkdir")) [unlisted, filled].forEach((set) => set.add(path));
    else if (call.startsWith("open")) {
      if (rest.includes("O_CREAT") && !names.has(path)) {
        [names, unlisted].forEach((set) => set.add(path));
      }
    } else {
      if (dirty.has(path)) faults.add(`on renaming: the data of ${path}`);
      if (call.startsWith("rename")) forget(path);
      [names, unlisted, filled].forEach((set) => set.add(target));
    }
  }
  reported("on exit");
  return { faults: [...faults], syncs };
}

/** The files in `dir` that a traced run renames, or renames over, while it has them open. */
function renamedWhileOpen(trace: string, dir: string) {
  const open = new Map<string, string>();
  const faults = new Set<string>();
  for (const [, call, rest] of trace.matchAll(/^\d+ +(open|close|rename)\w*\((.*)$/gm)) {
    const [, descriptor, file] = /= (\d+)<([^>]*)>$/.exec(rest) ?? [];
    if (call === "open") open.set(descriptor, file);
    else if (call === "close") open.delete(/^\d+/.exec(rest)[0]);
    else {
      const paths = pathsIn(rest, dir);
      for (const path of open.values()) if (paths.includes(path)) faults.add(path);
    }
  }
  return [...faults].filter((path) => path.startsWith(dir));
}

async function traced(command: string[], dir: string, output: string) {
  const options = ["-f", "--seccomp-bpf", "-z", "-y", "-s", "0", "-e", CALLS, "-o", output];
  const result = await start([STRACE.path, ...options, ...command], dir).done;
  assert.equal(result.status, 0, result.stderr);
  return { result, trace: readFileSync(output, "utf8") };
}

test("the trace reader notices a rename over an open file", () => {
  const steps = [
    '1 openat(AT_FDCWD</d>, "old", O_RDONLY) = 3</d/old>',
    "1 close(3</d/old>) = 0",
    '1 rename("new", "old") = 0',
  ];
  assert.deepEqual(renamedWhileOpen(steps.join("\n"), "/d"), []);
  assert.deepEqual(renamedWhileOpen(steps.toSpliced(1, 1).join("\n"), "/d"), ["/d/old"]);
});

test("the trace reader notices each kind of missing sync", () => {
  const steps = [
    '1 openat(AT_FDCWD</d>, "new", O_WRONLY|O_CREAT) = 3</d/new>',
    '1 write(3</d/new>, ""..., 1) = 1',
    "1 fsync(3</d/new>) = 0",
    '1 rename("new", "old") = 0',
    "1 fsync(4</d>) = 0",
  ];
  const without = (step: number) => unsynced(steps.toSpliced(step, 1).join("\n"), "/d", []).faults;
  assert.deepEqual(without(5), []);
  const elsewhere = '1 renameat(5</cache>, "a", 5</cache>, "b") = 0';
  assert.deepEqual(unsynced(elsewhere, "/d", []).faults, []);
  assert.deepEqual(without(2), ["on renaming: the data of /d/new"]);
  assert.deepEqual(without(4), ["on exit: the name of /d/old"]);
});

for (const job of JOBS) {
  testWith(
    [STRACE],
    `${job.name}: all is synced before success is reported, and closed before a rename`,
    async () => {
      using work = scratch();
      const dir = work.path("run");
      mkdirSync(dir);
      await job.prepare(dir);
      const existing = [...filesIn(dir).keys()].map((name) => resolve(dir, name));
      const { result, trace } = await traced(job.command, dir, work.path("trace"));
      assert.deepEqual(renamedWhileOpen(trace, dir), []);
      const { faults, syncs } = unsynced(trace, dir, existing);
      assert.deepEqual(faults, []);
      assert.equal(await job.progress(dir), acknowledged(job, result));
      assert.ok(syncs >= (job.steps ?? 1) / (job.together ?? 1));
      if (job.together) assert.ok(syncs < job.steps, `${syncs} syncs`);
    },
  );
}

const REWRITES = {
  "vacuum with events": [...ZIQ, "store", "vacuum", "t.db", "--events", "t.events"],
  "migrate": [...ZIQ, "store", "migrate", "t.db", "--to", "Next"],
  "the library": [...RUNTIME, `${ROOT}/tests/reliability/rewrite_stores.ts`],
};

for (const [name, command] of Object.entries(REWRITES)) {
  testWith([STRACE], `${name}: stores are closed before they are replaced`, async () => {
    using work = scratch({
      "t.zig": `${NOTE}pub const Next = struct { text: []const u8, n: u8 = 0 };`,
      "t.db": noteTable([[4, "a"]]),
      "t.events": noteEvents([[4, 1, "x"]]),
    });
    const { trace } = await traced(command, work.dir, work.path("trace"));
    assert.match(trace, /rename.*t\.db"/);
    assert.deepEqual(renamedWhileOpen(trace, work.dir), []);
  });
}

// Closing any descriptor of a file drops the process's locks on it. Whatever reaches the files of an
// open database, under whatever name, the kernel must still list those locks afterwards.
import assert from "node:assert/strict";
import { once } from "node:events";
import { linkSync, mkdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { fs } from "../../lib/files/node.ts";
import { loadZon, openDatabase } from "../../mod.ts";
import { startServer, until } from "../server/support.ts";
import { scratch, startZiq } from "../support/cli.ts";
import { testWith } from "../support/outside.ts";
import { attempt, CALLS } from "./reach_files.ts";
import { assertSound, FILE, PROC, query, runOk } from "./support.ts";

const SUFFIXES = ["", "-wal", "-shm"];
const SCHEMA = "T (n: int) Mark (s: str)";

/** Every kind of name for the three files, some with the extension of another format. */
function namesIn(work) {
  mkdirSync(work.path("links/DATA"), { recursive: true });
  symlinkSync(work.path("db"), work.path("alias"));
  linkSync(work.path("db", FILE), work.path("links", FILE));
  return SUFFIXES.flatMap((suffix) => {
    const file = work.path("db", FILE + suffix);
    const [soft, hard] = [
      work.path(`links/soft${suffix}.csv`),
      work.path(`links/hard${suffix}.db`),
    ];
    symlinkSync(file, soft);
    linkSync(file, hard);
    return [file, work.path("alias", FILE + suffix), soft, hard];
  }).concat(work.path("links", FILE));
}

/** Gives a check that a process still has its locks, and that the files are the same ones. */
function watchLocks(work, pid: number) {
  const inodes = () => SUFFIXES.map((suffix) => statSync(work.path("db", FILE + suffix)).ino);
  const before = inodes();
  const isLocked = (inode) =>
    new RegExp(` ${pid} \\w+:\\w+:${inode} `).test(readFileSync("/proc/locks", "utf8"));
  // The list is not read in one step, so another process's locks can make it skip a line.
  return (what: string) => {
    assert.deepEqual(inodes(), before, what);
    for (const inode of [before[0], before[2]]) {
      assert.ok([1, 2, 3].some(() => isLocked(inode)), what);
    }
  };
}

/** Another process comes and goes between two writes, and all three must be kept. */
async function assertNothingLost(work, add, stop) {
  await add(2);
  await runOk(["run", "ADD T (n = 3)", "--db", work.path("db")]);
  await add(4);
  await stop();
  assert.deepEqual(await query(work.path("db"), "GRAB T [n]"), [[1, 2, 3, 4].map((n) => ({ n }))]);
  await assertSound(work.path("db"));
}

for (const where of ["its thread", "a Worker"]) {
  testWith([PROC], `no library call drops a database's locks, in ${where}`, async () => {
    using work = scratch();
    await using db = await openDatabase(work.path("db"), { schema: SCHEMA });
    const add = (n) => db.run("ADD T (n = $n)", { n });
    await add(1);
    const check = watchLocks(work, process.pid);
    const worker = where === "a Worker" &&
      new Worker(new URL("./reach_files.ts?worker", import.meta.url), { type: "module" });
    using _worker = { [Symbol.dispose]: () => worker && worker.terminate() };
    for (const path of namesIn(work)) {
      for (const name in CALLS) {
        if (worker) {
          worker.postMessage([name, path]);
          assert.equal((await new Promise((resolve) => worker.onmessage = resolve)).data, "");
        } else await attempt(CALLS[name], path);
        check(`${name} of ${path}`);
      }
    }
    await assertNothingLost(work, add, () => db.close());
  });
}

testWith(
  [PROC],
  "a descriptor from before the database was opened is closed after it",
  async () => {
    using work = scratch();
    await query(work.path("db"), "ADD T (n = 1)", { schema: SCHEMA });
    const descriptor = fs.openSync(work.path("db", FILE), "r");
    await using _db = await openDatabase(work.path("db"));
    const check = watchLocks(work, process.pid);
    fs.closeSync(descriptor);
    check("close");
  },
);

test("the files of a database are refused by name while it is open, and no longer", async () => {
  using work = scratch();
  const db = await openDatabase(work.path("db"), { schema: SCHEMA });
  await assert.rejects(loadZon(work.path("db", FILE)), { code: "conflict", reason: /has open/ });
  await db.close();
  assert.ok(fs.readFileSync(work.path("db", FILE)).length > 0);
});

const COMMANDS = [
  'run "GRAB rows" --from @',
  "run -f @",
  "import T @",
  "import --input-format csv T @",
  "dump csv @",
  "schema migrate @",
  "db verify @",
  "db backup @",
  "db recover saved --db @",
  "zon check @",
  "zon fmt @",
  "zon to-json @",
  "store info @",
  "store dump @",
  "store vacuum @",
];

testWith([PROC], "no command of the shell drops its database's locks", async () => {
  using work = scratch();
  await query(work.path("db"), "ADD T (n = 1)", { schema: SCHEMA });
  const shell = startZiq(["--zippondb", "--db", "db"], { cwd: work.dir });
  using _shell = { [Symbol.dispose]: () => shell.kill() };
  let [output, errors, marks] = ["", "", 0];
  shell.stdout.on("data", (text) => output += text);
  shell.stderr.on("data", (text) => errors += text);
  const enter = async (line: string) => {
    const mark = `mark${marks++}.`;
    shell.stdin.write(`${line}\nADD Mark (s = '${mark}');\nGRAB Mark [s] {s = '${mark}'};\n`);
    await until(() => output.includes(mark) || assert.equal(shell.exitCode, null, errors));
  };
  await enter("");
  const check = watchLocks(work, shell.pid);
  const paths = namesIn(work);
  for (const command of COMMANDS) {
    await enter(paths.map((path) => command.replace("@", path)).join("\n"));
    check(command);
  }
  await enter("import links\nzon check links\nstore info links");
  check("folders");
  assert.doesNotMatch(output + errors, /has no flag|see \\"ziq|internal error/);
  await assertNothingLost(work, (n) => enter(`ADD T (n = ${n});`), () => {
    shell.stdin.end();
    return once(shell, "close");
  });
});

testWith([PROC], "a server that looks for stores beside its database keeps its locks", async () => {
  using work = scratch();
  await query(work.path("db"), "ADD T (n = 1)", { schema: SCHEMA });
  await using server = await startServer([work.dir, "--db", work.path("db")]);
  const check = watchLocks(work, server.child.pid);
  check("start");
  namesIn(work);
  symlinkSync(work.path("db", `${FILE}-shm`), work.path("links/named.events"));
  for (const path of ["/stores", "/stores/named", "/stats"]) {
    await server.send(path);
    check(path);
  }
  await assertNothingLost(work, (n) => server.query(`ADD T (n = ${n})`), () => {
    server.child.stdin.end();
    return server.exited;
  });
});

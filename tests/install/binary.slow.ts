import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, existsSync, linkSync, readdirSync, readFileSync } from "node:fs";
import process from "node:process";
import { environment, scratch } from "../support/cli.ts";
import { program, testWith } from "../support/outside.ts";
import { copyOfProject, sh, smokeTest } from "./support.ts";

/** The binary that ZIQ_BIN names, or one compiled from a copy of the project that is then removed. */
function binaryAt(path: string) {
  using build = scratch();
  if (!process.env.ZIQ_BIN) sh(["deno", "task", "compile:bun"], { cwd: copyOfProject(build.dir) });
  copyFileSync(process.env.ZIQ_BIN || build.path("dist/ziq"), path);
  return path;
}

/** The names of the threads that a command had. A worker that fails is replaced without a word. */
async function threadsOf(words: string[], cwd: string) {
  const child = spawn(words[0], words.slice(1), { cwd, env: environment(), stdio: "ignore" });
  const sightings = new Map<string, number>();
  const timer = setInterval(() => {
    try {
      for (const id of readdirSync(`/proc/${child.pid}/task`)) {
        const name = readFileSync(`/proc/${child.pid}/task/${id}/comm`, "utf8").trim();
        const ticks = readFileSync(`/proc/${child.pid}/task/${id}/stat`, "utf8").split(") ")[1];
        sightings.set(name, Number(ticks.split(" ")[11]));
      }
    } catch {
      // The thread or the process has just ended.
    }
  }, 10);
  assert.deepEqual(await once(child, "exit").finally(() => clearInterval(timer)), [0, null]);
  return sightings;
}

testWith([program("deno"), program("git")], "the compiled binary works alone", async () => {
  using folder = scratch();
  const ziq = binaryAt(folder.path("ziq"));
  await smokeTest([ziq], { PATH: "" });

  linkSync(ziq, folder.path("ZipponDB"));
  const rows = Array.from({ length: 1_500_000 }, (_, n) => `${n},${n / 8},name ${n}\n`).join("");
  using work = scratch({
    ".env": "ZIQ_FORMAT=csv\n",
    "bunfig.toml": 'preload = ["./missing.js"]\n',
    "rows.csv": `n,x,name\n${rows}`,
  });
  assert.match(sh([ziq, "db", "state", "--db", ":memory:"], { cwd: work.dir }), /^\[\{"state"/);
  assert.equal(
    sh([folder.path("ZipponDB")], { cwd: work.dir, input: "db state\n" }),
    '[{"state":"MissingDatabase"}]\x03\n',
  );

  if (!existsSync("/proc/self/task")) return;
  const query = [ziq, "run", "GRAB rows", "--from", "rows.csv", "--threads", "2"];
  const ticks = await threadsOf(query, work.dir);
  assert.ok(ticks.get("Worker") >= 5, `no worker took a share: ${JSON.stringify([...ticks])}`);
});

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import { environment, ROOT, scratch } from "../support/cli.ts";
import { program, testWith } from "../support/outside.ts";
import { copyOfProject, LIBRARY_QUERY, pack, sh, smokeTest } from "./support.ts";

const [DENO, BUN, NPM, GIT] = ["deno", "bun", "npm", "git"].map(program);

testWith([BUN, NPM], "bun add gives the library, its ZON part and the command", async () => {
  using folder = scratch({
    "app/package.json": "{}",
    "app/main.ts":
      `import { openDatabase } from "ziq"; import { parseZon } from "ziq/zon"; ${LIBRARY_QUERY}`,
  });
  const cwd = folder.path("app");
  sh(["bun", "add", pack(folder.dir).tarball], { cwd });
  assert.equal(sh(["bun", "main.ts"], { cwd }), '[{"n":7}]\n');
  await smokeTest([join(cwd, "node_modules/.bin/ziq")]);
});

testWith(
  [DENO, GIT],
  "deno install from a new clone, which fetches no second runtime",
  async () => {
    using folder = scratch();
    const cwd = copyOfProject(folder.path("clone"));
    sh(["deno", "task", "install"], { cwd, env: { DENO_INSTALL_ROOT: folder.path("deno") } });
    await smokeTest([folder.path("deno/bin/ziq")]);
    sh(["deno", "task", "ziq", "--version"], { cwd });
    const fetched = readdirSync(join(cwd, "node_modules/.deno"));
    assert.ok(fetched.some((name) => name.startsWith("hono@")));
    assert.deepEqual(fetched.filter((name) => name.startsWith("@oven")), []);
  },
);

// The real base binary comes from Deno's own host. Deno stands in for it, so the result cannot run.
testWith([DENO, GIT], "deno compile packages the program and its worker", () => {
  using folder = scratch();
  const cwd = copyOfProject(folder.path("clone"));
  const deno = sh(["deno", "eval", "console.log(Deno.execPath())"]).trim();
  sh(["deno", "task", "compile"], { cwd, env: { DENORT_BIN: realpathSync(deno) } });
  const output = join(cwd, "dist/ziq");
  assert.ok(statSync(output).size > statSync(deno).size);
  const bytes = readFileSync(output);
  for (const text of ["The entry of every worker thread", "speakZippondb", "hyparquet"]) {
    assert.ok(bytes.includes(text), text);
  }
});

/** The words that start ziq on another release of a runtime. */
function ziqOn(name: string, version: string, folder: string) {
  const prefix = join(folder, version);
  sh(["npm", "install", "--prefix", prefix, "--no-package-lock", `${name}@${version}`]);
  const [command, main] = [join(prefix, "node_modules/.bin", name), join(ROOT, "cli/main.ts")];
  if (name === "bun") return [command, main];
  // The command is a script for Node, which would not pass on a signal.
  const deno = sh([command, "eval", "--no-config", "console.log(Deno.execPath())"]).trim();
  const flags = ["--no-lock", "--node-modules-dir=manual", "--config", join(ROOT, "deno.json")];
  return [deno, "run", "-A", ...flags, main];
}

for (const [name, older, least] of [["deno", "2.5.6", "2.6.8"], ["bun", "1.4.3", "1.4.4"]]) {
  testWith([NPM], `${name} ${least} runs ziq, and ${older} is refused by name`, async () => {
    using folder = scratch();
    const env = { DENO_DIR: folder.path("cache") };
    const create = ([command, ...args]: string[]) =>
      spawnSync(command, [...args, "run", "GRAB T", "--db", "db"], {
        cwd: folder.dir,
        env: environment({ ...env, ZIPPONDB_SCHEMA: "-" }),
        input: "T (n: int)",
        encoding: "utf8",
      });
    const refused = create(ziqOn(name, older, folder.dir));
    assert.equal(refused.status, 1);
    assert.ok(refused.stderr.includes(`${least} or later, and this is ${older}`), refused.stderr);
    const ziq = ziqOn(name, least, folder.dir);
    const { status, stderr } = create(ziq);
    assert.deepEqual([status, stderr.includes("can lose a commit")], [0, name === "deno"], stderr);
    await smokeTest(ziq, env);
  });
}

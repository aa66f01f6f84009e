import assert from "node:assert/strict";
import { readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import { scratch } from "../support/cli.ts";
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

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { Terminal } from "../shell/terminal.ts";
import { environment, scratch } from "../support/cli.ts";
import { program, testWith } from "../support/outside.ts";
import { copyOfProject, pack, pathOfOnly, sh, smokeTest, startServer } from "./support.ts";

// The rest are what git itself needs.
const NODE_ONLY = ["node", "npm", "git", "sh", "sed", "basename", "uname"].map(program);

function install(folder, source: string) {
  const env = { PATH: pathOfOnly(folder.path("path"), NODE_ONLY) };
  const flags = ["--ignore-scripts", "--no-audit", "--no-fund", "--prefix", folder.path("prefix")];
  sh(["npm", "install", "-g", ...flags, source], { cwd: folder.dir, env });
  return { ziq: folder.path("prefix/bin/ziq"), env };
}

async function checkLauncher(ziq: string, env) {
  using folder = scratch({
    ".env": "ZIQ_FORMAT=csv\n",
    "bunfig.toml": 'preload = ["./preload.js"]\n',
    "preload.js": 'require("fs").writeFileSync("preloaded", "");',
    "tsconfig.json": '{ "compilerOptions": { "paths": { "*": ["./preload.js"] } } }',
    "a.zon": ".{}",
  });
  const options = { cwd: folder.dir, env };
  const statusOf = (...args: string[]) =>
    spawnSync(ziq, args, { ...options, env: environment(env) }).status;

  assert.match(sh([ziq, "db", "state", "--db", ":memory:"], options), /^\[\{"state"/);
  sh([ziq, "db", "state", "--db", ":memory:", "--format", "table"], options);
  assert.ok(!existsSync(folder.path("preloaded")));
  assert.deepEqual([statusOf("zon", "get", "a.zon", "b"), statusOf("--nonsense")], [1, 2]);
  sh([ziq, "zon", "set", "a.zon", "--string", "--", "flag", "--watch"], options);
  assert.equal(sh([ziq, "zon", "get", "a.zon", "flag", "-r"], options), "--watch\n");

  symlinkSync(ziq, folder.path("zippondb"));
  assert.equal(
    sh([folder.path("zippondb")], { ...options, input: "db state\n" }),
    '[{"state":"MissingDatabase"}]\x03\n',
  );

  for (
    const [signal, end] of [["SIGINT", [0, null]], ["SIGHUP", [null, "SIGHUP"]], ["SIGKILL", [
      null,
      "SIGKILL",
    ]]]
  ) {
    using server = await startServer([ziq], options);
    server.signal(signal);
    assert.deepEqual(await server.exited, end);
    const isUp = () => fetch(`${server.url}/health`).then((reply) => reply.text(), () => false);
    for (let tries = 0; tries < 50 && await isUp(); tries++) await sleep(100);
    assert.equal(await isUp(), false, `the server outlived ${signal}`);
  }

  using terminal = await Terminal.start([ziq, "--db", ":memory:"], options);
  await terminal.enter("db state", /MissingSchema/);
  await terminal.press(["C-d"], /exit status 0/);
}

testWith(
  [...NODE_ONLY, program("tmux")],
  "npm install -g from the tarball, with only Node",
  async () => {
    using folder = scratch();
    const { tarball, files } = pack(folder.dir);
    assert.deepEqual(files.filter((path) => /^(tests|dist|bench|\.)/.test(path)), []);
    const { ziq, env } = install(folder, tarball);
    await checkLauncher(ziq, env);
    await smokeTest([ziq], env);

    rmSync(folder.path("prefix/lib/node_modules/ziq/node_modules/@oven"), { recursive: true });
    const bare = spawnSync(ziq, ["--version"], { env, encoding: "utf8" });
    assert.equal(bare.status, 1);
    assert.match(
      bare.stderr,
      /^error: the runtime that ziq needs, @oven\/bun-.*, is not installed/,
    );
  },
);

testWith(NODE_ONLY, "npm install -g from a git URL, with only Node", async () => {
  using folder = scratch();
  const cwd = copyOfProject(folder.path("origin"));
  sh(["git", "init", "-q"], { cwd });
  sh(["git", "add", "."], { cwd });
  sh(["git", "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-qm", "All"], {
    cwd,
  });
  const hooks = readFileSync(folder.path("origin/.pre-commit-hooks.yaml"), "utf8");
  const { ziq, env } = install(folder, `git+${pathToFileURL(cwd)}`);
  rmSync(cwd, { recursive: true });

  using project = scratch({ "a.zon": ".{.a=1}" });
  const entries = [...hooks.matchAll(/entry: ziq (.*)/g)].map(([, words]) => words.split(" "));
  assert.equal(entries.length, 2);
  for (const words of entries) sh([ziq, ...words, "a.zon"], { cwd: project.dir, env });
  assert.equal(readFileSync(project.path("a.zon"), "utf8"), ".{ .a = 1 }\n");
  await smokeTest([ziq], env);
});

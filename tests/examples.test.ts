import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { chmodSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { environment, IS_BUN, ROOT, RUNTIME, scratch, ZIQ } from "./support/cli.ts";
import { program, testWith } from "./support/outside.ts";

const EXAMPLES = join(ROOT, "examples");
const PAGES = ["README.md", ...readdirSync(join(ROOT, "docs")).map((name) => join("docs", name))]
  .filter((path) => path.endsWith(".md"));

function succeed([command, ...args]: string[], cwd: string, env = {}) {
  const { status, stdout, stderr } = spawnSync(command, args, {
    cwd,
    env: environment(env),
    encoding: "utf8",
  });
  assert.equal(status, 0, `${args.join(" ")}\n${stdout}\n${stderr}`);
  return stdout;
}

test("the demo shows all three tools", () => {
  const output = succeed([...RUNTIME, join(EXAMPLES, "demo.ts")], ROOT);
  for (
    const expected of [
      ".port = 9090, // Behind the proxy.",
      "└── 4  name: West stand",
      "off             95",
      "pears       5200",
      "2024-11   1500    8000",
      "Teapot      1294.8",
    ]
  ) {
    assert.ok(output.includes(expected), expected);
  }
});

test("the datastor example runs", () => {
  assert.match(succeed([...RUNTIME, join(EXAMPLES, "datastor/example.ts")], ROOT), /Clover/);
});

testWith([program("sh")], "the shell pipelines run", () => {
  using bin = scratch({
    ziq: `#!/bin/sh\nexec ${ZIQ.map((word) => `'${word}'`).join(" ")} "$@"\n`,
  });
  chmodSync(bin.path("ziq"), 0o755);
  const lines = succeed(["sh", "pipelines.sh"], EXAMPLES, {
    PATH: bin.dir + delimiter + process.env.PATH,
  }).split("\n");
  assert.equal(lines[0], "0.3.1");
  assert.equal(JSON.parse(lines[1]).port, 9090);
  assert.deepEqual(lines.slice(2), [
    '{"name":"Heather"}',
    ".{",
    '    .{ .Day = "2025-01-31", .Total = 1245.0 },',
    "}",
    "",
  ]);
});

test("every link in the docs leads somewhere, and the README lists every page", () => {
  const links = PAGES.flatMap((page) =>
    [
      ...readFileSync(join(ROOT, page), "utf8").replace(/```[^]*?```|`.*?`/g, "").matchAll(
        /\]\((?!\w+:|#)([^)#\s]+)[^)]*\)/g,
      ),
    ]
      .map(([, target]) => [page, join(dirname(page), target)])
  );
  assert.deepEqual(links.filter(([, target]) => !existsSync(join(ROOT, target))), []);
  const listed = links.filter(([page]) => page === "README.md").map(([, target]) => target);
  assert.deepEqual(PAGES.slice(1).filter((page) => !listed.includes(page)), []);
});

// Deno's own tools do these two, so they are not repeated on Bun.
test("every export is documented", { skip: IS_BUN }, () => {
  succeed([process.execPath, "doc", "--lint", "mod.ts"], ROOT);
});

test("the examples in doc comments and in the library's manual pass", { skip: IS_BUN }, () => {
  const documented = readdirSync(join(ROOT, "lib"), { recursive: true }).map((name) =>
    join("lib", name)
  )
    .filter((path) =>
      path.endsWith(".ts") && readFileSync(join(ROOT, path), "utf8").includes("@example")
    );
  const output = succeed([
    process.execPath,
    "test",
    "-A",
    "--no-check",
    "--doc",
    "mod.ts",
    "docs/library.md",
    "README.md",
    ...documented,
  ], ROOT);
  assert.ok(Number(/(\d+) passed/.exec(output)[1]) >= documented.length);
});

import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { HANDLERS } from "../cli/commands/handlers.ts";
import { COMMANDS, groupOf } from "../cli/table/mod.ts";
import { ROOT, scratch, startZiq, ziq, ziqOk } from "./support/cli.ts";

test("--version prints the package's version", () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  assert.equal(ziqOk(["--version"]), `ziq ${version}\n`);
});

test("a mistyped command exits 2 with a suggestion", () => {
  const { status, stdout, stderr } = ziq(["hlep"]);
  assert.deepEqual([status, stdout], [2, ""]);
  assert.match(stderr, /did you mean help\?/);
});

test("every command has help with its usage, its flags and an example", () => {
  const overview = ziqOk(["--help"]);
  for (const { name, flags, examples, summary } of COMMANDS) {
    assert.ok(overview.includes(name) && examples.length > 0 && !summary.endsWith("."), name);
    assert.equal(new Set(flags.map(({ long }) => long)).size, flags.length, name);
  }
  const help = ziqOk(["zon", "fmt", "--help"]);
  assert.equal(help, ziqOk(["help", "zon", "fmt"]));
  assert.match(help, /usage: ziq zon fmt .*\n[^]*--check[^]*Examples\n {2}ziq zon fmt/);
});

test("every command but the shell has a handler, and every handler a command", () => {
  assert.deepEqual(["", ...Object.keys(HANDLERS)].sort(), COMMANDS.map(({ name }) => name).sort());
});

test("a flag's name takes a value in every command of a group or in none", () => {
  const flags = COMMANDS.flatMap((command) =>
    command.flags.map((flag) => ({ ...flag, group: groupOf(command) }))
  );
  for (const [long, uses] of Map.groupBy(flags, (flag) => `${flag.group} --${flag.long}`)) {
    assert.equal(new Set(uses.map(({ value }) => value === undefined)).size, 1, long);
  }
  const names = COMMANDS.flatMap(({ name, aliases = [] }) => [name, ...aliases]);
  assert.equal(new Set(names).size, names.length);
});

test("a wrong command line exits 2 and says how to mend it", () => {
  for (
    const [args, message] of [
      [["zon"], /needs a command\n.*fmt/],
      [["zon", "ftm"], /did you mean fmt\?/],
      [["fmt"], /did you mean zon fmt\?/],
      [["zon", "fmt", "--chek"], /did you mean --check\?/],
      [["zon", "fmt", "--check=yes"], /takes no value/],
      [["zon", "get"], /missing FILE\n.*usage: ziq zon get/],
      [["db", "new", "a", "b"], /unexpected argument "b"/],
      [["run", "GRAB T", "--format", "jsno"], /did you mean json\?/],
      [["run", "GRAB T", "--db"], /--db needs a value/],
      [["run", "GRAB T", "--db", "--format", "json"], /--db needs a value|unexpected argument/],
      [["run", "GRAB T", "--db", "a", "--db", "b"], /given twice/],
      [["run", "GRAB T", "--db", ":memory:", "--param", "n=Bob"], /not JSON/],
      [["run", "GRAB T"], /no database is chosen/],
    ]
  ) {
    using folder = scratch();
    const { status, stdout, stderr } = ziq(args, { cwd: folder.dir });
    assert.deepEqual([status, stdout], [2, ""], args.join(" "));
    assert.match(stderr, message);
  }
});

test("a stack trace is shown only with ZIQ_DEBUG=1", () => {
  const plain = ziq(["zon", "get", "absent.zon"]);
  assert.deepEqual([plain.status, plain.stderr], [
    1,
    "absent.zon: error: cannot read: no such file or directory\n",
  ]);
  assert.match(ziq(["zon", "get", "absent.zon"], { env: { ZIQ_DEBUG: "1" } }).stderr, /\n\s+at /);
});

async function withClosedOutput(args: string[], cwd: string) {
  const child = startZiq(args, { cwd });
  let stderr = "";
  child.stderr.on("data", (chunk) => stderr += chunk);
  child.stdout.once("data", () => child.stdout.destroy());
  const [status] = await once(child, "close");
  return [status, stderr];
}

test("a closed pipe ends quietly with 0, and a script's later writes are still made", async () => {
  using folder = scratch({ "t.schema": "T (n: int)", "t.csv": "n\n" + "1\n".repeat(100_000) });
  const cwd = folder.dir;
  ziqOk(["db", "new", "db", "--schema", "t.schema"], { cwd });
  ziqOk(["import", "T", "t.csv", "--db", "db"], { cwd });
  assert.deepEqual(await withClosedOutput(["run", "GRAB T", "--db", "db"], cwd), [0, ""]);
  assert.deepEqual(await withClosedOutput(["run", "GRAB T; ADD T (n = 2)", "--db", "db"], cwd), [
    0,
    "",
  ]);
  assert.equal(ziqOk(["run", "GRAB T [n] {n > 1}", "--db", "db"], { cwd }), '[{"n":2}]\n');
});

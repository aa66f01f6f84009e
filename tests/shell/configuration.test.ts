import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { readConfiguration } from "../../cli/settings/configuration.ts";
import { scratch, ziq, ziqOk } from "../support/cli.ts";

test("every setting is read, however the file was saved", () => {
  const text = `// Settings
.{
    .db = ":memory:",
    .format = .csv,
    .cache_size = "1.5GiB",
    .threads = 0x4,
    .lock_timeout = 0.25,
    .log_level = "warn",
}`;
  const windows = `\ufeff${text.replaceAll("\n", "\r\n")}`;
  using folder = scratch({ a: text, b: windows, c: Buffer.from(windows, "utf16le"), d: "// soon" });
  for (const name of "abc") {
    assert.deepEqual(readConfiguration(folder.path(name)), {
      db: ":memory:",
      format: "csv",
      cacheBytes: 1.5 * 2 ** 30,
      threads: 4,
      lockTimeoutMs: 250,
      logLevel: "warn",
    });
  }
  assert.deepEqual(readConfiguration(folder.path("d")), {});
});

test("a flag beats the environment, which beats the nearest file", () => {
  using folder = scratch({
    "ziq.zon": '.{ .db = "far", .format = .zon }',
    "project/ziq.zon": '.{ .db = "data/near", .format = .csv }',
    "project/src/deep/keep": "",
  });
  ziqOk([], { cwd: folder.dir, input: "db new project/data/near\ndb new zippon\ndb new env" });
  const cwd = folder.path("project/src/deep");
  const state = (args: string[], env = {}) => ziqOk(["db", "state", ...args], { cwd, env });
  assert.match(state([]), /^state,path.*\nMissingSchema,[./\\]*data.near,/);
  const env = { ZIPPONDB_PATH: folder.path("zippon"), ZIQ_FORMAT: "ndjson", ZIQ_DB: "" };
  assert.equal(JSON.parse(state([], env)).path, env.ZIPPONDB_PATH);
  env.ZIQ_DB = folder.path("env");
  assert.equal(JSON.parse(state([], env)).path, env.ZIQ_DB);
  assert.equal(
    JSON.parse(state(["--db", ":memory:", "--format", "json"], env))[0].path,
    ":memory:",
  );
});

test("each wrong key and value is named with its place, and ZON commands still work", () => {
  using folder = scratch({
    "ziq.zon": `.{
    .thread = 2,
    .format = .cvs,
    .cache_size = -1,
    .db = 7,
    .__proto__ = .{},
    .lock_timeout = .{ 1 },
}
`,
  });
  const { status, stderr } = ziq(["db", "state"], { cwd: folder.dir });
  assert.equal(status, 1);
  assert.deepEqual(stderr.match(/^ziq\.zon:\d+:\d+/gm).map((place) => place.slice(8)), [
    "2:6",
    "3:15",
    "4:19",
    "5:11",
    "6:6",
    "7:21",
  ]);
  assert.match(stderr, /unknown setting "thread"[^]*did you mean threads\?[^]*did you mean csv\?/);
  assert.match(stderr, /\.db takes the path of a directory, not a number/);
  ziqOk(["zon", "del", "ziq.zon", "thread"], { cwd: folder.dir });

  writeFileSync(folder.path("ziq.zon"), '"app"');
  assert.match(ziq(["db", "state"], { cwd: folder.dir }).stderr, /expected a struct of settings/);
});

test("a wrong flag or variable is named, with status 2", () => {
  for (
    const [args, env, message] of [
      [["--cache-size", "lots"], {}, /--cache-size takes a size/],
      [["--threads", "1000000"], {}, /--threads takes a whole number from 1 to 256/],
      [[], { ZIQ_LOG_LEVEL: "warm" }, /ZIQ_LOG_LEVEL takes .*\n.*did you mean warn/],
      [[], { ZIQ_LOCK_TIMEOUT: "-1" }, /ZIQ_LOCK_TIMEOUT takes a number of seconds/],
    ]
  ) {
    const { status, stderr } = ziq(["db", "state", "--db", ":memory:", ...args], { env });
    assert.equal(status, 2);
    assert.match(stderr, message);
  }
});

test("db use writes ziq.zon, then edits the nearest one and keeps its comments", () => {
  using folder = scratch({ "sub/keep": "" });
  const [cwd, file] = [folder.path("sub"), folder.path("ziq.zon")];
  ziqOk([], { cwd, input: `db new ../app\ndb new "it's"` });
  assert.equal(ziq(["db", "use", "missing"], { cwd: folder.dir }).status, 1);
  assert.ok(!existsSync(file));
  ziqOk(["db", "use", "app"], { cwd: folder.dir });
  assert.match(readFileSync(file, "utf8"), /^\.\{\s+\.db = "app",?\s+\}\n$/);

  const text = '// Ours\n.{\n    .db = "app", // for now\n    .threads = 0x2,\n}\n';
  writeFileSync(file, text);
  const { stderr } = ziq(["db", "use", "it's"], { cwd, env: { ZIQ_DB: "app" } });
  assert.match(stderr, /warning: ZIQ_DB is set/);
  assert.equal(readFileSync(file, "utf8"), text.replace("app", "sub/it's"));
  assert.equal(JSON.parse(ziqOk(["db", "state"], { cwd }))[0].path, "it's");
});

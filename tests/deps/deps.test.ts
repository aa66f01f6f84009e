import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { once } from "node:events";
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { openDependencies, packageHash } from "../../lib/packaged/deps.ts";
import { checkZon } from "../../lib/zon/mod.ts";
import { newestTag } from "../../lib/zon/package/deps/tags.ts";
import { originOf } from "../../lib/zon/package/deps/url.ts";
import { scratch, startZiq, ziq } from "../support/cli.ts";
import { testWith } from "../support/outside.ts";
import { GIT, manifest, startForge } from "./forge.ts";

function project(dependencies = "", others = {}) {
  const folder = scratch({
    "app/build.zig.zon": manifest("app", "0.1.0", dependencies),
    ...others,
  });
  const path = folder.path("app/build.zig.zon");
  const deps = openDependencies({ manifest: path });
  return { ...folder, deps, text: () => readFileSync(path, "utf8") };
}

/** The server is in this process, so the command must not block it. */
async function run(app, ...args) {
  const env = { ZIG_GLOBAL_CACHE_DIR: app.path("cache") };
  const child = startZiq(["deps", ...args], { cwd: app.path("app"), env });
  const [stdout, stderr, [status]] = await Promise.all([
    ...[child.stdout, child.stderr].map(async (out) => (await Array.fromAsync(out)).join("")),
    once(child, "close"),
  ]);
  return { status, stdout, stderr };
}

const zipped = (text) => ({ body: zipSync({ "top/build.zig.zon": Buffer.from(text) }) });

test("the newest tag is of the same series, and final unless the current one is not", () => {
  const tags = "v1.9.0 v1.10.0 v2.0.0-rc.2 v2.0.0-rc.10 20240101 b2-1.0.8 b2-1.0.10 9.9 main".split(
    " ",
  );
  const expected = {
    "1.2.0": "v1.10.0",
    "v2.0.0-rc.1": "v2.0.0-rc.10",
    "b2-1.0.8": "b2-1.0.10",
    "v3.0.0": "v3.0.0",
    "16": "20240101",
    stable: "stable",
  };
  for (const [tag, newest] of Object.entries(expected)) assert.equal(newestTag(tag, tags), newest);
  assert.equal(newestTag("v2.0.0-rc.1", [...tags, "v2.0.0"]), "v2.0.0");
});

test("each forge's archive URL gives its repository, and the URL of another tag", () => {
  for (
    const tail of [
      "archive/refs/tags/v1.0.0.tar.gz",
      "archive/v1.0.0.zip",
      "-/archive/v1.0.0/r-v1.0.0.tar.gz?ref_type=tags",
      "-/releases/v1.0.0/downloads/r-1.0.0.zip",
      "get/v1.0.0.tar.gz",
      "releases/download/v1.0.0/r_1.0.0_x86.tar.xz",
      "tarball/v1.0.0",
      "tar.gz/refs/tags/v1.0.0",
    ]
  ) {
    const url = `https://example.com/o/r/${tail}`;
    const origin = originOf(url);
    assert.deepEqual([origin.repository, origin.ref], ["https://example.com/o/r", "v1.0.0"], url);
    assert.equal(origin.urlAt("v2.1.0", "abc"), url.replaceAll("1.0.0", "2.1.0"));
  }
  assert.equal(originOf("https://example.com/o/r/archive/33f1659.tar.gz").commit, "33f1659");
  assert.equal(originOf("https://example.com/releases/r-1.0.0.tar.gz"), undefined);
});

test("add keeps comments, and changes between a folder and a URL", async () => {
  using forge = await startForge();
  const entry = (fields) => `\n        // Why.\n        .lib = .{\n${fields}        },\n    `;
  const local = entry('            .path = "../lib", // here\n            .lazy = true,\n');
  using app = project(local, { "lib/build.zig.zon": manifest("lib") });
  const url = forge.serve("/lib.zip", zipped(manifest("lib")));
  const [{ before, after }] = await app.deps.add(url);
  assert.deepEqual([before.path, after.hash], ["../lib", await packageHash(app.path("lib"))]);
  assert.match(app.text(), /Why\.\n.*\n +\.url = "http.*", \/\/ here\n +\.lazy = true,\n +\.hash/);
  assert.deepEqual(await app.deps.add(url), []);
  await app.deps.add(app.path("lib"));
  assert.equal(app.text(), manifest("app", "0.1.0", local));
  await assert.rejects(app.deps.remove("lib", "lob"), /did you mean lib/);
  assert.deepEqual((await app.deps.remove("lib")).map(({ name }) => name), ["lib"]);
  assert.deepEqual(app.deps.list(), []);
  await assert.rejects(app.deps.add(app.path("app")), /itself/);
  mkdirSync(app.path("c-lib"));
  assert.equal((await app.deps.add(app.path("c-lib")))[0].name, "c_lib");
  const nameless = forge.serve("/c.zip", { body: zipSync({ "a.c": new Uint8Array(1) }) });
  await assert.rejects(app.deps.add(nameless), /--name/);
});

test("a failed download changes nothing, and no message shows a password", async () => {
  using forge = await startForge();
  using app = project();
  const { body } = zipped(manifest("lib"));
  const failures = [
    [{ status: 404, body }, /answered 404/],
    [{ body, isCut: true }, /cannot download/],
    [{ body: body.subarray(9, 90) }, /not a whole \.zip/],
    [{ body, type: "text/html" }, /Content-Type[^]*git\+http/],
    [zipped(manifest("lib", "1.0")), /not a semantic version/],
  ];
  for (const [answer, message] of failures) {
    const url = forge.serve("/lib.zip", answer).replace("//", "//me:secret@");
    const error = await app.deps.add(url).catch((error) => error);
    assert.match(error.message, message);
    assert.doesNotMatch(error.message, /secret/);
  }
  assert.equal(forge.requests[0].headers.authorization, `Basic ${btoa("me:secret")}`);
  const stopped = openDependencies({ manifest: app.path("app"), signal: AbortSignal.abort() });
  await assert.rejects(stopped.add(`${forge.base}/lib.zip`), { code: "cancelled" });
  await assert.rejects(app.deps.add("git@example.com:o/r.git"), /cannot fetch this URL/);
  assert.deepEqual(readdirSync(app.path("app")), ["build.zig.zon"]);
  assert.equal(app.text(), manifest("app", "0.1.0"));
});

testWith([GIT], "update follows branches and tags, for git URLs and archives", async () => {
  using forge = await startForge();
  using app = project();
  const release = (version, tag) =>
    forge.commit("o/r", { "build.zig.zon": manifest("r", version) }, tag);
  const first = release("1.0.0", "v1.0.0");
  const base = `${forge.base}/o/r`;
  const urls = {
    head: `git+${base}`,
    branch: `git+${base}#main`,
    tag: `git+${base}#v1.0.0`,
    tagged: `${base}/archive/refs/tags/v1.0.0.tar.gz`,
    pinned: `${base}/archive/${first}.tar.gz`,
    floating: `${base}/archive/refs/heads/main.tar.gz`,
    plain: forge.serve("/pub/archive/r.zip", zipped(manifest("r"))),
  };
  for (const [name, url] of Object.entries(urls)) await app.deps.add(url, { name });
  assert.deepEqual(await app.deps.update(), []);
  const second = release("1.10.0", "v1.10.0");
  const third = release("2.0.0-rc.1", "v2.0.0-rc.1");

  const before = app.text();
  const listed = await run(app, "outdated", "--check");
  assert.deepEqual([listed.status, listed.stdout.split("\n").length], [1, 7]);
  assert.match(listed.stdout, /^tag +v1\.0\.0 -> v1\.10\.0$/m);
  const next = "/o/r/archive/refs/tags/v1.10.0.tar.gz";
  forge.serve(next, { status: 500, body: "no" });
  await assert.rejects(app.deps.update(), /cannot update "tagged".*500/);
  await assert.rejects(app.deps.update("plain"), /not from a git repository/);
  assert.equal(app.text(), before);

  forge.serve(next, { body: forge.git("o/r", "archive", "--format=tar.gz", "v1.10.0") });
  const { stdout } = await run(app, "update", "tag", "--manifest", "build.zig.zon");
  assert.match(stdout, /^updated tag 1\.0\.0 -> 1\.10\.0\n {2}- \.url.*\n.*\n {2}\+ \.url/);
  assert.equal((await app.deps.update()).length, 5);
  assert.deepEqual(app.deps.list().map(({ url, hash }) => [url, hash.slice(2, -45)]), [
    [`git+${base}#${third}`, "2.0.0-rc.1"],
    [`git+${base}?ref=main#${third}`, "2.0.0-rc.1"],
    [`git+${base}?ref=v1.10.0#${second}`, "1.10.0"],
    [forge.base + next, "1.10.0"],
    [`${base}/archive/${third}.tar.gz`, "2.0.0-rc.1"],
    [urls.floating, "2.0.0-rc.1"],
    [urls.plain, "1.0.0"],
  ]);
  await assert.rejects(app.deps.add(`git+${base}#mian`), /did you mean main/);
  await assert.rejects(app.deps.add(`git+${base}-gone`), /git failed: .*not found/);
});

test("tree marks a package in two versions, and verify finds each wrong copy", async () => {
  using forge = await startForge();
  const served = async (name, version, dependencies) => {
    const url = forge.serve(
      `/${name}${version}.zip`,
      zipped(manifest(name, version, dependencies)),
    );
    return `.${name} = .{ .url = "${url}", .hash = "${await packageHash(url)}" },`;
  };
  const [old, fresh] = [await served("leaf", "1.0.0"), await served("leaf", "2.0.0")];
  using app = project(
    `${await served("mid", "1.0.0", old)} ${fresh} .lib = .{ .path = "../lib" }`,
    {
      "lib/build.zig.zon": manifest("lib", "0.2.0", `${old} .back = .{ .path = "../app" }`),
      "copy/build.zig.zon": manifest("leaf", "2.0.0"),
    },
  );
  // A wrong archive in the global cache is passed over.
  mkdirSync(app.path("cache/p"), { recursive: true });
  writeFileSync(
    app.path("cache/p", `${app.deps.list()[0].hash}.tar.gz`),
    gzipSync(new Uint8Array(1024)),
  );
  assert.equal(
    (await run(app, "tree")).stdout,
    `app 0.1.0
├── mid 1.0.0
│   └── leaf 1.0.0 [duplicate: also 2.0.0]
├── leaf 2.0.0 [duplicate: also 1.0.0]
└── lib 0.2.0 (../lib)
    ├── leaf 1.0.0 (shown above) [duplicate: also 2.0.0]
    └── back 0.1.0 (app, ../app, shown above)
`,
  );
  const errors = async (options) =>
    (await app.deps.verify(options)).dependencies.map(({ read, error }) => error?.code ?? read);
  assert.deepEqual(await errors(), [true, true, true]);

  const copy = app.path("app/zig-pkg", app.deps.list()[1].hash);
  cpSync(app.path("copy"), copy, { recursive: true });
  assert.deepEqual(await errors({ offline: true }), [false, true, true]);
  writeFileSync(`${copy}/extra`, "");
  assert.deepEqual(await errors({ offline: true }), [false, "damaged", true]);
  forge.serve("/leaf1.0.0.zip", zipped(`${manifest("leaf")}// changed`));
  const { status, stderr } = await run(app, "verify");
  assert.equal(status, 1);
  assert.match(stderr, /leaf1\.0\.0\.zip: error: mid > leaf: its hash is leaf-1\.0\.0-.*, but/);
});

test("a missing folder is an error unless it is lazy", async () => {
  using app = project('.a = .{ .path = "../a" }, .b = .{ .path = "../a", .lazy = true }');
  const { dependencies } = await app.deps.tree();
  assert.deepEqual(dependencies.map(({ error }) => error?.code), ["not-found", undefined]);
});

test("the manifest is the nearest one, and is created beside a build.zig", () => {
  using folder = scratch({ "my-app/build.zig": "", "my-app/src/a": "", "lib/a": "" });
  const args = ["deps", "add", "../../lib", "--name", "a-lib", "--lazy"];
  assert.equal(ziq(args, { cwd: folder.path("my-app/src") }).status, 0);
  const text = readFileSync(folder.path("my-app/build.zig.zon"), "utf8");
  assert.match(text, /\.@"a-lib" = \.\{\n +\.path = "\.\.\/lib",\n +\.lazy = true,\n/);
  assert.deepEqual(checkZon(text, { manifest: true }), []);
  assert.match(ziq(["deps", "tree"], { cwd: folder.dir }).stderr, /no build\.zig\.zon/);
});

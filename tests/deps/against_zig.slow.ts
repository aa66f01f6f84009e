import assert from "node:assert/strict";
import { execFile, execFileSync } from "node:child_process";
import { readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { promisify } from "node:util";
import { zstdCompressSync } from "node:zlib";
import { openDependencies, packageHash } from "../../lib/packaged/deps.ts";
import { scratch } from "../support/cli.ts";
import { program, testWith, ZIG } from "../support/outside.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { ZIG_ENV } from "../zon/oracle.ts";
import { GIT, manifest, startForge } from "./forge.ts";

const BUILD = 'pub fn build(_: *@import("std").Build) void {}';
const FILES = {
  "build.zig.zon": manifest("lib", "1.2.3", "", '"build.zig.zon", "src", ".gitattributes"'),
  ".gitattributes": "src/hidden export-ignore\n*.zig eol=crlf\n",
  "src/hidden": "x",
  "src/é 😀.zig": "a\nb\n",
  [`src/${"long/".repeat(40)}name`]: "",
  "src/big": new Uint8Array(300_000).map((_, i) => i * i >> 7),
  "left/out": "x",
};

/** The server is in this process, so Zig must not block it. */
async function zig(args, cwd) {
  return (await promisify(execFile)(ZIG.path, args, { cwd, env: ZIG_ENV })).stdout.trim();
}

async function forgeWithPackage() {
  const forge = await startForge();
  forge.commit("lib", FILES);
  symlinkSync("../left/out", forge.folder.path("lib/src/link"));
  forge.commit("lib", {}, "v1.2.3");
  return forge;
}

testWith([ZIG, GIT, program("tar"), program("xz")], "archives hash as in zig fetch", async () => {
  using forge = await forgeWithPackage();
  using app = scratch({ "build.zig": BUILD });
  const tar = (...args) =>
    execFileSync("tar", ["c", "-C", forge.folder.dir, "--exclude=.git", ...args]);
  const archives = {
    "gnu.tar": tar("lib"),
    "flat.tgz": tar("-z", "-C", "lib", "."),
    "pax.tar.xz": tar("-J", "--format=pax", "lib"),
    "sha.txz": execFileSync("xz", ["--check=sha256", "--block-size=100k"], { input: tar("lib") }),
    "naked.tar.zst": zstdCompressSync(tar("-C", "lib", "src")),
    "git.tar.gz": forge.git("lib", "archive", "--format=tar.gz", "--prefix=a/", "HEAD"),
    "git.zip": forge.git("lib", "archive", "--format=zip", "--prefix=a/", "HEAD"),
    "flat.jar": forge.git("lib", "archive", "--format=zip", "HEAD"),
  };
  const locations = Object.entries(archives).map(([name, body]) =>
    forge.serve(`/${name}`, { body })
  );
  writeFileSync(app.path("p.txz"), archives["pax.tar.xz"]);
  locations.push(
    app.path("p.txz"),
    forge.serve("/typed", { body: archives["git.zip"], type: "application/zip; x=1" }),
    forge.serve("/moved.tgz", { status: 302, body: "", headers: { location: "/flat.tgz" } }),
    forge.serve("/offered", {
      body: archives["gnu.tar"],
      headers: { "content-disposition": 'attachment; filename="a.tar"' },
    }),
  );
  for (const location of locations) {
    assert.equal(await packageHash(location), await zig(["fetch", location], app.dir), location);
  }
  const hash = await zig(["fetch", `${forge.base}/flat.tgz`], app.dir);
  assert.equal(await packageHash(`${ZIG_ENV.ZIG_GLOBAL_CACHE_DIR}/p/${hash}.tar.gz`), hash);
  const cut = forge.serve("/cut.txz", { body: archives["pax.tar.xz"].subarray(0, 900) });
  await assert.rejects(packageHash(cut), { code: "damaged" });
  const random = new Random(SEED);
  const whole = execFileSync("xz", ["--check=sha256"], { input: tar("lib/left") });
  for (let round = 0; round < rounds(100); round++) {
    writeFileSync(
      app.path("bad.txz"),
      whole.with(random.int(0, whole.length - 1), random.int(0, 255)),
    );
    await packageHash(app.path("bad.txz")).catch((error) => assert.equal(error.code, "damaged"));
  }
  await assert.doesNotReject(packageHash(app.path("p.txz")));
});

testWith([ZIG, GIT], "add writes what zig fetch --save does, and Zig takes an update", async () => {
  using forge = await forgeWithPackage();
  const files = { "build.zig": BUILD, "build.zig.zon": manifest("app") };
  using ours = scratch(files), theirs = scratch(files);
  const deps = openDependencies({ manifest: ours.dir });
  forge.git("lib", "branch", "fix/one");
  for (const [index, fragment] of ["", "#fix/one", "#v1.2.3"].entries()) {
    const url = `git+${forge.base}/lib${fragment}`;
    await deps.add(url, { name: `d${index}` });
    await zig(["fetch", `--save=d${index}`, url], theirs.dir);
  }
  const [mine, zigs] = [ours, theirs].map(({ path }) =>
    readFileSync(path("build.zig.zon"), "utf8")
  );
  assert.equal(mine, zigs);

  forge.commit("lib", { "src/new": String(Math.random()) }, "v1.3.0");
  assert.equal((await deps.update()).length, 2);
  writeFileSync(ours.path("a b.zip"), forge.git("lib", "archive", "--format=zip", "HEAD"));
  await deps.add(ours.path("a b.zip"), { name: "local" });
  await zig(["build", "--fetch"], ours.dir);
  rmSync(forge.folder.path("lib"), { recursive: true });
  const { dependencies } = await deps.verify({ offline: true });
  assert.deepEqual(dependencies.map(({ read }) => read), [true, true, true, true]);
});

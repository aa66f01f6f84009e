import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readdirSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync, zstdCompressSync } from "node:zlib";
import { zipSync } from "fflate";
import { packTar } from "modern-tar";
import { packageHash } from "../../lib/packaged/deps.ts";
import { ZiqError } from "../../mod.ts";
import { scratch, ziqOk } from "../support/cli.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { manifest } from "./forge.ts";

const file = (name, text = "hi\n") => ({
  header: { name, size: Buffer.byteLength(text) },
  body: text,
});
const special = (name, type, linkname) => ({ header: { name, size: 0, type, linkname } });

async function hashOf(name, bytes) {
  using folder = scratch({ [name]: bytes });
  try {
    return await packageHash(folder.path(name));
  } finally {
    assert.deepEqual(readdirSync(folder.dir), [name]);
  }
}

test("each kind of archive has the hash of its folder, with or without a top folder", async () => {
  const expected = "N-V-__8AAAMAAABAyPU2wAo8UiCjs9pdRsodlQq-oRx36viA";
  for (const name of ["a.txt", "top/a.txt"]) {
    const tar = await packTar([file(`./${name}`)]);
    assert.equal(await hashOf("p.tar", tar), expected);
    assert.equal(await hashOf("unended.tar", tar.subarray(0, 1024)), expected);
    await assert.rejects(hashOf("cut.tar", tar.subarray(0, 512)), { code: "damaged" });
    assert.equal(await hashOf("p.TGZ", gzipSync(tar)), expected);
    assert.equal(await hashOf("p.tar.zst", zstdCompressSync(tar)), expected);
    assert.equal(await hashOf("p.zip", zipSync({ [name]: Buffer.from("hi\n") })), expected);
  }
  using folder = scratch({ "p.tar.gz": gzipSync(await packTar([file("a.txt")])) });
  assert.equal(ziqOk(["zon", "hash", folder.path("p.tar.gz")]), `${expected}\n`);
  await assert.rejects(hashOf("p.rar", "x"), /not named as an archive/);
});

test("an entry cannot lead out of the package", async () => {
  for (const name of ["../x", "/x", "top/../../x"]) {
    await assert.rejects(hashOf("p.tar", await packTar([file(name)])), /outside the package/);
    await assert.rejects(hashOf("p.zip", zipSync({ [name]: new Uint8Array(1) })), /outside/);
  }
  const through = await packTar([file("a"), special("l", "symlink", ".."), file("l/x")]);
  await assert.rejects(hashOf("p.tar", through), /"l\/x": its folder is a file or a link/);
});

test("a repeated entry or a hard link counts only if the manifest includes it", async () => {
  const odd = [file("a"), file("b"), file("b"), special("c", "link", "a")];
  const including = (paths) =>
    packTar([file("build.zig.zon", manifest("p", "1.0.0", "", paths)), ...odd]);
  assert.match(await hashOf("p.tar", await including('"a"')), /^p-1\.0\.0-/);
  await assert.rejects(hashOf("p.tar", await including('"b"')), /occurs twice/);
  await assert.rejects(hashOf("p.tar", await including('"c"')), /only files, folders and/);
});

test("a name that is not UTF-8 is refused, not hashed wrongly", async () => {
  const tar = Buffer.from(await packTar([file("ab")]));
  // The header's checksum stays.
  tar.set([0xc2, 0x01]);
  await assert.rejects(hashOf("p.tar", tar), /its name is not UTF-8/);
});

test("an archive cannot expand without bound", async () => {
  const header = Buffer.from((await packTar([file("big", "")])).subarray(0, 512));
  header.write("10000000000", 124);
  header.fill(" ", 148, 156).write(
    header.reduce((a, b) => a + b).toString(8).padStart(6, "0"),
    148,
  );
  const zeros = gzipSync(new Uint8Array(2 ** 22));
  const bomb = Buffer.concat([gzipSync(header), ...Array(20).fill(zeros)]);
  await assert.rejects(hashOf("p.tar.gz", bomb), { code: "limit" });
  const zip = Buffer.from(zipSync({ big: new Uint8Array(200_000) }, { level: 0 }));
  zip.writeUInt16LE(8, zip.lastIndexOf("PK\x01\x02") + 10);
  zip.writeUInt32LE(200_000_000, zip.lastIndexOf("PK\x01\x02") + 24);
  await assert.rejects(hashOf("p.zip", zip), { code: "limit" });
});

test("a cut archive is refused, and a damaged one is refused or hashed", async () => {
  const random = new Random(SEED);
  const tar = await packTar([
    file("t/build.zig.zon", manifest("p")),
    file("t/a", "abc".repeat(400)),
  ]);
  const zip = zipSync({ "t/a": Buffer.from("abc".repeat(400)), "t/b": Buffer.from("b") });
  const all = { tar, "tar.gz": gzipSync(tar), "tar.zst": zstdCompressSync(tar), zip };
  using folder = scratch();
  for (const [kind, whole] of Object.entries(all)) {
    const path = folder.path(`p.${kind}`);
    for (let round = 0; round < rounds(25); round++) {
      writeFileSync(path, whole.subarray(0, random.int(0, whole.length - 3) | 1));
      await assert.rejects(packageHash(path), { code: "damaged" }, `${kind} ${round}`);
      writeFileSync(path, whole.with(random.int(0, whole.length - 1), random.int(0, 255)));
      await packageHash(path).catch((error) => assert.ok(error instanceof ZiqError, error));
    }
  }
});

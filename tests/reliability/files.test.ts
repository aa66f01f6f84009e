import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { test } from "node:test";
import { makeDirectory, replaceFile } from "../../lib/files/replace.ts";
import { scratch } from "../support/cli.ts";
import { program, testWith } from "../support/outside.ts";

const MKFIFO = program("mkfifo");

testWith([MKFIFO], "a pipe is never replaced by a plain file", () => {
  using work = scratch();
  spawnSync(MKFIFO.path, [work.path("pipe")]);
  for (const content of [Uint8Array.of(), Uint8Array.of(1)]) {
    assert.throws(() => replaceFile(work.path("pipe"), content), /not a regular file/);
  }
  assert.ok(statSync(work.path("pipe")).isFIFO());
  assert.deepEqual(readdirSync(work.dir), ["pipe"]);
});

test("a directory below a file is a clear error", () => {
  using work = scratch({ file: "" });
  assert.throws(() => makeDirectory(work.path("file/DATA")), /cannot create the directory/);
});

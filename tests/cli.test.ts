import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { ROOT, ziq, ziqOk } from "./support/cli.ts";

test("--version prints the package's version", () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  assert.equal(ziqOk(["--version"]), `ziq ${version}\n`);
});

test("a mistyped command exits 2 with a suggestion", () => {
  const { status, stdout, stderr } = ziq(["hlep"]);
  assert.deepEqual([status, stdout], [2, ""]);
  assert.match(stderr, /did you mean help\?/);
});

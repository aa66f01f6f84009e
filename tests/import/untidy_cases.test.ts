import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { ROOT, ziq } from "../support/cli.ts";

const cwd = join(ROOT, "tests/import/fixtures/untidy");

for (const { name, args, rows } of JSON.parse(readFileSync(join(cwd, "cases.json"), "utf8"))) {
  test(`${name} gives its rows`, () => {
    const { status, stdout, stderr } = ziq(args, { cwd });
    assert.equal(status, 0, stderr);
    assert.deepEqual(JSON.parse(stdout), rows);
  });
}

// Workbooks and Parquet files that once went wrong, with the rows that they should give.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { corpus, testWith } from "../support/outside.ts";
import { query } from "./support.ts";

const CASES = corpus("faults/files");

testWith([CASES], "the xlsx and Parquet cases give their rows", async () => {
  const cases = JSON.parse(readFileSync(join(CASES.path, "cases.json"), "utf8"))
    .filter(({ name }) => /^(?:xlsx|parquet)-/.test(name));
  assert.ok(cases.length >= 9);
  for (const { name, args: [command, script, ...rest], rows } of cases) {
    const path = join(CASES.path, rest.at(-1).replace(/^t=/, ""));
    const nested = command === "grab";
    assert.deepEqual(
      (await query(path, nested ? `GRAB t ${script}` : script, { nested })).rows,
      rows,
      name,
    );
  }
});

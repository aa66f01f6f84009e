import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { ROOT } from "../support/cli.ts";
import { assertRecorded, read, Transcript } from "./transcript.ts";

const FIXTURES = join(ROOT, "tests/ziql/fixtures");
const SOCIAL = ["social.schema", "social.ziql"].map((name) => read(join(FIXTURES, name)));

/** All of a transcript but the counts of segments, which the layout decides. */
const paragraphsOf = (text: string) => text.replace(/\d+ of \d+ segments?/g, "").split("\n\n");

for (const name of readdirSync(join(FIXTURES, "golden"))) {
  test(`the golden script ${name} gives its recorded results`, async () => {
    const path = join(FIXTURES, "golden", name);
    await using usual = new Transcript({}, SOCIAL);
    assertRecorded(path, await usual.replay(read(path)));
    await using tiny = new Transcript({ segmentRows: 2, deltaRows: 0 }, SOCIAL);
    assert.deepEqual(paragraphsOf(await tiny.replay(read(path))), paragraphsOf(read(path)));
  });
}

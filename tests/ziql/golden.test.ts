import { readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { ROOT } from "../support/cli.ts";
import { assertRecorded, read, Transcript } from "./transcript.ts";

const FIXTURES = join(ROOT, "tests/ziql/fixtures");
const SOCIAL = ["social.schema", "social.ziql"].map((name) => read(join(FIXTURES, name)));

for (const name of readdirSync(join(FIXTURES, "golden"))) {
  test(`the golden script ${name} gives its recorded results`, async () => {
    const path = join(FIXTURES, "golden", name);
    for (const layout of [{ segmentRows: 2, deltaRows: 0 }, {}]) {
      await using transcript = new Transcript(layout, SOCIAL);
      assertRecorded(path, await transcript.replay(read(path)));
    }
  });
}

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { openDatabase } from "../../mod.ts";

const fixture = (name: string) =>
  readFileSync(new URL(`fixtures/${name}`, import.meta.url), "utf8");
const { cases } = JSON.parse(
  fixture("cases.json"),
  (_, value, context) =>
    typeof value === "number" && Math.abs(value) >= 2 ** 53 ? BigInt(context.source) : value,
);

const LAYOUTS = {
  "in the delta": {},
  "in tiny segments": { segmentRows: 2, deltaRows: 0 },
  "across both": { segmentRows: 4, deltaRows: 6 },
};

for (const [name, layout] of Object.entries(LAYOUTS)) {
  test(`the worked cases pass with rows ${name}`, async () => {
    for (const { script, params, expect, error, then } of cases) {
      await using db = await openDatabase(":memory:", {
        schema: fixture("social.schema"),
        ...layout,
      });
      await db.run(fixture("social.ziql"));
      if (error === undefined) {
        const rows = await db.run(script, params);
        assert.deepEqual(rows, expect, script);
        assert.deepEqual(rows.map((row) => Object.keys(row)), expect.map(Object.keys), script);
        continue;
      }
      await assert.rejects(
        db.run(script, params),
        (thrown) => thrown.message.includes(error),
        script,
      );
      if (then !== undefined) assert.deepEqual(await db.run(then), expect, script);
    }
  });
}

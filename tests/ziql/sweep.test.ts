// The paths that start at size must agree with the reference model: specialized kernels,
// dictionaries, sampled bounds for top rows, hashing, radix sort and whole-buffer text search.
import assert from "node:assert/strict";
import { test } from "node:test";
import { rounds, SEED } from "../support/random.ts";
import { sized } from "../support/sizes.ts";
import { runHistory } from "./model/campaign.ts";

for (const indexed of sized([false], [false, true])) {
  test(`every sort of member agrees with the model at size, ${indexed ? "with" : "without"} indexes`, async () => {
    for (let round = 0; round < rounds(1); round++) {
      // Kernels are specialized from 4,096 rows up. A long campaign also fills a whole segment.
      const [rows, segmentRows] = round % 8 === 7
        ? [70_000, 65_536]
        : indexed
        ? [5000, 4096]
        : sized([4400, 4096], [9000, 8192]);
      const { answered, skipped } = await runHistory({
        seed: SEED * 1000 + round * 2 + Number(indexed),
        sweep: true,
        steps: 0,
        rows: [rows],
        indexed,
        onDisk: indexed,
        layout: { segmentRows },
      });
      assert.ok(answered > 400 && skipped < 5, `${answered} answered, ${skipped} skipped`);
    }
  });
}

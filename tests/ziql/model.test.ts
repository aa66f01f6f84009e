// Random histories must agree with the reference model in model/.
import assert from "node:assert/strict";
import { test } from "node:test";
import { CALLED } from "../../lib/plan/functions/mod.ts";
import { Random, rounds, SEED } from "../support/random.ts";
import { sized } from "../support/sizes.ts";
import { runHistory } from "./model/campaign.ts";
import { EXACT } from "./model/exact.ts";
import { FUNCTIONS } from "./model/functions.ts";
import { NESTED } from "./model/nested.ts";
import { SUMMARIES, WINDOWS } from "./model/summaries.ts";

test("the model knows every function", () => {
  const steering = ["IF", "COALESCE", "TRY", "EACH", "REACH"];
  const known = [
    ...steering,
    ...Object.keys({ ...FUNCTIONS, ...EXACT, ...NESTED, ...SUMMARIES, ...WINDOWS }),
  ];
  assert.deepEqual([...CALLED.keys()].filter((name) => !known.includes(name)), []);
});

function histories(name: string, count: number, make: (random: Random) => object) {
  if (count === 0) return;
  test(`ziq agrees with the model ${name}`, async () => {
    let answered = 0;
    let steps = 0;
    for (let round = 0; round < rounds(count); round++) {
      const seed = SEED * 100_003 + name.length * 1009 + round;
      const history = {
        seed,
        indexed: round % 3 !== 2,
        onDisk: round % 2 === 1,
        ...make(new Random(-seed)),
      };
      answered += (await runHistory(history)).answered;
      steps += history.steps;
    }
    assert.ok(answered > steps / 3, `only ${answered} of ${steps} steps had a result`);
  });
}

histories("in tiny segments, with a tiny delta and cache", sized(2, 6), (random) => ({
  steps: 120,
  rows: [random.int(1, 40), random.int(0, 12)],
  skipsPasses: true,
  batchRows: random.pick([1, 3, undefined]),
  layout: {
    segmentRows: random.pick([1, 2, 4, 8, 16]),
    deltaRows: random.pick([0, 1, 5, 30]),
    cacheBytes: random.pick([0, 4000, undefined]),
  },
}));

histories("when it computes, with and without each pass", sized(3, 8), (random) => ({
  steps: 80,
  rows: [random.int(1, 40), random.int(0, 15)],
  computing: 0.9,
  skipsPasses: true,
  batchRows: random.pick([1, 2, 3, 7, undefined]),
  layout: {
    segmentRows: random.pick([2, 8, undefined]),
    deltaRows: random.pick([0, 5, undefined]),
  },
}));

histories("under keys, checks, cascades and upserts", sized(2, 8), (random) => ({
  steps: 100,
  rows: [random.pick([15, 40, 200]), random.int(3, 40)],
  ruled: true,
  skipsPasses: true,
  layout: {
    segmentRows: random.pick([4, 32, undefined]),
    deltaRows: random.pick([0, 5, undefined]),
  },
}));

histories("when it computes on some hundred rows", sized(0, 1), (random) => ({
  steps: 80,
  rows: [random.int(100, 600), random.int(20, 200)],
  computing: 0.9,
  skipsPasses: true,
  batchRows: random.pick([5, 64, undefined]),
  layout: { segmentRows: random.pick([32, 256, undefined]) },
}));

histories("when it computes on thousands of rows", sized(0, 1), (random) => ({
  steps: 25,
  rows: [random.int(5000, 10_000), random.pick([30, 2000])],
  computing: 0.9,
  layout: { segmentRows: random.pick([4096, undefined]) },
}));

histories("on some hundred rows", sized(1, 2), (random) => ({
  steps: 120,
  rows: [random.int(100, 1500), random.int(20, 400)],
  layout: {
    segmentRows: random.pick([64, 512, undefined]),
    deltaRows: random.pick([20, undefined]),
  },
}));

histories("on thousands of rows", sized(0, 1), (random) => ({
  steps: 120,
  rows: [random.int(5000, 14_000), random.pick([50, 5000])],
  layout: {
    segmentRows: random.pick([4096, 8192, undefined]),
    cacheBytes: random.pick([200_000, undefined]),
  },
}));

histories("on more than one full segment", sized(0, 1), (random) => ({
  steps: 30,
  rows: [random.int(66_000, 70_000), 300],
  layout: {},
}));

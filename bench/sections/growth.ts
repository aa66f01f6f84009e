// Writes whose cost could grow faster than the job, each beside itself at a tenth of the size.
import { GROWTH } from "../growth_tasks.ts";
import { type Harness, severalInTurns } from "../harness.ts";
import type { Line } from "../report.ts";
import { chosen } from "../suites/mod.ts";

/** The tasks' sizes are for the usual number of rows, and follow `--rows`. */
const USUAL_ROWS = 1_000_000;
const MOST_GROWTH = 1.2;

export function* growth(harness: Harness): Generator<Line> {
  const path = harness.path("growth.db");
  for (const name of chosen(Object.keys(GROWTH), harness.options.only)) {
    const { size, isFixed } = GROWTH[name]!;
    const small = Math.ceil(size * harness.rows / USUAL_ROWS / 200) * 20;
    const sizes = { small, large: small * 10 };
    const { time, written } = severalInTurns(["small", "large"], 3, (which) => {
      const measures = harness.probe("ziq", "growth", path, name, String(sizes[which]));
      harness.remove(path);
      return measures;
    });
    const runs = isFixed ? 1 : 10;
    const work = `${name}, size ${sizes.large.toLocaleString("en")}`;
    const shared = {
      peerName: `${isFixed ? "one run" : "ten runs"} at a tenth of the size`,
      target: 1 / MOST_GROWTH,
    };
    yield {
      ...shared,
      work,
      ziq: time!.large,
      peer: { ms: time!.small!.ms * runs },
    };
    yield {
      ...shared,
      work: `${work}: written`,
      ziq: { ms: written!.large!.ms },
      peer: { ms: written!.small!.ms * runs },
      isSize: true,
    };
  }
}

// Large jobs under a limit on memory, beside the same jobs with none.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { dataset } from "../datasets.ts";
import type { Harness, Measure } from "../harness.ts";
import { type Line, memoryLine } from "../report.ts";
import { chosen, SUITES } from "../suites/mod.ts";

const LIMITS = ["--memory", "256MB", "--cache-size", "256MB"];
const MOST_MEGABYTES = 800;

export function* memory(harness: Harness): Generator<Line> {
  const answered = (measure: Measure): Measure => ({
    ...measure,
    answer: String(crc32(readFileSync(harness.output))),
  });
  const run = (folder: string, ziql: string, flags: string[]): Measure => {
    const words = ["run", ziql, "--db", join(folder, "ziq"), "--format", "csv", ...flags];
    return answered(harness.ziq("ziq", ...words));
  };
  const query = (suite: "sorts" | "h2o", name: string) => (flags: string[]): Measure => {
    const folder = dataset(harness, SUITES[suite].dataset);
    return run(folder, SUITES[suite].queries(folder)[name]!(0).ziql, flags);
  };
  // The suite's own join hashes the small side, which fits.
  const joinWithAll = `GRAB Sale [${harness.rows}; bought: Sale {buyer = ^buyer}.SUM(quantity)]`;
  const jobs: Record<string, (flags: string[]) => Measure> = {
    "A full sort by a number": query("sorts", "sort by a number"),
    "A full sort by a text": query("sorts", "sort by a text"),
    "H2O's six keys": query("h2o", "Q10 six keys"),
    "A join by a text with ten times the rows": (flags) =>
      run(dataset(harness, SUITES.sorts.dataset), joinWithAll, flags),
    "CSV import"(flags): Measure {
      const [path, [csv]] = [harness.path("bounded.db"), harness.data(harness.rows * 10, "v4")];
      const measure = harness.importUsers("ziq", path, csv, ...flags);
      harness.ziq("ziq", "run", "GRAB User [email, best_friend.age]", "--db", path, "--format=csv");
      harness.remove(path);
      return answered(measure);
    },
  };
  for (const job of chosen(Object.keys(jobs), harness.options.only)) {
    const [ziq, peer] = [jobs[job]!(LIMITS), jobs[job]!([])];
    const work = `${job}, within 256 MB`;
    const problem = ziq.answer === peer.answer ? undefined : "the bytes differ";
    yield { work, ziq, peerName: "the default limits", peer, problem };
    yield memoryLine(work, MOST_MEGABYTES, ziq);
  }
}

// The endpoints of examples/blog, beside the same on SQLite. `--rows` is the number of articles.
import { cpSync } from "node:fs";
import { blogDataset, blogTask } from "../datasets.ts";
import { agreed, type Contender, type Harness, severalInTurns, timesOnly } from "../harness.ts";
import type { Line } from "../report.ts";
import { versus } from "./database.ts";

const WORKS = {
  global: "A blog's newest 20 articles, and their total",
  tag: "The same with one tag",
  author: "The same by one author",
  followed: "The same by the authors whom a user follows",
  toggle: "Toggle a favorite durably, and return the article",
};

export function* blog(harness: Harness): Generator<Line> {
  const copy = harness.path("blog");
  cpSync(blogDataset(harness), copy, { recursive: true });
  const runs = severalInTurns<Contender>(
    [...harness.builds, "sqlite"],
    harness.options.passes,
    (each) => blogTask(harness, each, copy, "endpoints"),
  );
  harness.remove(copy);
  for (const [name, work] of Object.entries(WORKS)) {
    yield versus(work, timesOnly(agreed(work, runs[name]!)), "sqlite", 1 / 2);
  }
}

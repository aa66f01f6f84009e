import { readFileSync } from "node:fs";
import { join } from "node:path";
import { QUESTIONS } from "../tpch/questions.ts";
import type { Suite } from "./suite.ts";

export const tpch: Suite = {
  title: "TPC-H",
  dataset: "tpch",
  queries(folder) {
    const sql: string[] = JSON.parse(readFileSync(join(folder, "questions.json"), "utf8"));
    return Object.fromEntries(QUESTIONS.map(({ title, ziql, parameters }, index) => {
      const query = { ziql, parameters, sql: sql[index]! };
      return [`Q${index + 1} ${title}`, () => query];
    }));
  },
  warmUp: 3,
  rounds: 5,
  targets: { mean: 1.5, each: 0.5 },
};

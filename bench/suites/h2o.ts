// The ten questions of H2O's group-by benchmark.
import type { Queries, Query, Suite } from "./suite.ts";

function grouped(keys: string, summaries: string, inSql = summaries): () => Query {
  return () => ({
    ziql: `GRAB X [${keys}, ${summaries}]`,
    sql: `SELECT ${keys}, ${inSql} FROM X GROUP BY ${keys}`,
    keys: keys.split(",").length,
  });
}

const QUERIES: Queries = {
  "Q1 sum by a small text": grouped("id1", "SUM(v1)"),
  "Q2 sum by two small texts": grouped("id1, id2", "SUM(v1)"),
  "Q3 sum and mean by a large text": grouped("id3", "SUM(v1), AVG(v3)"),
  "Q4 three means by a small int": grouped("id4", "AVG(v1), AVG(v2), AVG(v3)"),
  "Q5 three sums by a large int": grouped("id6", "SUM(v1), SUM(v2), SUM(v3)"),
  "Q6 median and deviation": grouped("id4, id5", "MEDIAN(v3), STDDEV(v3)"),
  "Q7 range by a large text": grouped("id3", "range: MAX(v1) - MIN(v2)", "MAX(v1) - MIN(v2)"),
  "Q8 top two of each group": () => ({
    ziql: "GRAB X [id6, place: ROW_NUMBER(BY id6), v3] HAVING {place <= 2} |DESC v3|",
    sql: `SELECT id6, row_number() OVER (PARTITION BY id6 ORDER BY v3 DESC) AS place, v3
      FROM X QUALIFY place <= 2`,
    keys: 2,
  }),
  "Q9 correlation": grouped("id2, id4", "r2: POW(CORR(v1, v2), 2)", "POW(CORR(v1, v2), 2)"),
  "Q10 six keys": grouped("id1, id2, id3, id4, id5, id6", "SUM(v3), COUNT", "SUM(v3), COUNT(*)"),
};

export const h2o: Suite = {
  title: "H2O",
  dataset: "h2o",
  queries: () => QUERIES,
  warmUp: 2,
  rounds: 3,
  targets: { mean: 1.5, each: 0.5 },
};

// Work on every row of a large table that has no index.
import type { Queries, Query, Suite } from "./suite.ts";

function sorted(key: string): () => Query {
  return () => ({
    ziql: `GRAB Sale [${key}, sku, quantity] |${key}|`,
    sql: `SELECT ${key}, sku, quantity FROM Sale ORDER BY ${key}`,
    keys: 1,
    isSorted: true,
  });
}

const QUERIES: Queries = {
  "sort by a number": sorted("amount"),
  "sort by a text": sorted("buyer"),
  "join by value": () => ({
    ziql: "GRAB Sale [total: SUM(quantity * Product {sku = ^sku}.FIRST(price))]",
    sql: "SELECT sum(quantity * price) FROM Sale JOIN Product USING (sku)",
  }),
};

export const sorts: Suite = {
  title: "Sorts and a join",
  dataset: "sales",
  queries: () => QUERIES,
  warmUp: 2,
  rounds: 3,
  targets: { mean: 1, each: 1 },
};

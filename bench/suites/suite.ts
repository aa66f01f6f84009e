import type { QueryParameters } from "../../mod.ts";

/** One question, asked of ziq and of its peers. */
export interface Query {
  readonly ziql: string;
  readonly parameters?: QueryParameters;
  readonly sql: string;
  /** Where the order of the rows is open: how many leading columns to match them by. */
  readonly keys?: number;
  /** The rows are in the order of their `keys`, and only that of ties is open. */
  readonly isSorted?: boolean;
}

/** A query for each round, whose literals may differ from round to round. */
export type Queries = Readonly<Record<string, (round: number) => Query>>;

export interface Suite {
  readonly title: string;
  readonly dataset: "users" | "sales" | "h2o" | "tpch";
  /** `folder` is the dataset's. */
  queries(folder: string): Queries;
  /** Untimed rounds of each query, and then timed ones. */
  readonly warmUp: number;
  readonly rounds: number;
  /** The least ratios to DuckDB: of the geometric mean, and of each query. */
  readonly targets: { readonly mean: number; readonly each: number };
}

import { intVector } from "../../columns/numbers.ts";
import type { ValueType } from "../../columns/types.ts";
import type { Typed } from "../functions/definition.ts";
import type { Accumulator } from "./accumulator.ts";
import { List, Quantile } from "./collected.ts";
import { EARLIER, extreme, LATER, Pick } from "./picks.ts";
import { correlation, deviation, Spread, variance } from "./spread.ts";
import { FloatSum, IntSum } from "./sums.ts";

export interface SummaryDefinition extends Typed {
  /** Given the type of the first argument. Missing if the binder makes it of other summaries. */
  readonly start?: (type: ValueType) => Accumulator;
  /** Its memory grows with the rows, and not only with the groups. */
  readonly keepsValues?: boolean;
  /** Whether the summary of some summaries is that of all their values. */
  readonly merges?: boolean;
}

const STATISTIC = ["int -> float", "float -> float"];

/** Each skips nulls. */
export const SUMMARY_FUNCTIONS: readonly SummaryDefinition[] = [
  {
    name: "COUNT",
    usage: "COUNT(e)",
    help:
      "How many values are not null; with no e, how many rows. COUNT(DISTINCT e) counts each once",
    signatures: [" -> int", "T -> int"],
    merges: true,
    start: () => ({ add(): void {}, finish: (sizes) => intVector(sizes) }),
  },
  {
    name: "SUM",
    usage: "SUM(e)",
    help: "The sum, which for ints is exact even past 64 bits",
    signatures: ["int -> int", "float -> float"],
    merges: true,
    start: (type) => type.kind === "float" ? new FloatSum() : new IntSum(),
  },
  { name: "AVG", usage: "AVG(e)", help: "The mean", signatures: STATISTIC },
  {
    name: "MIN",
    usage: "MIN(e)",
    help: "The least value",
    signatures: ["scalar -> scalar"],
    merges: true,
    start: (type) => extreme(type, false),
  },
  {
    name: "MAX",
    usage: "MAX(e)",
    help: "The greatest value",
    signatures: ["scalar -> scalar"],
    merges: true,
    start: (type) => extreme(type, true),
  },
  {
    name: "MEDIAN",
    usage: "MEDIAN(e)",
    help: "The middle value, or the mean of the middle two",
    signatures: STATISTIC,
    start: (type) => new Quantile(type),
    keepsValues: true,
  },
  {
    name: "QUANTILE",
    usage: "QUANTILE(e, q)",
    help: "The value at the share q, from 0 to 1, interpolated",
    signatures: ["int float -> float", "float float -> float"],
    start: (type) => new Quantile(type),
    keepsValues: true,
  },
  {
    name: "STDDEV",
    usage: "STDDEV(e)",
    help: "The standard deviation of a sample",
    signatures: STATISTIC,
    start: () => new Spread(deviation),
  },
  {
    name: "VARIANCE",
    usage: "VARIANCE(e)",
    help: "The variance of a sample",
    signatures: STATISTIC,
    start: () => new Spread(variance),
  },
  {
    name: "CORR",
    usage: "CORR(a, b)",
    help: "Pearson's correlation, over the rows that have both",
    signatures: ["int int -> float", "float float -> float"],
    start: () => new Spread(correlation),
  },
  {
    name: "LIST",
    usage: "LIST(e)",
    help: "The values as an array. LIST(DISTINCT e) has each once",
    signatures: ["T -> []T"],
    start: (type) => new List(type),
    keepsValues: true,
  },
  {
    name: "FIRST",
    usage: "FIRST(e)",
    help: "The first value that is not null. After a set, FIRST() is its first entity",
    signatures: ["T -> T"],
    merges: true,
    start: (type) => new Pick(type, EARLIER),
  },
  {
    name: "LAST",
    usage: "LAST(e)",
    help: "The last value that is not null. After a set, LAST() is its last entity",
    signatures: ["T -> T"],
    merges: true,
    start: (type) => new Pick(type, LATER),
  },
];

// Summaries and windows: ZiQL, the SQL for the same, and the members that each is tried on.
import { Random, SEED } from "../../support/random.ts";

export const TYPES = {
  g: "int",
  i: "int",
  wide: "int",
  f: "float",
  s: "str",
  d: "date",
  b: "bool",
};

const random = new Random(SEED);
const [MOST, LEAST] = [2n ** 63n - 1n, -(2n ** 63n)];
const NULLS = { i: null, wide: null, f: null, s: null, d: null, b: null };

function randomRow() {
  const values = {
    i: random.int(-20, 20),
    wide: random.pick([MOST, MOST, LEAST, 2n ** 53n + 1n, -3]),
    f: random.pick([0, random.int(-999, 999) / 8, random.next() * 1e6]),
    s: random.pick(["", "a", "B", "é", "😀", "\uffff"]),
    d: random.pick(["0001-01-01", "1969-12-31", "2024-02-29"]),
    b: random.chance(0.5),
  };
  const present = Object.entries(values).filter(() => random.chance(0.8));
  return { ...NULLS, ...Object.fromEntries(present), g: random.pick([null, 1, 2, 2, 3, 3, 3]) };
}

/** Beside the random groups: only nulls, one value, no spread, and a small spread of large values. */
export const ROWS = [
  { ...NULLS, g: 10 },
  { g: 11, i: 4, wide: LEAST, f: 0.5, s: "x", d: "9999-12-31", b: false },
  ...random.list(200, 200, randomRow),
  ...[1, 2, 3].map((i) => ({ ...NULLS, g: 12, i, f: 0.1 })),
  ...[4, 7, 13, 16].map((i) => ({ ...NULLS, g: 13, i, f: 1e9 + i })),
];

const NUMBERS = ["i", "f"];
const ALL = ["i", "wide", "f", "s", "d", "b"];
const PRESENT = "FILTER (x IS NOT NULL)";

export const SUMMARY_CASES = [
  ["COUNT()", "count(*)", ["i"]],
  ["COUNT(x)", "count(x)", ALL],
  ["COUNT(DISTINCT x)", "count(DISTINCT x)", ALL],
  ["SUM(x)", "sum(x)", [...NUMBERS, "wide"]],
  ["AVG(x)", "avg(x)", [...NUMBERS, "wide"]],
  ["MIN(x)", "min(x)", ALL],
  ["MAX(x)", "max(x)", ALL],
  ["MEDIAN(x)", "median(x)", NUMBERS],
  ...[0, 0.1, 0.75, 1].map((q) => [`QUANTILE(x, ${q})`, `quantile_cont(x, ${q})`, NUMBERS]),
  ["STDDEV(x)", "stddev_samp(x)", [...NUMBERS, "wide"]],
  ["VARIANCE(x)", "var_samp(x)", [...NUMBERS, "wide"]],
  ["CORR(x, i)", "nullif(corr(x, i), 'nan')", [...NUMBERS, "wide"]],
  ["LIST(x)", `coalesce(list(x ORDER BY n) ${PRESENT}, [])`, ALL],
  [
    "LIST(DISTINCT x)",
    `list_filter(coalesce(list(x ORDER BY n) ${PRESENT}, []), lambda v, k: ` +
    `k = list_position(list(x ORDER BY n) ${PRESENT}, v))`,
    ALL,
  ],
  ["FIRST(x)", `first(x ORDER BY n) ${PRESENT}`, ALL],
  ["LAST(x)", `last(x ORDER BY n) ${PRESENT}`, ALL],
];

/** In the order |DESC i|, where ties keep their insertion order. */
export const WINDOW_CASES = [["", ""], [" BY g", "PARTITION BY g"], [
  " BY s, b",
  "PARTITION BY s, b",
]]
  .flatMap(([by, partition]) => {
    const peers = `${partition} ORDER BY i DESC NULLS LAST`;
    return [
      [`ROW_NUMBER(${by})`, `row_number() OVER (${peers}, n)`, ["i"]],
      [`RANK(${by})`, `rank() OVER (${peers})`, ["i"]],
      [`PREVIOUS(x${by})`, `lag(x) OVER (${peers}, n)`, ALL],
      [`NEXT(x${by})`, `lead(x) OVER (${peers}, n)`, ALL],
      [`RUNNING_SUM(x${by})`, `sum(x) OVER (${peers}, n)`, NUMBERS],
    ];
  });

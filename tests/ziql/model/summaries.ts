// What each summary gives for a group's values, and each window for a partition's.
import { fitted } from "./functions.ts";
import { Approximately } from "./outcomes.ts";
import { compare, identity } from "./values.ts";

const added = (numbers) => numbers.reduce((a, b) => a + b, 0);
const size = (numbers) => added(numbers.filter(Number.isFinite).map(Math.abs));

/** `divisor` makes it a mean. Small eighths add up to the same float in any order. */
function sum(values, divisor?: number) {
  if (typeof values[0] === "bigint") {
    const total = values.reduce((a, b) => a + b);
    return divisor === undefined ? total : Number(total) / divisor;
  }
  const [total, bound] = [added(values) / (divisor ?? 1), size(values)];
  const isExact = bound < 2 ** 50 && values.every((value) => !(value * 8 % 1));
  return isExact ? total : new Approximately(total, bound * 1e-11 / (divisor ?? 1));
}

function quantile(values, share) {
  const sorted = values.map(Number).sort(compare);
  const place = (sorted.length - 1) * share;
  const [low, high] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  if (low === high || place % 1 === 0) return low + 0;
  const value = low * (1 - place % 1) + high * (place % 1);
  const isExact = share * 4 % 1 === 0 && [low, high].every((x) => x * 8 % 1 === 0 && x * x < 1e24);
  return isExact ? value + 0 : new Approximately(value, size([low, high]) * 1e-14 + 5e-324);
}

/** The sum of the products of two lists' distances from their means. */
function comoment(xs, ys) {
  const centered = (values) => {
    const moved = values.map((value) => Number(value) - Number(values[0]));
    const mean = added(moved) / moved.length;
    return moved.map((value) => value - mean);
  };
  const [a, b] = [centered(xs), centered(ys)];
  return added(a.map((x, i) => x * b[i]));
}

/** Squares of very large or very small numbers leave the floats, and then anything goes. */
function statistic(lists, compute, least = 0) {
  if (lists[0].length < 2) return null;
  const isTame = (x) => x === 0 || !Number.isFinite(x) || Math.abs(Math.log10(Math.abs(x))) < 70;
  if (!lists.flat().map(Number).every(isTame)) return new Approximately(0, Infinity);
  const value = compute(...lists);
  return value === null ? null : new Approximately(value, (Math.abs(value) + least) * 1e-8);
}

const variance = (xs) => comoment(xs, xs) / (xs.length - 1);

function correlation(xs, ys) {
  const [xx, yy] = [comoment(xs, xs), comoment(ys, ys)];
  return xx === 0 || yy === 0 ? null : comoment(xs, ys) / Math.sqrt(xx * yy);
}

/** Each name's signatures, as in functions.ts, and its value given a list for each argument. */
export const SUMMARIES = {
  COUNT: [[": int", "T: int"], (values) => BigInt(values.length)],
  SUM: [["int: int", "float: float"], (values) => sum(values)],
  AVG: [["number: float"], (values) => sum(values, values.length)],
  MIN: [["S: S"], (values) => values.reduce((a, b) => compare(b, a) < 0 ? b : a)],
  MAX: [["S: S"], (values) => values.reduce((a, b) => compare(b, a) > 0 ? b : a)],
  MEDIAN: [["number: float"], (values) => quantile(values, 0.5)],
  QUANTILE: [["number share: float"], (values, [share]) => quantile(values, share)],
  VARIANCE: [["number: float"], (values) => statistic([values], variance)],
  STDDEV: [["number: float"], (values) => statistic([values], (xs) => Math.sqrt(variance(xs)))],
  CORR: [["number number: float"], (xs, ys) => statistic([xs, ys], correlation, 1)],
  LIST: [["T: []T"], (values) => values],
  FIRST: [["T: T"], (values) => values[0]],
  LAST: [["T: T"], (values) => values.at(-1)],
};

/** `rows` has each row's arguments. */
export function summarized({ summary, distinct }, rows) {
  const whole = rows.filter((values) => !values.includes(null));
  const kept = distinct
    ? [...Map.groupBy(whole, identity).values()].map(([first]) => first)
    : whole;
  if (kept.length === 0 && summary !== "COUNT" && summary !== "LIST") return null;
  return SUMMARIES[summary][1](kept.map(([a]) => a), kept.map(([, b]) => b));
}

function runningSums(values) {
  return values.map((_, i) => {
    const present = values.slice(0, i + 1).filter((value) => value !== null);
    return present.length === 0 ? null : fitted(sum(present));
  });
}

/** Each name's signatures, and its values given a partition's arguments and its keys in the order. */
export const WINDOWS = {
  ROW_NUMBER: [[": int"], (values) => values.map((_, i) => BigInt(i + 1))],
  RANK: [[": int"], (_, keys) => keys.map((key) => BigInt(keys.indexOf(key) + 1))],
  PREVIOUS: [["T: T"], (values) => [null, ...values.slice(0, -1)]],
  NEXT: [["T: T"], (values) => [...values.slice(1), null]],
  RUNNING_SUM: [["int: int", "float: float"], runningSums],
};

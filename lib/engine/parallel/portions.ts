// A large scan is cut into portions by its size alone, never by the number of threads. Each portion
// gives its own result, and those are taken in order, so the bytes do not depend on who ran which.
import type { Vector } from "../../columns/vector.ts";
import type { Expr, Plan, Scan, Summarize } from "../../plan/tree.ts";
import { childrenOf, memoized } from "../../plan/walk.ts";
import type { Execution, Stretch } from "../execution.ts";
import { Frame } from "../frame.ts";
import { routeOf } from "../operators/scan/scan.ts";
import { Pile } from "../pile.ts";
import type { Task } from "../task.ts";
import { tuning } from "../tuning.ts";

/** More would spread the work more evenly, and cost more to merge. */
const MOST_PORTIONS = 24;
/** A portion of a plain scan is quick, and needs this many batches to repay its own groups. */
const LEAST_BATCHES = 24;
/** Rows that an index found cost about this many times a scanned one. */
const FOUND_ROW_COST = 4;

export interface Portions {
  readonly scan: Scan;
  readonly spans: readonly Stretch[];
  /** About how many rows each looks at, counted in scanned ones. */
  readonly size: number;
  /** Whether each row runs a set, and so costs far more than a copy of it does. */
  readonly isHeavy: boolean;
}

/** What is wanted of each portion: some values of its rows, or its groups, which are still to merge. */
export type Work = { readonly input: Plan; readonly exprs: readonly Expr[] } | {
  readonly groups: Summarize;
};

export interface Result {
  readonly length: number;
  readonly vectors: readonly Vector[];
}

/** The scan under operators that take each row on its own. */
function scanUnder(plan: Plan): Scan | undefined {
  if (plan.kind === "filter" || plan.kind === "expand") return scanUnder(plan.input);
  return plan.kind === "scan" ? plan : undefined;
}

function spansOf(ends: readonly number[]): Stretch[] {
  return ends.slice(1).map((to, i) => [ends[i]!, to]);
}

function evenEnds(length: number, count: number): number[] {
  return Array.from({ length: count + 1 }, (_, i) => Math.floor(length * i / count));
}

/** Undefined unless `input` is a large scan that runs once. `exprs` is what will be read of its rows. */
export function* portionsOf(
  execution: Execution,
  input: Plan,
  outer: Frame,
  exprs: readonly Expr[],
): Task<Portions | undefined> {
  const scan = outer.isRoot && execution.portion === undefined ? scanUnder(input) : undefined;
  if (scan === undefined) return undefined;
  const { rows, segments, search } = yield* routeOf(execution, scan);
  const table = execution.table(scan.struct);
  const total = rows
    ? rows.length * FOUND_ROW_COST
    : Math.min(table.rowCount, segments!.length << table.segmentBits);
  let count = Math.min(Math.floor(total / tuning.batchRows), MOST_PORTIONS);
  if (count < 2 || search !== undefined) return undefined;
  const runsSet = memoized<boolean>((node, self) =>
    node.kind === "set" || (node.kind !== "once" && childrenOf(node).some(self))
  );
  const isHeavy = [input, ...exprs].some(runsSet);
  if (!isHeavy && rows === undefined) {
    count = Math.min(count, Math.ceil(total / tuning.batchRows / LEAST_BATCHES));
  }
  let ends: number[];
  if (rows !== undefined) ends = evenEnds(rows.length, count);
  else if (isHeavy && segments!.length < count) ends = evenEnds(table.rowCount, count);
  else {
    // Whole segments are quicker to test than parts of one.
    count = Math.min(count, segments!.length);
    ends = evenEnds(segments!.length, count).map((i) =>
      table.segments[segments![i]!]?.start ?? table.rowCount
    );
  }
  return count < 2 ? undefined : { scan, spans: spansOf(ends), size: total / count, isHeavy };
}

/** The same rows in spans of at least `least` of the given ones, and an even number if possible. */
export function coarser(spans: readonly Stretch[], least: number): readonly Stretch[] {
  if (least === 1) return spans;
  const ends = evenEnds(spans.length, Math.max(1, Math.floor(spans.length / least) & ~1));
  return spansOf(ends.map((index) => spans[index]?.[0] ?? spans.at(-1)![1]));
}

/** Runs a task on some portions of a scan. `scale` says how many times as much is still to come. */
export function* within<T>(
  execution: Execution,
  scan: Scan,
  span: Stretch,
  task: Task<T>,
  scale = 1,
): Task<T> {
  execution.portion = { scan, span, scale };
  try {
    return yield* task;
  } finally {
    execution.portion = undefined;
  }
}

export function* valuesOf(execution: Execution, input: Plan, exprs: readonly Expr[]): Task<Result> {
  const piles = exprs.map(({ type }) => new Pile(type, execution.arena));
  let length = 0;
  yield* execution.run(input, Frame.root(), function* (frame): Task {
    for (let i = 0; i < exprs.length; i++) {
      piles[i]!.add(yield* execution.evaluate(exprs[i]!, frame));
    }
    length += frame.length;
  });
  return { length, vectors: piles.map(({ vector }) => vector) };
}

import { mayHold } from "../../columns/compare.ts";
import { rangeMatcher } from "../../columns/match/matchers.ts";
import { intVector } from "../../columns/numbers.ts";
import { rowsFrom, zeros } from "../../columns/selection.ts";
import { sorting, type SortKey, sortRows } from "../../columns/sort/sort.ts";
import type { Range } from "../../columns/source.ts";
import type { Value } from "../../columns/types.ts";
import { type FloatVector, valueAt } from "../../columns/vector.ts";
import type { Reordering } from "../../plan/passes/reading.ts";
import type { Member, Sort } from "../../plan/tree.ts";
import { slotsOf } from "../../plan/walk.ts";
import type { Execution, Sink } from "../execution.ts";
import { fixedCount } from "../expression/fixed.ts";
import { storedColumn } from "../expression/members.ts";
import { selectMatching } from "../expression/tests.ts";
import { Frame, keyOf, ownersAt } from "../frame.ts";
import { sortingBytes } from "../spill/memory.ts";
import { SortedFrames } from "../spill/sorted_frames.ts";
import type { Task } from "../task.ts";
import { tuning } from "../tuning.ts";
import { emit, narrowing } from "./emit.ts";
import { KeptRows, runByOwner } from "./kept_rows.ts";

/** Past this many rows wanted, sorting all is as quick as keeping only the top. */
const MOST_TOP_ROWS = 65_536;
/** A batch with more rows than this, beyond those wanted, is thinned by a bound from a sample. */
const SAMPLE_ROWS = 256;
/** Up to this many batches, a pass over a column for each is cheaper than carrying it. */
const FETCHED_BATCHES = 2;

function orderOf(
  { keys, descending }: Sort,
  { base: { columns, owners }, length }: Frame,
): Task<Int32Array> {
  const by = keys.map((key, i): SortKey => ({
    vector: columns!.get(keyOf(key))!,
    descending: descending[i]!,
  }));
  if (owners[0] !== owners.at(-1)) by.unshift({ vector: intVector(owners), descending: false });
  return sorting(by, rowsFrom(0, length));
}

function reordered({ arena }: Execution, all: Frame, origins: Int32Array): Frame {
  return new Frame({ owners: ownersAt(all.base.owners, origins, arena), from: all, origins });
}

/** The values of the first key that do not come after `value`. */
function boundAt({ descending }: Sort, value: Value, excluded: boolean): Range | undefined {
  if (value === null || value !== value) return undefined;
  return descending[0]
    ? { low: value, lowExcluded: excluded }
    : { high: value, highExcluded: excluded };
}

function* within(execution: Execution, plan: Sort, frame: Frame, bound?: Range): Task<Int32Array> {
  if (bound === undefined) return frame.selection;
  const key = plan.keys[0]!;
  const member = frame.scannedMember(key);
  const stats = member && frame.base.scan!.segment.stats(member.column);
  if (!mayHold(stats, bound)) return zeros(0);
  // NaN comes first in a descending order, and no range holds it.
  if (plan.descending[0] && key.type.kind === "float") {
    const hasNaN = stats?.max !== undefined
      ? Number.isNaN(stats.max)
      : ((yield* execution.evaluate(key, frame)) as FloatVector).values.includes(NaN);
    if (hasNaN) return frame.selection;
  }
  return yield* selectMatching(execution, key, rangeMatcher(key.type, bound, true), frame);
}

/** At least `count` rows of the frame are within the bound that a sample of it gives. */
function* boundOfSample(
  execution: Execution,
  plan: Sort,
  frame: Frame,
  count: number,
): Task<Range | undefined> {
  const size = count * 2 + SAMPLE_ROWS;
  if (frame.length <= size * 2) return undefined;
  const sample = rowsFrom(0, size).map((i) =>
    frame.selection[Math.floor((i + 1) * frame.length / size) - 1]!
  );
  const stored = storedColumn(execution, plan.keys[0]!, frame);
  const vector = stored ?? (yield* execution.evaluate(plan.keys[0]!, frame.narrowed(sample)));
  const rows = stored ? sample : rowsFrom(0, size);
  sortRows(vector, rows, plan.descending[0]);
  return boundAt(plan, valueAt(vector, rows[count - 1]!), false);
}

/** A sink that keeps only the rows that could be among the first `count`. */
function keepingTop(execution: Execution, plan: Sort, kept: KeptRows, count: number): Sink {
  let bound: Range | undefined;
  return narrowing(function* (frame): Task<Int32Array> {
    const left = yield* within(execution, plan, frame, bound);
    if (left.length < frame.length) frame = frame.narrowed(left);
    return yield* within(
      execution,
      plan,
      frame,
      yield* boundOfSample(execution, plan, frame, count),
    );
  }, function* (frame): Task {
    yield* kept.add(frame);
    if (kept.length < count * 2) return;
    const all = kept.frame();
    const order = (yield* orderOf(plan, all)).subarray(0, count);
    kept.clear();
    yield* kept.add(reordered(execution, all, order));
    const last = valueAt(all.base.columns!.get(keyOf(plan.keys[0]!))!, order.at(-1)!);
    // With one key a later tie cannot get in, since ties keep their order.
    bound = boundAt(plan, last, plan.keys.length === 1);
  });
}

/** The members that would be too slow to fetch in a new order, being more than the cache holds. */
export function membersToCarry(
  execution: Execution,
  { readLater = [] }: Reordering,
): readonly Member[] {
  return [...Map.groupBy(readLater, ({ struct }) => struct)].flatMap(([struct, members]) => {
    const columns = members.map(({ column }) => column);
    return execution.table(struct).fitsCache?.(columns) === false ? members : [];
  });
}

export function* sort(execution: Execution, plan: Sort, outer: Frame, sink: Sink): Task {
  const { memory } = execution.context;
  const slots = slotsOf(plan.input);
  const kept = new KeptRows(execution, outer, [...slots, ...plan.keys]);
  let count = plan.top === undefined || outer.length > 1 ? Infinity : 0;
  for (const part of plan.top ?? []) count += yield* fixedCount(execution, part, Infinity);
  let carried: readonly Member[] | undefined;
  let external: SortedFrames | undefined;

  function* keepAll(frame: Frame): Task {
    if (external !== undefined) return yield* external.add(frame);
    yield* kept.add(frame);
    if (memory === undefined) return;
    const fits = memory.hold(kept, sortingBytes(kept.bytes, kept.length));
    if (fits && kept.length <= tuning.batchRows * FETCHED_BATCHES) return;
    carried ??= membersToCarry(execution, plan);
    if (fits && carried.length === 0) return;
    external = new SortedFrames(execution, outer, plan, [...slots, ...carried]);
    yield* external.add(kept.frame());
    kept.clear();
    memory.reclaim(kept);
  }

  const add = count > 0 && count <= MOST_TOP_ROWS
    ? keepingTop(execution, plan, kept, count)
    : keepAll;
  try {
    yield* runByOwner(execution, plan.input, outer, kept, add, function* (): Task<boolean> {
      const all = kept.frame();
      const order = yield* orderOf(plan, all);
      const frameOf = (from: number, to: number): Frame =>
        reordered(execution, all, order.subarray(from, to));
      return yield* emit(execution, Math.min(count, all.length), frameOf, sink);
    });
    if (external !== undefined) yield* external.emit(sink);
  } finally {
    memory?.release(kept);
    external?.[Symbol.dispose]();
  }
}

// For each outer row, the rows whose keys equal its own: by a stored index, a hash table or files.
import { exactly } from "../../columns/compare.ts";
import { GrowingArray } from "../../columns/copy/growing.ts";
import { intVector } from "../../columns/numbers.ts";
import { everyRow, joinRows, shifted, zeros } from "../../columns/selection.ts";
import type { RowLists, Table } from "../../columns/source.ts";
import { take } from "../../columns/copy/take.ts";
import { targetOf } from "../../columns/types.ts";
import { isNull, valueAt, type Vector } from "../../columns/vector.ts";
import { BOOL, call, partsOf } from "../../plan/build.ts";
import type { Expr, Join, Member, Scan } from "../../plan/tree.ts";
import type { Execution, Sink } from "../execution.ts";
import { selectAll } from "../expression/conditions.ts";
import { type ColumnKey, Frame } from "../frame.ts";
import { distinctInLists, linkedRows } from "../links.ts";
import { drain } from "../parallel/drain.ts";
import { Slicer } from "../slicer.ts";
import { ExternalJoin } from "../spill/external_join.ts";
import type { Task } from "../task.ts";
import { emit, narrowing } from "./emit.ts";
import { type Hashed, Hashing } from "./hashed_rows.ts";

/** What finding a value in a unique index, and searching one segment's index, cost in hashed rows. */
const FIND_COST = 8;
const SEARCH_COST = 128;

/** Outer row i matches `rows` from `offsets[lists[i]]`, or nothing if that list is negative. */
interface Matches extends RowLists {
  readonly lists: Int32Array;
  /** List i is just row i, so neither array has to be read. */
  readonly isOneEach?: boolean;
  /** What `rows` are positions in. Missing if they are entities that an index found. */
  readonly columns?: ReadonlyMap<ColumnKey, Vector>;
  /** The next matches of a lone outer row that has too many to hold. */
  readonly more?: () => Task<Matches>;
}

interface State {
  readonly slicer: Slicer;
  /** What the index has cost so far, in hashed rows. */
  spent: number;
  input?: Hashed | ExternalJoin;
  /** What the index leaves to test. */
  checks?: readonly Expr[];
}

/** Runs the input into a hash table, or into temporary files once that is more than may be held. */
function* readInput(execution: Execution, plan: Join): Task<Hashed | ExternalJoin> {
  const { memory } = execution.context;
  let rows = new Hashing(execution, plan) as Hashing | ExternalJoin;
  execution.defer(() => memory?.release(plan));
  yield* drain(execution, plan.input, Frame.root(), plan.inner, function* (frame): Task {
    yield* rows.add(frame);
    if (rows instanceof ExternalJoin || (memory?.hold(plan, rows.bytes) ?? true)) return;
    const kept = rows.kept.frame();
    const external = rows = new ExternalJoin(execution, plan);
    execution.defer(() => external[Symbol.dispose]());
    (execution.inFiles ??= new Set()).add(plan);
    yield* external.add(kept);
    memory!.reclaim(plan);
  });
  if (rows instanceof Hashing) return yield* rows.finish();
  yield* rows.finish();
  return rows;
}

function byHash(execution: Execution, hashed: Hashed, keys: Vector[], length: number): Matches {
  return { ...hashed, lists: hashed.keys?.find(keys, execution.arena) ?? zeros(length) };
}

/** Several rows' matches must fit the budget. Those of a lone row come a batch at a time. */
function byFiles(
  execution: Execution,
  input: ExternalJoin,
  keys: Vector[],
  length: number,
  isLone: boolean,
): Task<Matches> {
  const search = input.search(keys, length);
  function* next(): Task<Matches> {
    const [hashed, hasMore] = yield* input.read(search, !isLone);
    return { ...byHash(execution, hashed, keys, length), more: hasMore ? next : undefined };
  }
  return next();
}

/** The matches of outer rows whose key is an array, given those of its elements. */
function byAnyElement(execution: Execution, elements: Uint32Array, matches: Matches): Matches {
  const { offsets: starts, lists } = matches;
  const offsets = new Uint32Array(elements.length);
  const rows = new GrowingArray(new Int32Array(0));
  for (let i = 1; i < elements.length; i++) {
    for (let at = elements[i - 1]!; at < elements[i]!; at++) {
      if (lists[at]! < 0) continue;
      const own = matches.rows.subarray(starts[lists[at]!], starts[lists[at]! + 1]);
      execution.spend(own.length);
      rows.append(own);
    }
    offsets[i] = rows.length;
  }
  const distinct = distinctInLists(offsets, rows.view(), Infinity);
  return {
    ...matches,
    offsets,
    rows: distinct,
    isOneEach: false,
    lists: everyRow(elements.length - 1),
  };
}

function searchEach(table: Table, column: number, keys: Vector): RowLists | undefined {
  const offsets = new Uint32Array(keys.length + 1);
  const found: Int32Array[] = [];
  for (let i = 0, count = 0; i < keys.length; offsets[++i] = count) {
    const value = valueAt(keys, i);
    if (value !== value) return undefined;
    for (const segment of value === null ? [] : table.segments) {
      const positions = segment.search(column, exactly(value), SEARCH_COST);
      if (positions === undefined) return undefined;
      found.push(shifted(positions.toSorted(), segment.start));
      count += positions.length;
    }
  }
  return { offsets, rows: joinRows(found) };
}

/** Undefined once a hash table is the cheaper way, or if a null must be found, which no index holds. */
function byIndex(
  execution: Execution,
  plan: Join,
  state: State,
  keys: Vector,
): Matches | undefined {
  const { column, struct, type } = plan.inner[0] as Member;
  const table = execution.table(struct);
  const { required, unique } = table.struct.members[column]!;
  if (keys.valid !== null && !required) return undefined;
  const affords = (cost: number): boolean => (state.spent += cost) <= table.rowCount;
  const lists = everyRow(keys.length);
  const target = targetOf(type);
  if (target !== undefined) {
    const targets = linkedRows(keys, execution.table(target));
    const count = table.countLinking(column, targets);
    // Reversed links are as quick as a hash table, unless they give rows that are then turned down.
    const isExact = plan.inner.length === 1 && (plan.input as Scan).condition === undefined;
    if (!isExact && !affords(count)) return undefined;
    if (keys.length > 1) execution.spend(count);
    return { ...table.linking(column, targets), lists };
  }
  if (unique) {
    if (!affords(keys.length * FIND_COST)) return undefined;
    const rows = table.findAll(column, keys);
    const offsets = Uint32Array.from(everyRow(keys.length + 1));
    return { offsets, rows, lists: lists.map((i) => rows[i]! < 0 || isNull(keys, i) ? -1 : i) };
  }
  const found = affords(keys.length * table.segments.length * SEARCH_COST) &&
    searchEach(table, column, keys);
  return found ? { ...found, lists } : undefined;
}

function* matchesOf(execution: Execution, plan: Join, state: State, outer: Frame): Task<Matches> {
  const given = yield* execution.evaluateAll(plan.outer, outer);
  const list = given[0]?.kind === "list" ? given[0] : undefined;
  const keys = list ? [list.child] : given;
  let matches = plan.indexed && plan.input.kind === "scan" && state.input === undefined
    ? byIndex(execution, plan, state, keys[0]!)
    : undefined;
  if (matches === undefined) {
    const input = state.input ??= yield* execution.withBudget(Infinity, readInput(execution, plan));
    const { length } = keys[0] ?? outer;
    matches = input instanceof ExternalJoin
      ? yield* byFiles(execution, input, keys, length, outer.length === 1 && list === undefined)
      : byHash(execution, input, keys, length);
  }
  return list ? byAnyElement(execution, list.offsets, matches) : matches;
}

/** The tests that an index on the first key does not make. */
function checksOf({ input, inner, outer }: Join): Expr[] {
  const { condition } = input as Scan;
  const equalities = inner.slice(1).map((key, i) => call("=", BOOL, [key, outer[i + 1]!]));
  return [...condition ? partsOf(condition) : [], ...equalities];
}

/** Outer rows beside their matches: how many such pairs there are, and a function that fills in the next. */
type Pairs = readonly [count: number, fill: (owners: Int32Array, picks: Int32Array) => void];

function singlePairs(lists: Int32Array, firstOwner: number): Pairs {
  let [total, next] = [0, 0];
  for (let i = 0; i < lists.length; i++) total += ~lists[i]! >>> 31;
  return [total, (owners, picks) => {
    let owner = next;
    for (let i = 0; i < picks.length; owner++) {
      owners[i] = owner + firstOwner;
      i += ~(picks[i] = lists[owner]!) >>> 31;
    }
    next = owner;
  }];
}

function listedPairs({ offsets, rows, lists }: Matches, firstOwner: number): Pairs {
  let [total, owner, at, end] = [0, -1, 0, 0];
  for (let i = 0; i < lists.length; i++) {
    if (lists[i]! >= 0) total += offsets[lists[i]! + 1]! - offsets[lists[i]!]!;
  }
  return [total, (owners, picks) => {
    for (let i = 0; i < picks.length; i++) {
      while (at === end) {
        const list = lists[++owner]!;
        if (list < 0) continue;
        at = offsets[list]!;
        end = offsets[list + 1]!;
      }
      owners[i] = owner + firstOwner;
      picks[i] = rows[at++]!;
    }
  }];
}

export function join(execution: Execution, plan: Join, outer: Frame, sink: Sink): Task<boolean> {
  const { arena } = execution;
  const state = execution.stateOf<State>(plan, () => ({ slicer: new Slicer(execution), spent: 0 }));

  function emitPairs(matches: Matches, firstOwner: number): Task<boolean> {
    const { columns, isOneEach, lists } = matches;
    const [total, fill] = isOneEach
      ? singlePairs(lists, firstOwner)
      : listedPairs(matches, firstOwner);

    function frameOf(from: number, to: number): Frame {
      const [owners, picks] = [arena.ints(to - from), arena.ints(to - from)];
      fill(owners, picks);
      const own = new Map<ColumnKey, Vector>();
      if (columns === undefined) own.set((plan.input as Scan).slot.id, intVector(picks));
      else for (const [key, vector] of columns) own.set(key, take(vector, picks, arena));
      return Frame.under(outer, owners, own);
    }

    const checks = columns === undefined ? state.checks ??= checksOf(plan) : [];
    const passing = checks.length === 0
      ? sink
      : narrowing((frame) => selectAll(execution, checks, frame), sink);
    return emit(execution, total, frameOf, passing);
  }

  function* emitMatches(matches: Matches, _: Frame, firstOwner: number): Task<boolean> {
    const mark = arena.mark();
    while (!(yield* emitPairs(matches, firstOwner))) {
      if (matches.more === undefined) return false;
      arena.release(mark);
      matches = yield* matches.more();
    }
    return true;
  }

  return state.slicer.each(outer, (slice) => matchesOf(execution, plan, state, slice), emitMatches);
}

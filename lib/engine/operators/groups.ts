import { folded } from "../../columns/text_rules.ts";
import type { ValueType } from "../../columns/types.ts";
import type { Arena } from "../../columns/memory/arena.ts";
import { FusedLoop } from "../../columns/compiled/generate.ts";
import { KeyTable } from "../../columns/keys/key_table.ts";
import { intVector } from "../../columns/numbers.ts";
import { withRoom } from "../../columns/memory/room.ts";
import { everyRow } from "../../columns/selection.ts";
import { takeNumbers, takeSelected } from "../../columns/copy/take.ts";
import type { IntVector, NumberVector, Vector } from "../../columns/vector.ts";
import { INT } from "../../plan/build.ts";
import { presentRows } from "../../plan/functions/apply.ts";
import { SUMMARIES } from "../../plan/functions/mod.ts";
import type { Accumulator, Operand } from "../../plan/summaries/accumulator.ts";
import type { Slot, Summarize, Summary } from "../../plan/tree.ts";
import { slotsOf } from "../../plan/walk.ts";
import type { Execution } from "../execution.ts";
import { isPlain, isWorthFusing, operandOf } from "../expression/fused.ts";
import { type ColumnKey, Frame } from "../frame.ts";
import { frameOf } from "../parallel/drain.ts";
import type { Result } from "../parallel/portions.ts";
import type { Task } from "../task.ts";
import { Grouper } from "./grouper.ts";
import { KeptRows } from "./kept_rows.ts";

/** The summaries past this many have loops of their own, which bounds the size of the fused one. */
const MOST_FUSED = 24;

/** Adds `step` to the size of each row's group, making room for `count` groups. */
function counted(sizes: Int32Array, groups: Int32Array, count: number, step: 1 | -1): Int32Array {
  sizes = withRoom(sizes, count);
  if (count === 1) sizes[0]! += groups.length * step;
  else for (let i = 0; i < groups.length; i++) sizes[groups[i]!]! += step;
  return sizes;
}

function withCounts(
  sizes: Int32Array,
  groups: Int32Array,
  count: number,
  added: Vector,
): Int32Array {
  sizes = withRoom(sizes, count);
  const { values } = added as IntVector;
  for (let i = 0; i < values.length; i++) sizes[groups[i]!]! += values[i] as number;
  return sizes;
}

/** One summary of all groups. It keeps nulls, and for DISTINCT repeats, from its accumulator. */
class Summarizing {
  readonly accumulator: Accumulator;
  readonly #seen: KeyTable | undefined;
  readonly #type: ValueType;
  readonly #isOneGroup: boolean;
  /** For each group, how many of its rows were left out. Most summaries leave out none. */
  #leftOut: Int32Array = new Int32Array(0);

  constructor({ name, args, distinct }: Summary, isOneGroup: boolean) {
    this.#isOneGroup = isOneGroup;
    this.#type = args[0]?.type ?? INT;
    this.accumulator = SUMMARIES.get(name)!.start!(this.#type);
    this.#seen = distinct ? new KeyTable(isOneGroup ? 1 : 2) : undefined;
  }

  add(args: readonly Vector[], all: Int32Array, count: number, arena: Arena): void {
    const groups = this.#accumulate(args, all, count, arena);
    if (groups !== all) {
      this.#leftOut = counted(counted(this.#leftOut, all, count, 1), groups, count, -1);
    }
  }

  /** Returns the groups of the rows that were not left out. */
  #accumulate(
    args: readonly Vector[],
    groups: Int32Array,
    count: number,
    arena: Arena,
  ): Int32Array {
    const keep = (rows: Int32Array | undefined): void => {
      if (rows === undefined || rows.length === groups.length) return;
      args = args.map((arg) => takeSelected(arg, rows, arena));
      groups = takeNumbers(groups, rows, arena);
    };
    keep(presentRows(args, arena));
    if (this.#seen !== undefined) {
      const key = folded(this.#type, args[0]!);
      keep(this.#seen.add(this.#isOneGroup ? [key] : [intVector(groups), key], arena).fresh);
    }
    if (groups.length > 0) this.accumulator.add({ args, groups, count, arena });
    return groups;
  }

  /** The state, as a vector of what was left out and then the accumulator's parts. */
  *partial(sizes: Int32Array): Task<Vector> {
    const { length } = sizes;
    const parts = this.accumulator.parts?.(length) ?? [yield* this.finish(sizes)];
    const leftOut = intVector(this.#leftOut.subarray(0, length));
    return { kind: "struct", length, valid: null, children: [leftOut, ...parts] };
  }

  merge(partial: Vector, groups: Int32Array, count: number, arena: Arena): void {
    const [leftOut, ...parts] = partial.kind === "struct" ? partial.children : [];
    if (leftOut!.length > 0) this.#leftOut = withCounts(this.#leftOut, groups, count, leftOut!);
    for (const part of parts) this.#accumulate([part], groups, count, arena);
  }

  *finish(sizes: Int32Array): Task<Vector> {
    const leftOut = this.#leftOut;
    const given = leftOut.length > 0 ? sizes.map((size, i) => size - (leftOut[i] ?? 0)) : sizes;
    const result = this.accumulator.finish(given);
    return "kind" in result ? result : yield* result;
  }
}

/** The groups of a summary so far: the first row of each, and the state of every summary. */
export class Groups {
  readonly #execution: Execution;
  readonly #plan: Summarize;
  readonly #outer: Frame;
  readonly #slots: readonly Slot[];
  readonly #grouper: Grouper;
  readonly #firsts: KeptRows | undefined;
  readonly #states: readonly Summarizing[];
  #sizes: Int32Array = new Int32Array(0);

  /** `slots` are what is kept of each group's first row. */
  constructor(execution: Execution, plan: Summarize, outer: Frame, slots = slotsOf(plan.input)) {
    const hasKeys = plan.keys.length > 0;
    this.#execution = execution;
    this.#plan = plan;
    this.#outer = outer;
    this.#slots = hasKeys ? slots : [];
    this.#grouper = new Grouper(execution, outer, plan.keys, plan.via);
    this.#firsts = hasKeys ? new KeptRows(execution, outer, this.#slots) : undefined;
    this.#states = plan.summaries.map((summary) =>
      new Summarizing(summary, !hasKeys && outer.length === 1)
    );
  }

  get count(): number {
    return this.#grouper.count;
  }

  *add(frame: Frame): Task {
    const execution = this.#execution;
    const ids = yield* this.#number(frame);
    const { count } = this;
    const loop = count > 1 && isWorthFusing(frame) ? new FusedLoop(frame.selection) : undefined;
    if (loop !== undefined) {
      const size = `${loop.given(this.#sizes = withRoom(this.#sizes, count))}[group]`;
      loop.add(`const group = ${loop.given(ids)}[i]; ${size} = ${size} + 1 | 0;`);
    }
    for (let i = 0; i < this.#states.length; i++) {
      const { name, args, distinct } = this.#plan.summaries[i]!;
      if (args.length === 0) continue;
      const state = this.#states[i]!;
      const fuses = loop !== undefined && i < MOST_FUSED && state.accumulator.fuse !== undefined;
      if (!distinct && (fuses || name === "COUNT")) {
        const operands: Operand[] = [];
        for (const arg of args) {
          const [vector, row] = yield* operandOf(execution, arg, frame);
          if (name === "COUNT" ? vector.valid === null : isPlain(vector)) {
            operands.push({ vector: vector as NumberVector, row });
          }
        }
        const sizes = { rows: frame.length, count };
        if (
          operands.length === args.length &&
          (!fuses || state.accumulator.fuse!(loop, operands, sizes))
        ) continue;
      }
      state.add(yield* execution.evaluateAll(args, frame), ids, count, execution.arena);
      if (i > 0 && execution.isDue(frame.length)) yield;
    }
    if (loop === undefined) this.#sizes = counted(this.#sizes, ids, count, 1);
    else loop.run();
  }

  /** The state as plain vectors, for summaries that all merge. */
  *partial(): Task<Result> {
    const sizes = this.#allSizes();
    const vectors = [...this.#firsts?.columns().values() ?? [], intVector(sizes)];
    for (const state of this.#states) vectors.push(yield* state.partial(sizes));
    return { length: sizes.length, vectors };
  }

  /** Takes in the `partial` of rows that come after all those so far. */
  *merge(partial: Result): Task {
    if (partial.length === 0) return;
    const { arena } = this.#execution;
    const mark = arena.mark();
    const ids = yield* this.#number(frameOf(this.#slots, partial));
    const [sizes, ...states] = partial.vectors.slice(this.#slots.length);
    this.#sizes = withCounts(this.#sizes, ids, this.count, sizes!);
    states.forEach((state, i) => this.#states[i]!.merge(state, ids, this.count, arena));
    arena.release(mark);
  }

  /** A row for each group. */
  *finish(): Task<Frame> {
    const sizes = this.#allSizes();
    const columns = this.#firsts?.columns() ?? new Map<ColumnKey, Vector>();
    for (let i = 0; i < this.#states.length; i++) {
      columns.set(this.#plan.summaries[i]!.slot.id, yield* this.#states[i]!.finish(sizes));
      if (this.#execution.isDue(sizes.length)) yield;
    }
    return Frame.under(this.#outer, this.#firsts?.owners ?? everyRow(sizes.length), columns);
  }

  #allSizes(): Int32Array {
    return withRoom(this.#sizes, this.count).subarray(0, this.count);
  }

  *#number(frame: Frame): Task<Int32Array> {
    const { ids, fresh } = yield* this.#grouper.number(frame);
    if (fresh.length > 0) yield* this.#firsts!.add(frame.picked(fresh, this.#execution.arena));
    return ids;
  }
}

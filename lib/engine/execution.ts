import { Arena } from "../columns/memory/arena.ts";
import type { Table, View } from "../columns/source.ts";
import type { Value } from "../columns/types.ts";
import type { Vector } from "../columns/vector.ts";
import { errorAt } from "../plan/spelling.ts";
import type { Expr, Node, Plan, Scan, Span } from "../plan/tree.ts";
import type { ErrorCode } from "../text/error.ts";
import type { SourceText } from "../text/place.ts";
import type { Threads } from "../threads/mod.ts";
import type { Frame } from "./frame.ts";
import type { Memory } from "./spill/memory.ts";
import type { Task } from "./task.ts";

/** What a variable holds: a vector for each id, all of one length. */
export interface HeldRows {
  readonly length: number;
  readonly columns: ReadonlyMap<number, Vector>;
}

/** What the steps of one run of a statement share. */
export interface Context {
  readonly view: View;
  readonly source: SourceText;
  readonly inputs: readonly Value[];
  readonly variables?: ReadonlyMap<string, HeldRows>;
  /** Without it, operators keep all that they need in memory. */
  readonly memory?: Memory;
  /** The run will not wait for anything, so nothing is fetched ahead. */
  readonly isBrief?: boolean;
  readonly threads?: Threads;
  /** Workers hold the columns that they are sent, so a query that reads more runs on one thread. */
  readonly mostSharedBytes?: number;
}

/** Some of a scan's rows: by their numbers, or by their places among those that an index found. */
export type Stretch = readonly [from: number, to: number];
const EVERY_ROW: Stretch = [0, Infinity];

/** Takes each batch of an operator's rows, which is never empty, and returns true if it wants no more. */
export type Sink = (frame: Frame) => Task<boolean | void>;

/** Work between two chances to pause, in rows. */
const WORK_BETWEEN_PAUSES = 16_384;
/** What starting any piece of work costs, in rows. */
const LEAST_WORK = 32;

/** More list items were asked for than `Execution.budget` allows. */
export class OverBudget extends Error {}

/** One run of one step. Expressions and operators call each other through it. */
export abstract class Execution implements Disposable {
  readonly context: Context;
  readonly arena: Arena = new Arena();
  /** How many more list items may be made before the rows at hand must be split. */
  budget = Infinity;
  /** How much has been done, in rows. */
  work = 0;
  /** The time spent on values that are computed only once. */
  onceMs = 0;
  /** The part of a scan that is being run, and how many times as much the whole is. */
  portion: { readonly scan: Scan; readonly span: Stretch; readonly scale: number } | undefined;
  /** The nodes that keep their input in temporary files for the rest of this run. */
  inFiles: Set<Node> | undefined;
  readonly #tables = new Map<string, Table>();
  #states: Map<Node, unknown> | undefined;
  #endings: (() => void)[] | undefined;
  #pauseAt = WORK_BETWEEN_PAUSES;

  constructor(context: Context) {
    this.context = context;
  }

  /** An expression's value for each row of a frame. */
  abstract evaluate(expr: Expr, frame: Frame): Task<Vector>;
  /** The part of a frame's selection that passes a condition. */
  abstract select(condition: Expr, frame: Frame): Task<Int32Array>;
  /** Gives `sink` the rows of a plan, for each row of `outer` in turn. */
  abstract run(plan: Plan, outer: Frame, sink: Sink): Task<unknown>;

  /** A struct as it was when this step first read it, whatever the step has written since. */
  table(struct: string): Table {
    let table = this.#tables.get(struct);
    if (table === undefined) this.#tables.set(struct, table = this.context.view.table(struct));
    return table;
  }

  /** What a node keeps for the rest of this run. */
  get states(): Map<Node, unknown> {
    return this.#states ??= new Map();
  }

  stateOf<T>(node: Node, start: () => T): T {
    let state = this.states.get(node) as T | undefined;
    if (state === undefined) this.states.set(node, state = start());
    return state;
  }

  /** Has something done when this run ends. */
  defer(ending: () => void): void {
    (this.#endings ??= []).push(ending);
  }

  portionOf(scan: Scan): Stretch {
    return this.portion?.scan === scan ? this.portion.span : EVERY_ROW;
  }

  /** Milliseconds that pass only during work that later rows will need again. */
  clock(): number {
    return performance.now() - this.onceMs;
  }

  /** Counts some work: `if (execution.isDue(rows)) yield;`. */
  isDue(rows: number): boolean {
    if ((this.work += rows + LEAST_WORK) < this.#pauseAt) return false;
    this.#pauseAt = this.work + WORK_BETWEEN_PAUSES;
    return true;
  }

  spend(items: number): void {
    if ((this.budget -= items) < 0) throw new OverBudget();
  }

  /** Runs a task whose lists are not charged to the rows at hand. */
  *withBudget<T>(budget: number, task: Task<T>): Task<T> {
    const before = this.budget;
    this.budget = budget;
    try {
      return yield* task;
    } finally {
      this.budget = before;
    }
  }

  *evaluateAll(exprs: readonly Expr[], frame: Frame): Task<Vector[]> {
    const vectors: Vector[] = [];
    for (const expr of exprs) vectors.push(yield* this.evaluate(expr, frame));
    return vectors;
  }

  failAt(span: Span): (reason: string, hint?: string, code?: ErrorCode) => never {
    return (reason, hint, code = "invalid") => {
      throw errorAt(code, this.context.source, reason, span, hint);
    };
  }

  [Symbol.dispose](): void {
    this.#endings?.splice(0).forEach((ending) => ending());
    this.arena[Symbol.dispose]();
  }
}

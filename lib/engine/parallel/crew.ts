// Shares the portions of a scan with worker threads. Each thread claims the next one that is free.
import type { Value } from "../../columns/types.ts";
import type { Node, Scan } from "../../plan/tree.ts";
import { ZiqError } from "../../text/error.ts";
import type { Helper, Threads } from "../../threads/mod.ts";
import type { Execution, Stretch } from "../execution.ts";
import type { Task } from "../task.ts";
import { tuning } from "../tuning.ts";
import { type Result, within, type Work } from "./portions.ts";
import {
  Holdings,
  missingParts,
  type Needs,
  needsOf,
  sizeOf,
  type TableParts,
} from "./shipment.ts";

export const PORTIONS_JOB = "portions";
/** The cells of `Assignment.progress`: the next portion that is free, and whether to give up. */
export const [NEXT, STOPPED] = [0, 1];

export interface Assignment {
  readonly work: Work;
  readonly scan: Scan;
  readonly spans: readonly Stretch[];
  readonly progress: Int32Array;
  readonly inputs: readonly Value[];
  readonly known: ReadonlyMap<Node, unknown>;
  readonly batchRows: number;
  /** The worker is to drop all that it holds before it takes these parts. */
  readonly forgets: boolean;
  readonly tables: ReadonlyMap<string, TableParts>;
}

/** What starting the workers costs, and how much can be moved to shared memory in a millisecond. */
const START_MS = 25;
const SHARED_BYTES_PER_MS = 2 ** 20;

/** Missing for a worker that is being given a job, or whose last one failed. */
const holdingsOf = new WeakMap<Helper, Holdings>();
const engaged = new WeakSet<Helper>();
/** For each pool, the time that its workers could have saved. They get a job once that pays for it. */
const credits = new WeakMap<Threads, number>();

export function mayShare({ context: { threads } }: Execution, leftMs: number): boolean {
  return threads !== undefined && threads.count > 1 && leftMs >= tuning.leastSharedMs;
}

class Crew {
  readonly results: (Result | undefined)[] = [];
  readonly progress = new Int32Array(new SharedArrayBuffer(8));
  readonly jobs: Promise<void>[] = [];
  readonly #execution: Execution;
  readonly #task: Pick<Assignment, "work" | "scan" | "spans">;
  readonly #asked = new Set<Helper>();
  #needs: (Needs & ReturnType<typeof sizeOf>) | null | undefined;

  constructor(execution: Execution, task: Pick<Assignment, "work" | "scan" | "spans">) {
    this.#execution = execution;
    this.#task = task;
  }

  /** Brings in the workers that are free, if a portion's time says that they are worth it. */
  *recruit(portionMs: number): Task {
    const { threads, mostSharedBytes = Infinity } = this.#execution.context;
    if (threads === undefined || this.#asked.size >= threads.count - 1) return;
    const leftMs = portionMs * (this.#task.spans.length - this.progress[NEXT]!);
    if (leftMs < tuning.leastSharedMs) return;
    const credit = (credits.get(threads) ?? 0) + portionMs / 2;
    credits.set(threads, credit);
    const isEager = tuning.leastSharedMs === 0;
    if (!isEager && credit + leftMs / 2 < START_MS) return;
    if (this.#needs === undefined) {
      const needs = needsOf(this.#execution, this.#task.work, this.#task.scan);
      this.#needs = needs === undefined ? null : { ...needs, ...sizeOf(needs) };
    }
    const needs = this.#needs;
    if (needs === null || needs.bytes > mostSharedBytes) return;
    const cost = needs.unshared / SHARED_BYTES_PER_MS;
    if (!isEager && credit + leftMs / 2 < START_MS + cost) return;
    if (isEager) yield threads.started();
    for (const helper of threads.idleHelpers()) {
      if (this.#asked.has(helper) || engaged.has(helper)) continue;
      this.#asked.add(helper);
      engaged.add(helper);
      try {
        yield* this.#assign(helper, needs, mostSharedBytes);
      } finally {
        engaged.delete(helper);
      }
    }
    if (isEager) yield Promise.all(this.jobs);
  }

  *#assign(helper: Helper, needs: Needs, mostBytes: number): Task {
    const held = holdingsOf.get(helper);
    const holdings = held !== undefined && held.bytes <= mostBytes ? held : new Holdings();
    holdingsOf.delete(helper);
    const assignment: Assignment = {
      ...this.#task,
      tables: yield* missingParts(needs, holdings),
      forgets: holdings !== held,
      progress: this.progress,
      inputs: this.#execution.context.inputs,
      known: needs.known,
      batchRows: tuning.batchRows,
    };
    this.jobs.push(
      helper.ask(PORTIONS_JOB, assignment).then((reply) => {
        if (reply === undefined) return;
        holdingsOf.set(helper, holdings);
        for (const [index, result] of reply.output as Map<number, Result>) {
          this.results[index] = result;
        }
      }),
    );
  }
}

/**
 * Gives `use` the result of each span, in order. `compute` does `work` on this thread, for the
 * portion at hand, and `firstMs` is how long one took.
 */
export function* shareOut(
  execution: Execution,
  task: Pick<Assignment, "work" | "scan" | "spans">,
  firstMs: number,
  compute: () => Task<Result>,
  use: (result: Result) => Task<unknown>,
): Task {
  const { scan, spans } = task;
  const crew = new Crew(execution, task);
  const { results, progress } = crew;
  let used = 0;
  try {
    for (let portionMs = firstMs;;) {
      yield* crew.recruit(portionMs);
      const index = Atomics.add(progress, NEXT, 1);
      if (index >= spans.length) break;
      const started = execution.clock();
      try {
        results[index] = yield* within(execution, scan, spans[index]!, compute());
      } catch (error) {
        // An earlier portion may fail too, and its error is the one to show.
        if (!(error instanceof ZiqError) || index === used) throw error;
        Atomics.store(progress, NEXT, spans.length);
      }
      portionMs = execution.clock() - started;
      for (; results[used] !== undefined; results[used++] = undefined) yield* use(results[used]!);
    }
    if (used < spans.length) yield Promise.all(crew.jobs);
    for (; used < spans.length; results[used++] = undefined) {
      yield* use(results[used] ?? (yield* within(execution, scan, spans[used]!, compute())));
    }
  } finally {
    Atomics.store(progress, STOPPED, 1);
  }
}

// The engine is written as plain generators, which cost far less than async functions do. One
// driver at the top turns what they yield into waiting.
import type { Batch } from "../columns/vector.ts";
import type { Pace } from "./pace.ts";

/** Yields nothing where it may pause, a promise to wait for, or a batch of the statement's result. */
export type Task<T = void> = Generator<void | Promise<unknown> | Batch, T, void>;

/** Runs a task up to its next batch, or to its end. */
export async function advance<T>(task: Task<T>, pace: Pace): Promise<IteratorResult<Batch, T>> {
  for (;;) {
    const step = task.next();
    if (step.done) return step;
    if (step.value !== undefined && !(step.value instanceof Promise)) {
      return step as IteratorResult<Batch, T>;
    }
    try {
      const wait = step.value === undefined ? pace.step() : pace.wait(step.value);
      if (wait !== undefined) await wait;
    } catch (error) {
      // What the task has started on other threads must stop too.
      task.return(undefined as T);
      throw error;
    }
  }
}

/** Runs a task that gives no batch. */
export async function finish<T>(task: Task<T>, pace: Pace): Promise<T> {
  return (await advance(task, pace)).value as T;
}

/** Every batch of a task, or undefined if it has so much to do that it asks to pause. */
export function briefly(task: Task): Batch[] | undefined {
  const batches: Batch[] = [];
  for (const signal of task) {
    if (signal === undefined || signal instanceof Promise) return undefined;
    batches.push(signal);
  }
  return batches;
}

import type { Execution, Sink } from "../execution.ts";
import type { Frame } from "../frame.ts";
import type { Task } from "../task.ts";
import { tuning } from "../tuning.ts";

/** Gives a sink `length` rows, a batch at a time. Returns true if it wants no more. */
export function* emit(
  execution: Execution,
  length: number,
  frameOf: (from: number, to: number) => Frame,
  sink: Sink,
  step: number = tuning.batchRows,
): Task<boolean> {
  const { arena } = execution;
  for (let from = 0; from < length; from += step) {
    const to = Math.min(length, from + step);
    if (execution.isDue(to - from)) yield;
    const mark = arena.mark();
    const stops = yield* sink(frameOf(from, to));
    arena.release(mark);
    if (stops) return true;
  }
  return false;
}

export function emitFrame(
  execution: Execution,
  frame: Frame,
  sink: Sink,
  step?: number,
): Task<boolean> {
  return emit(execution, frame.length, (from, to) => frame.slice(from, to), sink, step);
}

/** A sink that passes on only the rows that are left of each frame. */
export function narrowing(narrow: (frame: Frame) => Task<Int32Array>, sink: Sink): Sink {
  return function* (frame): Task<boolean | void> {
    const left = yield* narrow(frame);
    if (left.length > 0) {
      return yield* sink(left.length === frame.length ? frame : frame.narrowed(left));
    }
  };
}

import type { View } from "../../columns/source.ts";
import { SourceText } from "../../text/place.ts";
import { Interpreter } from "../interpreter.ts";
import { partialGroups } from "../operators/summarize.ts";
import { tuning } from "../tuning.ts";
import { type Assignment, NEXT, STOPPED } from "./crew.ts";
import { type Result, valuesOf, within } from "./portions.ts";

/** On a worker: the results of the portions that it could claim. The caller redoes them if it fails. */
export function runAssignment(assignment: Assignment, view: View): Map<number, Result> {
  const { work, scan, spans, progress, inputs, known } = assignment;
  tuning.batchRows = assignment.batchRows;
  using execution = new Interpreter({
    view,
    source: new SourceText(""),
    inputs,
  });
  for (const [node, state] of known) execution.states.set(node, state);
  const results = new Map<number, Result>();
  for (let index; (index = Atomics.add(progress, NEXT, 1)) < spans.length;) {
    const computing = "groups" in work
      ? partialGroups(execution, work.groups)
      : valuesOf(execution, work.input, work.exprs);
    for (const task = within(execution, scan, spans[index]!, computing); !results.has(index);) {
      if (Atomics.load(progress, STOPPED) === 1) return new Map();
      const step = task.next();
      if (step.done) results.set(index, step.value);
    }
  }
  return results;
}

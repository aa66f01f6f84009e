// Which segments a condition rules out by their least and greatest values.
import { mayHold } from "../../../columns/compare.ts";
import type { Segment } from "../../../columns/source.ts";
import { targetOf } from "../../../columns/types.ts";
import { storedIn } from "../../../plan/build.ts";
import { isTest } from "../../../plan/facts.ts";
import type { Expr, Slot } from "../../../plan/tree.ts";
import type { Execution } from "../../execution.ts";
import { isFound } from "../../expression/linked.ts";
import { readyTest } from "../../expression/tests.ts";
import type { Task } from "../../task.ts";

/** False only if no row of the segment can pass. */
export type SegmentTest = (segment: Segment) => boolean;

/** Undefined if bounds say nothing. Without `computes`, only constants and inputs are looked at. */
export function* segmentTest(
  execution: Execution,
  slot: Slot,
  condition: Expr | undefined,
  computes = true,
): Task<SegmentTest | undefined> {
  if (condition?.kind === "constant") return () => condition.value === true;
  if (condition?.kind === "linked" && isFound(execution, condition)) {
    return yield* segmentTest(execution, slot, condition.whole);
  }
  if (condition?.kind !== "call") return undefined;
  const { name, args } = condition;
  if (name === "AND" || name === "OR") {
    const tests: SegmentTest[] = [];
    for (const part of args) {
      const test = yield* segmentTest(execution, slot, part, computes);
      if (test !== undefined) tests.push(test);
      else if (name === "OR") return undefined;
      if (execution.isDue(0)) yield;
    }
    return name === "AND"
      ? (segment) => tests.every((test) => test(segment))
      : (segment) => tests.some((test) => test(segment));
  }
  const member = isTest(condition) ? storedIn(slot, args[0]!) : undefined;
  if (member === undefined || (!computes && args.some(({ kind }) => kind === "once"))) {
    return undefined;
  }
  const { column } = member;
  if (name === "EMPTY") {
    // A link to a deleted entity is empty, and is not counted as null.
    return targetOf(member.type) ? undefined : (segment) => segment.stats(column)?.nulls !== 0;
  }
  const { ranges } = yield* readyTest(execution, condition);
  return ranges && ((segment) => ranges.some((range) => mayHold(segment.stats(column), range)));
}

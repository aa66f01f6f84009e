// The members in a query's brackets, and their keys.
import { elementOf } from "../../../columns/types.ts";
import { SUMMARIES } from "../../../plan/functions/mod.ts";
import type { Expr, Span } from "../../../plan/tree.ts";
import { isAmong, KEYWORDS } from "../../syntax/keywords.ts";
import { type Expression, type Selected, stepsOf } from "../../syntax/tree.ts";
import { doubtValue } from "../doubts.ts";
import type { Frame } from "../scope/frame.ts";
import { findInRow, findName } from "../scope/names.ts";
import { defaultOutputs, type Output } from "./rows.ts";
import { isAfterGrouping, summaryKey } from "../calls/summaries.ts";
import { bindValue } from "../types/typing.ts";

export interface Chosen extends Output {
  readonly span: Span;
  readonly isNamed: boolean;
  /** For a link with clauses: the link, which is what a summary is grouped by. */
  readonly link?: Expr;
}

/** Whether a name is the word COUNT, and no member has that spelling. */
function isBareCount(frame: Frame, expression: Expression): boolean {
  return expression.kind === "name" && expression.name.keyword === "COUNT" &&
    findName(frame, [expression]) === undefined;
}

/** `a.b`, for names whose last alone may have clauses. */
export function dottedKey(expression: Expression): string | undefined {
  const steps = stepsOf(expression);
  const isDotted = steps?.every(({ name, clauses }, i) =>
    name !== undefined && (clauses === undefined || i === steps.length - 1)
  );
  return isDotted ? steps!.map(({ name }) => name!.text).join(".") : undefined;
}

function defaultKey(frame: Frame, value: Expression): string {
  if (isBareCount(frame, value)) return "count";
  const isSummary = value.kind === "call" && SUMMARIES.has(value.name.keyword ?? "");
  const key = isSummary
    ? summaryKey(value)
    : findName(frame, stepsOf(value) ?? []) && dottedKey(value);
  return key ?? frame.scope.textOf(value);
}

/** `total = SUM(x)` compares, and so fails unless there is such a member. */
function refuseNaming(frame: Frame, written: Expression): void {
  if (written.kind !== "test" || written.operator !== "=" || written.negated) return;
  const { left, right } = written;
  if (left?.kind !== "name" || findName(frame, [left]) || frame.scope.knows(left.name.text)) return;
  const { keyword } = left.name;
  const isComputed = right.kind === "call" || right.kind === "arithmetic" ||
    isBareCount(frame, right);
  if (!isComputed || keyword === "COUNT" || isAmong(KEYWORDS.values, keyword)) return;
  const [name, value] = [left, right].map((span) => frame.scope.textOf(span));
  frame.scope.fail(
    `${frame.row!.label} has no member ${name}`,
    left,
    `to name a value, write ${name}: ${value}`,
  );
}

function bindOne(frame: Frame, selected: Selected & { kind: "one" }): Chosen {
  const { value: written, name: given } = selected;
  const steps = stepsOf(written) ?? [];
  const head = dottedKey(written) === undefined
    ? undefined
    : findInRow(frame.scope, frame.row!, steps);
  if (given === undefined) {
    refuseNaming(frame, written);
    doubtValue(frame, written);
  }
  const name = given?.text ?? defaultKey(frame, written);
  const value = bindValue(frame, written);
  const last = steps.at(-1);
  // A named set with no members of its own is a value, and not a way to show its link.
  const isShown = given === undefined ? last?.clauses : last?.clauses?.members;
  const bare = head !== undefined && isShown !== undefined && written.kind === "path"
    ? bindValue(frame, { ...written, steps: steps.with(-1, { ...last!, clauses: undefined }) })
    : undefined;
  const link = bare?.kind === "member" || bare?.kind === "slot" ? bare : undefined;
  const span = given ?? { start: written.start, end: head ? last!.end : written.end };
  const isStored = given === undefined && head?.isStored === true;
  return { name, value, link, isStored, isNamed: given !== undefined, span };
}

/** A plain member or a summary that is written twice appears once. */
function isRepeat({ demands }: Frame, a: Chosen, b: Chosen): boolean {
  const isPlain = ({ isNamed, value }: Chosen): boolean =>
    !isNamed && !["link", "struct"].includes(elementOf(value.type).kind);
  if (a.value === b.value && !a.isStored) return true;
  return isPlain(a) && isPlain(b) &&
    isAfterGrouping(a.value, demands!) === isAfterGrouping(b.value, demands!);
}

/** Adds each name to `given` as it goes, for the members after it. */
export function bindMembers(
  frame: Frame,
  members: readonly Selected[],
  given: Map<string, Expr>,
): Chosen[] {
  const { scope, row } = frame;
  const chosen = new Map<string, Chosen>();
  let defaults: Output[] | undefined;
  for (const selected of members) {
    if (selected.kind === "all" && defaults !== undefined) continue;
    const own: Chosen[] = selected.kind === "one"
      ? [bindOne(frame, selected)]
      : (defaults = defaultOutputs(scope, row!))
        .map((output) => ({ ...output, isNamed: false, span: selected }));
    for (const output of own) {
      const earlier = chosen.get(output.name);
      if (earlier === undefined) {
        chosen.set(output.name, output);
        const { name, value, link, isStored, isNamed } = output;
        if (!isStored) given.set(name, isNamed ? value : link ?? value);
      } else if (!isRepeat(frame, earlier, output)) {
        scope.fail(`the result would have two keys called ${output.name}`, output.span);
      }
    }
  }
  return [...chosen.values()];
}

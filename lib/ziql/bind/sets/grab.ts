// GRAB: its path, and what it returns or leaves in a variable.
import { findColumn, type Struct } from "../../../columns/schema.ts";
import { elementOf, isPlain, targetOf } from "../../../columns/types.ts";
import { OUTER } from "../../../plan/build.ts";
import { type Grab, HELD_ENTITY } from "../../../plan/tree.ts";
import { slotsOf } from "../../../plan/walk.ts";
import {
  type Clauses,
  type Name,
  type PathStep,
  type Query,
  type Selected,
  stepsOf,
} from "../../syntax/tree.ts";
import { functionName } from "../calls/calls.ts";
import { type ChainScope, type Frame, NO_NAMES } from "../scope/frame.ts";
import { findInRow, noMember } from "../scope/names.ts";
import { opened, refusePlain } from "../nested/any.ts";
import { follow, reach } from "./path.ts";
import { baseRows, defaultOutputs, type Rows, shown } from "./rows.ts";
import { select } from "./select.ts";

type GrabQuery = Query & { kind: "grab" };

function followStep(top: Frame, rows: Rows, step: PathStep): Rows {
  const { scope } = top;
  const frame: Frame = { scope, row: rows, outer: top, part: "value" };
  if (step.call !== undefined) {
    if (functionName(scope, step.call) === "REACH") return reach(frame, rows.plan, step.call);
    const hint = `write it among the members: [${scope.textOf(step)}]`;
    scope.fail("the path of a GRAB follows links", step, hint);
  }
  const found = findInRow(scope, rows, [step]) ?? noMember(frame, step.name!);
  const value = opened(scope, found.value, step);
  if (isPlain(elementOf(value.type))) refusePlain(scope, value, step);
  return follow(scope, rows, value, step);
}

/** Splits the brackets of a path into the clauses of each step and the members to return. */
function splitSteps(
  path: readonly PathStep[],
  returned: Struct | undefined,
  members: readonly Selected[] = [],
): [steps: Clauses[], rest: Selected[]] {
  const name = path[0]?.name?.text;
  if (name === undefined) return [[], [...members]];
  const isReturned = returned !== undefined && findColumn(returned, name) >= 0;
  const stepIn = (selected: Selected): PathStep | undefined => {
    const steps = selected.kind === "one" && !selected.name ? stepsOf(selected.value) : undefined;
    const step = steps?.length === 1 && steps[0]!.name?.text === name ? steps[0] : undefined;
    return step?.clauses !== undefined || !isReturned ? step : undefined;
  };
  const at = members.findIndex(stepIn);
  if (at < 0) return [[], [...members]];
  const { clauses = {} } = stepIn(members[at]!)!;
  const [steps, inner] = splitSteps(path.slice(1), returned, clauses.members);
  const before = members.slice(0, at);
  return [
    [{ ...clauses, members: undefined }, ...steps],
    before.concat(inner, members.slice(at + 1)),
  ];
}

function noteEarlyLimit(scope: ChainScope, query: GrabQuery, struct: Name): void {
  const { limit, skip, brackets, filterSpan, filter } = query.clauses;
  const words = (...parts: string[]): string =>
    parts.map((part) => part.trim()).filter(Boolean).join(" ");
  const between = (start: number, end: number): string => scope.textOf({ start, end });
  const after = between(filter === undefined ? brackets.end : filterSpan.end, query.end);
  const start = words(between(query.start, brackets.start), scope.textOf(filterSpan));
  scope.note(
    `this limit counts the ${struct.text} entities that the path starts from`,
    (limit ?? skip)!,
    `to limit the result, write ${start} => reached => ${
      words("GRAB reached", scope.textOf(brackets), after)
    }`,
  );
}

/** `GRAB [total: Plot.COUNT()]` has one row, which is no entity. */
function loneRow(top: Frame, clauses: GrabQuery["clauses"]): Rows {
  const refuse = (reason: string): never =>
    top.scope.fail(
      `a GRAB with no struct ${reason}`,
      clauses.brackets,
      "name one, as in GRAB User [COUNT], or name sets, as in GRAB [users: User.COUNT()]",
    );
  if (clauses.members?.some(({ kind }) => kind === "all") ?? true) refuse("has no members to show");
  const rows = select(
    top,
    { plan: OUTER, named: NO_NAMES, label: "a GRAB with no struct" },
    clauses,
  );
  for (let plan = rows.plan; "input" in plan; plan = plan.input) {
    if (plan.kind === "summarize" && slotsOf(plan.input).length === 0) {
      refuse("has no rows to sum up");
    }
  }
  return rows;
}

function bindRows(scope: ChainScope, query: GrabQuery): Rows {
  const top: Frame = { scope, part: "value" };
  const { struct, path, clauses } = query;
  if (struct === undefined) return loneRow(top, clauses);
  const base = baseRows(scope, struct, path.length > 0);
  if (path.length === 0) return select(top, base, clauses);
  const { entity } = path.reduce((rows, step) => followStep(top, rows, step), base);
  const [steps, members] = splitSteps(path, entity && scope.target(entity.type), clauses.members);
  const { limit, skip, filter, having, order } = clauses;
  let rows = select(top, base, { limit, skip, filter });
  // Unless the last step has an order of its own, its limit waits for the query's.
  const last = steps[path.length - 1];
  const waiting = last?.order === undefined ? last : undefined;
  path.forEach((step, i) => {
    const own = steps[i] ?? {};
    const now = own === waiting ? { ...own, limit: undefined, skip: undefined } : own;
    rows = select(top, followStep(top, rows, step), now);
  });
  rows = select(
    top,
    rows,
    { members: members.length > 0 ? members : undefined, having, order },
    waiting,
  );
  const isReordered = order !== undefined || rows.entity === undefined;
  if ((limit ?? skip) && isReordered && steps.length === 0) noteEarlyLimit(scope, query, struct);
  return rows;
}

export function bindGrab(scope: ChainScope, query: GrabQuery, variable: Name | undefined): Grab {
  const rows = bindRows(scope, query);
  const { plan, entity } = rows;
  const target = entity && targetOf(entity.type);
  const grab = { kind: "grab", struct: target ?? query.struct?.text ?? "", plan } as const;
  if (variable === undefined) {
    const outputs = rows.outputs ?? defaultOutputs(scope, rows);
    const names = outputs.map(({ name }) => name);
    return { ...grab, names, outputs: outputs.map(({ value }) => shown(scope, value)) };
  }
  const columns = [...rows.named].map(([name, { type }]) => scope.nodes.slot(name, type));
  scope.variables.set(variable.text, { struct: target, columns, repeats: rows.repeats === true });
  return {
    ...grab,
    variable: variable.text,
    names: [...entity ? [target!] : [], ...rows.named.keys()],
    outputs: [...entity ? [entity] : [], ...rows.named.values()],
    held: [...entity ? [HELD_ENTITY] : [], ...columns.map(({ id }) => id)],
  };
}

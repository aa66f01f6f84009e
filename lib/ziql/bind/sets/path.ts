// Paths and sets: members, links, `^`, REACH, and a summary after a dot.
import { ANY, elementOf, isPlain, sameType, type ValueType } from "../../../columns/types.ts";
import { filtered, OUTER, setOf } from "../../../plan/build.ts";
import { SUMMARIES } from "../../../plan/functions/mod.ts";
import type { Expr, Plan, Span } from "../../../plan/tree.ts";
import { type Call, type Clauses, type Path, type PathStep, stepsOf } from "../../syntax/tree.ts";
import { bindCall, functionName } from "../calls/calls.ts";
import { type ChainScope, Demands, type Frame } from "../scope/frame.ts";
import { findInRow, findName, noMember, steppedTo } from "../scope/names.ts";
import { anyField, holdsArray, isAny, listed, opened, refusePlain } from "../nested/any.ts";
import { leadsTo } from "../conditions/operand.ts";
import {
  baseRows,
  entityRows,
  expandedRows,
  fieldsRow,
  firstOnly,
  objectOf,
  type Rows,
  rowValue,
  structRows,
  valueOfRows,
} from "./rows.ts";
import { select } from "./select.ts";
import { bindSummary } from "../calls/summaries.ts";
import { bindValue, cast, described } from "../types/typing.ts";

/** Where a path has got to, and how many of its steps that took. */
type Reached = readonly [at: Expr | Rows, length: number];

function isRows(at: Expr | Rows): at is Rows {
  return !("kind" in at);
}

function rowsOf(scope: ChainScope, at: Expr | Rows, span: Span, problem: string): Rows {
  if (isRows(at)) return at;
  const [label, value] = [scope.label(at, span), listed(scope, at, span)];
  if (isPlain(value.type)) refusePlain(scope, at, span, problem);
  const rows = expandedRows(scope, scope.nodes.expand(value), label);
  return { ...rows, single: value.type.kind !== "array" };
}

/** `frame` has the rows of `input`, and the link is read from each of them. */
export function reach(frame: Frame, input: Plan, call: Call): Rows {
  const { scope } = frame;
  const [written] = call.args;
  if (call.args.length !== 1) scope.fail("REACH takes one link", call, "as in REACH(mentor)");
  const first = bindValue(frame, written!);
  const own = frame.row?.entity;
  if (own === undefined || !sameType(elementOf(first.type), own.type)) {
    const reason = `REACH takes a link from a struct to itself, and was given ${
      described(scope, first, written!)
    }`;
    scope.fail(reason, call);
  }
  const plan = scope.nodes.expand(first, input);
  const { slot } = plan;
  const row = entityRows(plan, slot);
  const next = bindValue({ scope, row, outer: frame.outer, part: "value" }, written!);
  return { ...row, plan: { kind: "distinct", input: plan, slot, next } };
}

/** Follows a member of each row. Entities are reached once each; plain values keep their repeats. */
export function follow(scope: ChainScope, rows: Rows, member: Expr, span: Span): Rows {
  const plan = scope.nodes.expand(
    isAny(member.type) ? listed(scope, member, span) : member,
    rows.plan,
  );
  const reached = expandedRows(scope, plan, scope.label(member, span));
  if (reached.entity === undefined || rows.single) return reached;
  return { ...reached, plan: { kind: "distinct", input: plan, slot: plan.slot } };
}

/** A filter gives the same rows before a sort, and leaves it fewer. */
function filteredEarly(plan: Plan, condition: Expr): Plan {
  if (plan.kind !== "sort") return filtered(plan, [condition]);
  return { ...plan, input: filtered(plan.input, [condition]) };
}

function summarize(outer: Frame, rows: Rows, call: Call, name: string): Expr | Rows {
  const { scope } = outer;
  if (name === "FIRST" && call.args.length === 0) {
    return { ...rows, plan: firstOnly(rows.plan), single: true, repeats: false };
  }
  const definition = SUMMARIES.get(name)!;
  const demands = new Demands();
  const frame: Frame = { scope, outer, row: rows, part: "members", demands };
  const isLeftOut = call.args.length === (name === "QUANTILE" ? 1 : 0) && name !== "COUNT";
  const takesRow = rows.element !== undefined || name === "LAST" || name === "LIST";
  const implied = isLeftOut && takesRow ? rowValue(scope, rows) : undefined;
  const value = bindSummary(frame, definition, call, implied);
  const summaries = [...demands.summaries.values()];
  let input = rows.plan;
  for (const expansion of demands.expansions) input = { kind: "expand", input, ...expansion };
  const [first] = name === "FIRST" ? summaries[0]!.args : [];
  if (first === undefined || first.type.kind === "array") {
    return setOf({ kind: "summarize", input, keys: [], summaries }, value, false);
  }
  return setOf(firstOnly(filteredEarly(input, scope.nodes.present(first, call))), first, false);
}

function callStep(frame: Frame, at: Expr | Rows, call: Call, before: Span): Expr | Rows {
  const { scope } = frame;
  const name = functionName(scope, call);
  if (name !== "REACH" && !SUMMARIES.has(name)) {
    const args = [before, ...call.args].map((span) => scope.textOf(span)).join(", ");
    scope.fail("only a summary or REACH can follow a dot", call, `did you mean ${name}(${args})?`);
  }
  const rows = rowsOf(scope, at, before, "cannot be summed up after a dot");
  if (name !== "REACH") return summarize(frame, rows, call, name);
  return reach({ scope, row: rows, outer: frame, part: "value" }, rows.plan, call);
}

function memberStep(
  scope: ChainScope,
  at: Expr | Rows,
  steps: readonly PathStep[],
  before: Span,
): Reached {
  const name = steps[0]!.name!;
  if (!isRows(at) && at.type.kind === "link") {
    return [steppedTo(scope, at, scope.column(scope.target(at.type)!, name), steps), 1];
  }
  if (!isRows(at) && at.type.kind === "struct") {
    const row = fieldsRow(scope, at, scope.label(at, before));
    const found = findInRow(scope, row, steps) ?? noMember({ scope, row, part: "value" }, name);
    return [found.value, found.length];
  }
  const open = isRows(at) ? undefined : opened(scope, at, before);
  if (open !== undefined && isAny(open.type)) return [anyField(scope, open, name), 1];
  const rows = rowsOf(scope, at, before, "cannot be followed");
  const { value, length } = findInRow(scope, rows, steps) ??
    noMember({ scope, row: rows, part: "value" }, name);
  const isOne = rows.single && value.type.kind !== "array";
  return [isOne ? setOf(rows.plan, value, false) : follow(scope, rows, value, name), length];
}

/** Whether clauses only name members, none of which could be a summary, a window or EACH. */
function onlyShapes({ members, limit, skip, filter, having, order }: Clauses): boolean {
  return (limit ?? skip ?? filter ?? having ?? order) === undefined && members !== undefined &&
    members.every((selected) => {
      const head = selected.kind === "one" ? stepsOf(selected.value)?.[0]?.name : undefined;
      return selected.kind === "all" || (head !== undefined && head.keyword !== "COUNT");
    });
}

function withClauses(frame: Frame, at: Expr | Rows, step: PathStep, isLast: boolean): Expr | Rows {
  const { scope } = frame;
  const { clauses } = step;
  if (clauses === undefined) return at;
  if (isLast && !isRows(at) && at.type.kind === "link" && onlyShapes(clauses)) {
    return objectOf(scope, select(frame, entityRows(OUTER, at), clauses).outputs!, at);
  }
  if (isLast && !isRows(at) && at.kind === "object" && at.isStored && onlyShapes(clauses)) {
    const fields = { ...fieldsRow(scope, at, scope.label(at, step)), plan: OUTER };
    return objectOf(scope, select(frame, fields, clauses).outputs!, at.of);
  }
  const rows = rowsOf(scope, at, step, "takes no brackets, filter or order");
  const { limit, skip, members, filter, order } = clauses;
  const isIndex = isLast && (skip ?? members ?? filter ?? order) === undefined && !isRows(at);
  if (isIndex && limit !== undefined && isPlain(elementOf(opened(scope, at, step).type))) {
    const [array, n] = [scope.textOf(step), scope.textOf(limit)];
    const hint =
      `AT(${array}, ${n}) is one element, counted from 0, and SLICE(${array}, 0, n) the first n`;
    scope.fail(`${rows.label} is an array of plain values, so it takes no brackets`, step, hint);
  }
  const selected = select(frame, rows, clauses);
  const open = isLast && members !== undefined && !isRows(at) ? opened(scope, at, step) : undefined;
  return open !== undefined && isAny(open.type) ? inShapeOf(scope, open, selected, step) : selected;
}

/** The rows that were picked from an `any`: an array if that is one, and otherwise the one row. */
function inShapeOf(scope: ChainScope, open: Expr, rows: Rows, span: Span): Expr {
  const [all, one] = [false, true].map((single) =>
    cast(scope, valueOfRows(scope, { ...rows, single }), ANY, span)
  );
  return scope.nodes.call("IF", ANY, [holdsArray(scope, open, span), all!, one!], span);
}

function outerStart(frame: Frame, path: Path): Reached {
  const { scope } = frame;
  let outer: Frame | undefined = frame;
  for (let level = 0; level < path.up && outer !== undefined; level++) outer = outer.outer;
  if (outer?.row === undefined) {
    const hint = "^ is the row outside a set, as in [Plot {area > ^area}.COUNT()]";
    return scope.fail("there is no row this far out", path, hint);
  }
  const { row } = outer;
  const name = path.steps[0]?.name;
  if (name === undefined) {
    return [row.entity ?? scope.fail(`the rows of ${row.label} are not entities`, path), 0];
  }
  const { value, length } = findName(outer, path.steps) ?? noMember(outer, name);
  return [value, length];
}

function start(frame: Frame, path: Path, wanted: ValueType | undefined): Reached {
  const { scope } = frame;
  if (path.up > 0) return outerStart(frame, path);
  const { steps } = path;
  const { name, call } = steps[0]!;
  if (call !== undefined) {
    return [
      functionName(scope, call) === "REACH" ? reach(frame, OUTER, call) : bindCall(frame, call),
      1,
    ];
  }
  if (name === undefined) {
    const struct = (wanted && scope.target(wanted)) ?? scope.fail(
      "this set needs a struct's name, since no link stands beside it",
      path,
      "as in User {age > 20}",
    );
    return [structRows(scope, struct), 1];
  }
  const found = leadsTo(scope, steps, wanted) ? undefined : findName(frame, steps);
  if (found !== undefined) return [found.value, found.length];
  if (scope.knows(name.text)) return [baseRows(scope, name, steps[1]?.name !== undefined), 1];
  const bases = [...scope.schema.structs.map(({ name }) => name), ...scope.variables.keys()];
  return noMember(frame, name, bases);
}

export function bindPath(frame: Frame, path: Path, wanted?: ValueType): Expr {
  const { scope } = frame;
  const { steps } = path;
  let [at, done] = start(frame, path, wanted);
  for (;;) {
    const last = steps[done - 1];
    if (last !== undefined) at = withClauses(frame, at, last, done === steps.length);
    const next = steps[done];
    if (next === undefined) return isRows(at) ? valueOfRows(scope, at) : at;
    const [reached, length] = next.call === undefined
      ? memberStep(scope, at, steps.slice(done), last ?? path)
      : [callStep(frame, at, next.call, { start: path.start, end: next.start - 1 }), 1];
    [at, done] = [reached, done + length];
  }
}

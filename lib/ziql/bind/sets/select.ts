// Clauses as a plan: filter, summary, order, windows, HAVING, SKIP and limit.
import { isBytes, isPlain } from "../../../columns/types.ts";
import { filtered, INT, partsOf, STR } from "../../../plan/build.ts";
import { readsAny } from "../../../plan/facts.ts";
import type { Expr, Plan, Span } from "../../../plan/tree.ts";
import {
  type Clauses,
  type Expression,
  type Literal,
  namesOf,
  type OrderKey,
} from "../../syntax/tree.ts";
import { type ChainScope, Demands, type Frame, NO_NAMES } from "../scope/frame.ts";
import { type Grouping, groupingOf } from "./grouping.ts";
import { bindMembers, type Chosen, dottedKey } from "./members.ts";
import { findName } from "../scope/names.ts";
import { isAny, keyOf } from "../nested/any.ts";
import type { Rows } from "./rows.ts";
import { nameHint } from "../scope/scope.ts";
import { isAfterGrouping, WINDOW_HINT } from "../calls/summaries.ts";
import { bindCondition, bindValue, described } from "../types/typing.ts";
import { wholeNumber } from "../literals/value.ts";

/** The result of a summary, for the parts that come after it. */
interface Groups extends Grouping {
  readonly byKey: ReadonlyMap<string, Expr>;
}

function limited(scope: ChainScope, input: Plan, clauses: Clauses): Plan {
  if (clauses.limit === undefined && clauses.skip === undefined) return input;
  const count = (literal: Literal | undefined, label: string): Expr | undefined =>
    literal && scope.fixed(literal, INT, "count", (on) => wholeNumber(on, literal, label));
  const skip = count(clauses.skip, "SKIP");
  return { kind: "limit", input, skip, limit: count(clauses.limit, "the limit") };
}

/** The parts of the filter that need no element come before EACH, which multiplies the rows. */
function expandedAndFiltered(frame: Frame, input: Plan, filter: Expression | undefined): Plan {
  const demands = frame.demands!;
  const condition = filter && bindCondition({ ...frame, part: "filter" }, filter);
  if (condition !== undefined && isAfterGrouping(condition, demands)) {
    const reason = "a filter comes before summaries and windows, so it cannot use their names";
    frame.scope.fail(reason, filter!, "write HAVING before this filter");
  }
  if (demands.expansions.length === 0) {
    const isEmpty = condition === undefined ||
      (condition.kind === "constant" && condition.value === true);
    return isEmpty ? input : filtered(input, [condition]);
  }
  const elements = new Set(demands.expansions.map(({ slot }) => slot.id));
  const parts = condition === undefined ? [] : partsOf(condition);
  // What follows a part that needs an element may rely on it as a guard.
  const first = parts.findIndex((part) => readsAny(part, elements));
  const early = first < 0 ? parts.length : first;
  let plan = filtered(input, parts.slice(0, early));
  for (const expansion of demands.expansions) plan = { kind: "expand", input: plan, ...expansion };
  return filtered(plan, parts.slice(early));
}

function notAKey({ scope }: Frame, groups: Groups, written: Expression, how: string): never {
  const name = dottedKey(written) ?? scope.textOf(written);
  const reason = `a summary is ${how} by its own keys, and ${name} is not one`;
  return scope.fail(reason, written, nameHint(name, [...groups.byKey.keys()], "keys"));
}

function bindOrderKey(frame: Frame, key: OrderKey, groups?: Groups): [Expr, boolean] {
  const { scope } = frame;
  const asKey = ({ value }: OrderKey): Expr | undefined => {
    const names = groups && namesOf(value);
    return names && (groups.byKey.get(dottedKey(value)!) ??
      (names[0]!.keyword === "COUNT" ? groups.byKey.get("count") : undefined));
  };
  const isKnown = (key: OrderKey): boolean =>
    (groups ? asKey(key) : key.value.kind === "name" ? findName(frame, [key.value]) : key) !==
      undefined;
  const chosen = key.otherwise && !isKnown(key) && isKnown(key.otherwise) ? key.otherwise : key;
  const { value: written, descending } = chosen;
  const isUnknown = written.kind === "name" && written.name.keyword !== "COUNT" &&
    findName(frame, [written]) === undefined;
  const value = asKey(chosen) ??
    (groups && isUnknown ? notAKey(frame, groups, written, "ordered") : bindValue(frame, written));
  if (groups?.decides(value) === false) notAKey(frame, groups, written, "ordered");
  if (!isPlain(value.type) && !isAny(value.type)) {
    const hint = ["link", "struct"].includes(value.type.kind)
      ? "name one of its members after a dot"
      : undefined;
    scope.fail(`cannot order by ${described(scope, value, written)}`, written, hint);
  }
  const { windowSlots } = frame.demands!;
  if (windowSlots.size > 0 && readsAny(value, windowSlots)) {
    scope.fail("a window follows the order, so it cannot decide it", written, WINDOW_HINT);
  }
  const ordered = isBytes(value.type) ? scope.nodes.call("HEX", STR, [value], written) : value;
  return [keyOf(scope, ordered, written), descending];
}

/** Each key once, with whether it is descending. */
function bindOrder(frame: Frame, keys: readonly OrderKey[], groups?: Groups): Map<Expr, boolean> {
  const order = new Map<Expr, boolean>();
  const inOrder: Frame = { ...frame, part: "order" };
  for (const key of keys) {
    const [value, descending] = bindOrderKey(inOrder, key, groups);
    if (!order.has(value)) order.set(value, descending);
  }
  return order;
}

function checkGrouped(scope: ChainScope, groups: Grouping, value: Expr, span: Span): void {
  if (groups.decides(value)) return;
  const reason = "this reads a member that the summary is not grouped by";
  const hint = "put that member inside a summary, or name it among the members too; " +
    "for a share of a total, sum up a set, as in price / Product.SUM(price)";
  scope.fail(reason, span, hint);
}

function byKey(chosen: readonly Chosen[]): Map<string, Expr> {
  return new Map(chosen.map(({ name, link, value }) => [name, link ?? value]));
}

function groupsOf(frame: Frame, source: Plan, chosen: readonly Chosen[]): Groups | undefined {
  const demands = frame.demands!;
  if (demands.summaries.size === 0) return undefined;
  const grouping = groupingOf(frame.scope, source, chosen, demands);
  for (const { value, span } of chosen) checkGrouped(frame.scope, grouping, value, span);
  return { ...grouping, byKey: byKey(chosen) };
}

/**
 * Applies clauses to some rows. `outer` is where they are written. `stepLimit` is that of the last
 * step of a GRAB's path, which counts entities: after the order, but before a summary.
 */
export function select(
  outer: Frame,
  source: Rows,
  clauses: Clauses,
  stepLimit: Clauses = {},
): Rows {
  const { scope } = outer;
  const demands = new Demands();
  const given = new Map<string, Expr>();
  const frame: Frame = { scope, outer, row: source, part: "members", given, demands };
  const chosen = clauses.members && bindMembers(frame, clauses.members, given);
  const groups = chosen && groupsOf(frame, source.plan, chosen);
  const input = groups ? limited(scope, source.plan, stepLimit) : source.plan;
  let plan = expandedAndFiltered(frame, input, clauses.filter);
  const having = clauses.having &&
    bindCondition({ ...frame, part: "having", given: byKey(chosen ?? []) }, clauses.having);
  const order = bindOrder(frame, clauses.order ?? [], groups);
  const keys = [...order.keys()];

  if (groups !== undefined) {
    if (having !== undefined) checkGrouped(scope, groups, having, clauses.having!);
    const summaries = [...demands.summaries.values()];
    plan = { kind: "summarize", input: plan, keys: groups.keys, summaries };
  }
  if (keys.length > 0) plan = { kind: "sort", input: plan, keys, descending: [...order.values()] };
  if (groups === undefined) plan = limited(scope, plan, stepLimit);
  for (const window of demands.windows.values()) {
    for (const value of groups ? [...window.args, ...window.by] : []) {
      checkGrouped(scope, groups!, value, window.span);
    }
    plan = {
      ...window,
      kind: "window",
      input: plan,
      args: window.name === "RANK" ? keys : window.args,
    };
  }
  plan = limited(scope, filtered(plan, having ? [having] : []), clauses);

  if (chosen === undefined) return { ...source, plan };
  const expands = demands.expansions.length > 0;
  const rows = { plan, outputs: chosen, label: source.label, single: source.single && !expands };
  if (groups !== undefined) return { ...rows, named: groups.byKey, label: "this summary" };
  const named = given.size === 0 ? NO_NAMES : given;
  return { ...rows, named, entity: source.entity, repeats: source.repeats || expands };
}

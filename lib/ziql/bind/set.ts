// Filters, orders and sets of entities, which contain each other.
import { findColumn, ID_COLUMN, type Struct } from "../../columns/schema.ts";
import { typeName } from "../../columns/types.ts";
import { LIMITS } from "../../text/limits.ts";
import { bindComparison } from "./comparison.ts";
import { comparableValue, isNothing, itemsOf, mismatch, resolved, wholeNumber } from "./value.ts";
import {
  ALWAYS,
  type Choice,
  type Condition,
  type EntitySet,
  type Link,
  type MemberPath,
  type Ordering,
  setOf,
  structOf,
  wholeStruct,
  type Window,
} from "./bound.ts";
import { spellName } from "../syntax/lexer.ts";
import { linkOf, memberLabel, type Scope } from "./scope.ts";
import type { Clauses, Expression, Filter, Name, OrderKey, Term, Test } from "../syntax/tree.ts";

export function bindWindow(scope: Scope, { limit, skip }: Clauses): Window {
  return {
    skip: skip === undefined ? 0 : wholeNumber(scope, skip, "SKIP"),
    limit: limit === undefined ? Infinity : wholeNumber(scope, limit, "the limit"),
  };
}

/** A member, through single links. */
export function bindMemberPath(scope: Scope, struct: Struct, path: readonly Name[]): MemberPath {
  const via: Link[] = [];
  for (const name of path.slice(0, -1)) {
    const link = scope.link(struct, name);
    if (link.many) {
      const reason = `${memberLabel(struct, link.column)} holds many entities, so it has no one ${
        spellName(path[via.length + 1]!.text)
      }`;
      scope.fail(
        reason,
        name,
        `to list them, write ${spellName(name.text)} [${spellName(path.at(-1)!.text)}]`,
      );
    }
    via.push(link);
    struct = link.target;
  }
  return { via, struct, column: scope.column(struct, path.at(-1)!) };
}

/** A member that is one plain value, as orders and summaries need. */
export function bindScalarPath(scope: Scope, struct: Struct, term: Term, use: string): MemberPath {
  const path = bindMemberPath(scope, struct, term.path);
  const { type } = path.struct.members[path.column]!;
  if (type.kind !== "array" && type.kind !== "link") return path;
  const reason = `cannot ${use} ${memberLabel(path.struct, path.column)}, which is ${
    type.kind === "link" ? "a link" : typeName(type)
  }`;
  return scope.fail(
    reason,
    term,
    type.kind === "link" ? "name one of its members after a dot" : undefined,
  );
}

export function bindOrder(
  scope: Scope,
  struct: Struct,
  keys: readonly OrderKey[] = [],
): Ordering<MemberPath>[] {
  return keys.map((key) => {
    const isMember = ({ term }: OrderKey): boolean =>
      findColumn(struct, term.path[0]?.text ?? "") >= 0;
    const { term, descending } = key.otherwise && !isMember(key) && isMember(key.otherwise)
      ? key.otherwise
      : key;
    if (term.summary !== undefined) {
      scope.fail("only a summary can be ordered by this", term, "name it among the members too");
    }
    return { key: bindScalarPath(scope, struct, term, "order by"), descending };
  });
}

export function bindChoice(scope: Scope, struct: Struct, clauses: Clauses): Choice {
  return {
    struct,
    filter: clauses.filter === undefined ? ALWAYS : bindFilter(scope, struct, clauses.filter),
    order: bindOrder(scope, struct, clauses.order),
    ...bindWindow(scope, clauses),
  };
}

/** The struct that a name stands for, and the variable to choose from if it is one. */
export function bindBase(scope: Scope, name: Name): Pick<EntitySet, "origin"> & { struct: Struct } {
  const held = scope.variables.get(name.text);
  return held ? { struct: held, origin: { variable: name.text } } : { struct: scope.struct(name) };
}

/** `Struct [limit] {filter} |order|`, where naming members makes no sense. */
export function bindTargets(scope: Scope, base: Name | Struct, clauses: Clauses): EntitySet {
  const { struct, origin } = "members" in base
    ? { struct: base, origin: undefined }
    : bindBase(scope, base);
  const [first] = clauses.members ?? [];
  if (first !== undefined) {
    const span = first.kind === "all" ? first : first.term;
    scope.fail("only GRAB returns members; these brackets take a limit", span);
  }
  return { origin, start: bindChoice(scope, struct, clauses), steps: [] };
}

/** Whether a value is a set rather than UUIDs or nothing. */
function namesEntities(scope: Scope, expression: Expression): boolean {
  return expression.kind === "set" ||
    (expression.kind === "name" && (scope.knows(expression.name.text) || !isNothing(expression)));
}

/** Entities of `target`, given as a set, a variable, UUIDs or nothing. */
export function bindSet(
  scope: Scope,
  expression: Expression,
  target: Struct,
  label: string,
): EntitySet {
  const found = resolved(scope, expression);
  if (!namesEntities(scope, found)) {
    const ids = itemsOf(scope, found).map((item) => {
      if (item.kind !== "text" && item.kind !== "uuid") {
        mismatch(scope, `a {filter}, a variable or a UUID`, label, item);
      }
      return {
        id: comparableValue(scope, item, "uuid", label) as string,
        start: item.start,
        end: item.end,
      };
    });
    return { ...setOf(target), origin: { ids, label } };
  }
  let set = found.kind === "set"
    ? bindTargets(scope, found.base ?? target, found)
    : bindTargets(scope, (found as { name: Name }).name, {});
  for (const name of found.kind === "set" ? found.path : []) {
    const link = scope.link(structOf(set), name);
    set = { ...set, steps: [...set.steps, { link, choice: wholeStruct(link.target) }] };
  }
  if (structOf(set) === target) return set;
  const [wanted, given] = [target, structOf(set)].map(({ name }) => spellName(name));
  return scope.fail(`expected ${wanted} entities for ${label}, found ${given} entities`, found);
}

export function bindFilter(scope: Scope, struct: Struct, filter: Filter): Condition {
  if (filter.kind === "test") return bindTest(scope, struct, filter);
  if (filter.kind === "not") return { kind: "not", part: bindFilter(scope, struct, filter.part) };
  return { kind: filter.kind, parts: filter.parts.map((part) => bindFilter(scope, struct, part)) };
}

function bindTest(scope: Scope, struct: Struct, test: Test): Condition {
  const [first, ...rest] = test.path;
  if (first !== undefined && rest.length > 0) {
    const link = scope.link(struct, first);
    const inner = deeper(scope, test, () => bindTest(scope, link.target, { ...test, path: rest }));
    return { kind: "linked", link, set: setOf(link.target, inner), all: false };
  }
  if (first?.keyword === "NOT" && test.operator === "IN" && findColumn(struct, first.text) < 0) {
    return bindTest(scope, struct, { ...test, path: [], negated: !test.negated });
  }
  const column = first === undefined ? ID_COLUMN : scope.column(struct, first);
  const condition = deeper(scope, test, () => bindColumnTest(scope, struct, column, test));
  return test.negated ? { kind: "not", part: condition } : condition;
}

/** Paths and sets each keep to the limit as they are parsed, but they multiply. */
function deeper(scope: Scope, { operatorSpan }: Test, bind: () => Condition): Condition {
  if (++scope.depth > LIMITS.queryNesting) {
    const reason = `this filter follows more than the limit of ${LIMITS.queryNesting} links`;
    scope.fail(reason, operatorSpan, undefined, "limit");
  }
  const condition = bind();
  scope.depth--;
  return condition;
}

function bindColumnTest(scope: Scope, struct: Struct, column: number, test: Test): Condition {
  const { operator } = test;
  const label = memberLabel(struct, column);
  const operand = resolved(scope, test.operand);
  if (
    column === ID_COLUMN && (operator === "IN" || operator === "=") && namesEntities(scope, operand)
  ) {
    return { kind: "member", set: bindSet(scope, operand, struct, label) };
  }
  const link = linkOf(scope.schema, struct, column);
  if (link === undefined) return bindComparison(scope, struct, column, test);
  if (operator !== "=" && operator !== "IN" && operator !== "ALLIN") {
    const hint = "compare one of its members after a dot";
    scope.fail(`${operator} does not apply to ${label}, which is a link`, test.operatorSpan, hint);
  }
  const set = bindSet(scope, operand, link.target, label);
  if (operator === "=" && set.origin && "ids" in set.origin && set.origin.ids.length === 0) {
    return { kind: "not", part: { kind: "linked", link, set: setOf(link.target), all: false } };
  }
  return { kind: "linked", link, set, all: operator === "ALLIN" && link.many };
}

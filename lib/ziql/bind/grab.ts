// GRAB: its path, and the shape of what it returns.
import { findColumn, indexOfName, type Struct } from "../../columns/schema.ts";
import { targetOf, typeName, type ValueType } from "../../columns/types.ts";
import { didYouMean } from "../../text/suggest.ts";
import { bindBase, bindChoice, bindMemberPath, bindScalarPath, bindWindow } from "./set.ts";
import {
  type BoundQuery,
  type Choice,
  type Link,
  type Ordering,
  type Output,
  type Shape,
  SUMMARIES,
} from "./bound.ts";
import { spellName } from "../syntax/lexer.ts";
import { linkOf, memberLabel, nameHint, type Scope } from "./scope.ts";
import type { Clauses, OrderKey, Query, Selected, Term } from "../syntax/tree.ts";

/** `id` and every member that is not a link. */
export function defaultOutputs(struct: Struct): Output[] {
  return struct.members.flatMap(({ name, type }, column): Output[] =>
    name === "" || targetOf(type) !== undefined
      ? []
      : [{ kind: "value", name, type, member: { via: [], struct, column } }]
  );
}

/** Whether a term is the bare word COUNT, and no member has that spelling. */
function isBareCount(struct: Struct, { summary, path }: Term): boolean {
  return summary === undefined && path.length === 1 && path[0]!.keyword === "COUNT" &&
    findColumn(struct, path[0]!.text) < 0;
}

/** The key that a term has in the result. */
function keyOf({ summary, path }: Term): string {
  const member = path.map(({ text }) => text).join(".");
  return summary === undefined
    ? member
    : [summary.text.toLowerCase(), member].filter(Boolean).join("_");
}

function bindSummary(scope: Scope, struct: Struct, term: Term): Output {
  const word = term.summary!;
  const summary = SUMMARIES.find((name) => name === word.keyword) ?? scope.fail(
    `unknown summary ${spellName(word.text)}`,
    word,
    didYouMean(word.text, SUMMARIES) ?? `the summaries are ${SUMMARIES.join(", ")}`,
  );
  const name = keyOf(term);
  if (term.path.length === 0) {
    if (summary !== "COUNT") scope.fail(`${summary} needs a member, as in ${summary}(age)`, term);
    return { kind: "summary", summary, name, type: { kind: "int" } };
  }
  const member = bindScalarPath(scope, struct, term, `take the ${summary} of`);
  const { type } = member.struct.members[member.column]!;
  if ((summary === "SUM" || summary === "AVG") && type.kind !== "int" && type.kind !== "float") {
    const label = memberLabel(member.struct, member.column);
    scope.fail(`cannot take the ${summary} of ${label}, which is ${typeName(type)}`, term);
  }
  const result: ValueType = summary === "COUNT"
    ? { kind: "int" }
    : summary === "AVG"
    ? { kind: "float" }
    : type;
  return { kind: "summary", summary, name, type: result, member };
}

function bindTerm(scope: Scope, struct: Struct, term: Term, clauses: Clauses | undefined): Output {
  const isCount = isBareCount(struct, term);
  if (isCount || term.summary !== undefined) {
    if (clauses !== undefined) scope.fail("a summary takes no brackets, filter or order", term);
    return bindSummary(
      scope,
      struct,
      isCount ? { ...term, summary: term.path[0], path: [] } : term,
    );
  }
  const member = bindMemberPath(scope, struct, term.path);
  const name = keyOf(term);
  const link = linkOf(scope.schema, member.struct, member.column);
  if (link === undefined) {
    const label = memberLabel(member.struct, member.column);
    if (clauses !== undefined) {
      scope.fail(`${label} is not a link, so it takes no brackets, filter or order`, term);
    }
    return { kind: "value", name, type: member.struct.members[member.column]!.type, member };
  }
  const { choice, shape } = bindShaped(scope, link.target, clauses ?? {});
  const entity: ValueType = {
    kind: "struct",
    fields: shape.outputs.map(({ name, type }) => ({ name, type })),
  };
  const type: ValueType = link.many ? { kind: "array", element: entity } : entity;
  return { kind: "entity", name, type, member, link, choice, shape };
}

function bindOutputs(
  scope: Scope,
  struct: Struct,
  members: readonly Selected[] | undefined,
): Output[] {
  if (members === undefined) return defaultOutputs(struct);
  const outputs = new Map<string, Output>();
  for (const selected of members) {
    const own = selected.kind === "all"
      ? defaultOutputs(struct)
      : [bindTerm(scope, struct, selected.term, selected.clauses)];
    for (const output of own) {
      const earlier = outputs.get(output.name);
      if (earlier === undefined) outputs.set(output.name, output);
      else if (earlier.kind !== output.kind || output.kind === "entity") {
        const span = selected.kind === "all" ? selected : selected.term;
        scope.fail(`the result would have two keys called ${output.name}`, span);
      }
    }
  }
  return [...outputs.values()];
}

function bindGroupOrder(scope: Scope, outputs: readonly Output[], key: OrderKey): Ordering<number> {
  const indexOf = ({ term }: OrderKey): number => {
    const index = indexOfName(outputs, keyOf(term));
    return index < 0 && term.path[0]?.keyword === "COUNT" ? indexOfName(outputs, "count") : index;
  };
  const chosen = indexOf(key) < 0 && key.otherwise ? key.otherwise : key;
  const output = outputs[indexOf(chosen)];
  const name = keyOf(key.term);
  if (output === undefined) {
    const reason = `a summary is ordered by its own keys, and ${name} is not one`;
    scope.fail(reason, key.term, nameHint(name, outputs.map(({ name }) => name), "keys"));
  }
  if (output.kind === "entity" || output.type.kind === "array") {
    scope.fail(`cannot order by ${name}, which is not a plain value`, key.term);
  }
  return { key: indexOf(chosen), descending: chosen.descending };
}

/** Which entities the clauses choose and what is returned of them. A summary's order and limit apply to its groups. */
function bindShaped(
  scope: Scope,
  struct: Struct,
  clauses: Clauses,
): { choice: Choice; shape: Shape } {
  const outputs = bindOutputs(scope, struct, clauses.members);
  if (!outputs.some(({ kind }) => kind === "summary")) {
    return { choice: bindChoice(scope, struct, clauses), shape: { outputs } };
  }
  const choice = bindChoice(scope, struct, { filter: clauses.filter });
  const order = (clauses.order ?? []).map((key) => bindGroupOrder(scope, outputs, key));
  return { choice, shape: { outputs, groups: { order, ...bindWindow(scope, clauses) } } };
}

/** Splits the brackets of a path into the clauses of each step and the members to return. */
function splitSteps(
  links: readonly Link[],
  members: readonly Selected[] = [],
): [steps: Clauses[], rest: Selected[]] {
  const [link, ...later] = links;
  if (link === undefined) return [[], [...members]];
  const { name } = link.owner.members[link.column]!;
  const isReturned = findColumn(links.at(-1)!.target, name) >= 0;
  const at = members.findIndex((selected) =>
    selected.kind === "term" && selected.term.summary === undefined &&
    keyOf(selected.term) === name &&
    (selected.clauses !== undefined || !isReturned)
  );
  if (at < 0) return [[], [...members]];
  const { clauses = {} } = members[at] as { clauses?: Clauses };
  const [steps, inner] = splitSteps(later, clauses.members);
  return [[clauses, ...steps], members.toSpliced(at, 1, ...inner)];
}

export function bindGrab(scope: Scope, query: Query & { kind: "grab" }): BoundQuery {
  const { struct, origin } = bindBase(scope, query.struct);
  if (query.path.length === 0) {
    const { choice, shape } = bindShaped(scope, struct, query.clauses);
    return { kind: "grab", set: { origin, start: choice, steps: [] }, shape };
  }
  const links: Link[] = [];
  for (const name of query.path) links.push(scope.link(links.at(-1)?.target ?? struct, name));
  const { limit, skip, filter, order } = query.clauses;
  const start = bindChoice(scope, struct, { limit, skip, filter });
  const [stepClauses, members] = splitSteps(links, query.clauses.members);
  const steps = links.map((link, i) => ({
    link,
    choice: bindChoice(scope, link.target, stepClauses[i] ?? {}),
  }));
  const last = steps.at(-1)!;
  const { choice, shape } = bindShaped(scope, last.link.target, {
    members: members.length === 0 ? undefined : members,
    order,
  });
  const hasOwnOrder = last.choice.order.length > 0;
  if (!hasOwnOrder) last.choice = { ...last.choice, order: choice.order };
  const thenOrder = hasOwnOrder ? choice.order : undefined;
  return { kind: "grab", set: { origin, start, steps, thenOrder }, shape };
}

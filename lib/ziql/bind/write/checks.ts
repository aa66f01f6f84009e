// A `@check` as a condition on one entity.
import { declaredMembers } from "../../../columns/embedded.ts";
import type { Schema, Struct } from "../../../columns/schema.ts";
import { memberLabel } from "../../../plan/spelling.ts";
import type { Expr, Slot } from "../../../plan/tree.ts";
import { forEachNode } from "../../../plan/walk.ts";
import type { SourceText } from "../../../text/place.ts";
import { parseFilter } from "../../syntax/clause_parser.ts";
import { parseExpression } from "../../syntax/expression_parser.ts";
import { QueryCursor } from "../../syntax/query_cursor.ts";
import type { Expression } from "../../syntax/tree.ts";
import { bindExpression } from "../expression.ts";
import { ChainScope } from "../scope/frame.ts";
import { structRows } from "../sets/rows.ts";
import { Scope } from "../scope/scope.ts";
import { bindCondition } from "../types/typing.ts";

interface BoundCheck {
  readonly slot: Slot;
  readonly condition: Expr;
  /** The columns that it reads, ascending. */
  readonly reads: readonly number[];
}

export interface Check extends BoundCheck {
  readonly text: string;
  readonly source: SourceText;
  /** The member that it is on, unless it is the struct's. */
  readonly column?: number;
}

/** It may read only the entity's own members, so that only a write to those can break it. */
export function bindCheck(
  outer: Scope,
  text: string,
  struct: Struct,
  filter: Expression,
  column?: number,
): BoundCheck {
  const scope = new ChainScope(outer, text, bindExpression);
  const { nodes } = scope;
  const rows = structRows(scope, struct);
  const slot = rows.entity as Slot;
  const parent = column === undefined ? undefined : struct.members[column]!.parent;
  const siblings = parent === undefined ? [] : declaredMembers(struct, parent);
  const named = new Map(siblings.map((own) => [own.name, nodes.member(slot, own.column)]));
  const own = bindCondition({ scope, row: { ...rows, named }, part: "filter" }, filter);
  const isSkippable = column !== undefined && struct.members[column]!.type.kind !== "array";
  const condition = isSkippable
    ? nodes.joined("OR", [nodes.empty(nodes.member(slot, column), filter), own], filter)
    : own;

  const reads = new Set<number>();
  const refuse = (what: string): never =>
    outer.fail(
      `a check cannot read ${what}`,
      filter,
      "it sees only the entity's own stored members",
    );
  forEachNode([condition], (node) => {
    if (node.kind === "input") refuse("NOW");
    if (node.kind === "scan" || node.kind === "linked") refuse("other entities");
    if (node.kind !== "member") return;
    if (node.of !== slot) refuse("other entities");
    if (node.reverses !== undefined) refuse(`the back link ${memberLabel(struct, node.column)}`);
    reads.add(node.column);
  });
  return { slot, condition, reads: [...reads].sort((a, b) => a - b) };
}

const known = new WeakMap<Struct, readonly Check[]>();

/** The checks of a struct's members, and then its own. */
export function checksOf(schema: Schema, struct: Struct): readonly Check[] {
  let checks = known.get(struct);
  if (checks !== undefined) return checks;
  const bind = (text: string, column?: number): Check => {
    const cursor = new QueryCursor(text, undefined, parseExpression);
    const { source } = cursor;
    const scope = new Scope(schema, source, {}, 0);
    return { ...bindCheck(scope, text, struct, parseFilter(cursor), column), text, source, column };
  };
  checks = [
    ...struct.members.flatMap(({ checks = [] }, column) =>
      checks.map((text) => bind(text, column))
    ),
    ...(struct.checks ?? []).map((text) => bind(text)),
  ];
  known.set(struct, checks);
  return checks;
}

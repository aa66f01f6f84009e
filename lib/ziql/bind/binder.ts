import { findStruct } from "../../columns/schema.ts";
import { bindGrab } from "./grab.ts";
import { bindTargets } from "./set.ts";
import { bindAssignment, bindNewRows } from "./write.ts";
import { type BoundQuery, type BoundStep, structOf } from "./bound.ts";
import type { Scope } from "./scope.ts";
import type { Chain, Query } from "../syntax/tree.ts";

function bindQuery(scope: Scope, query: Query): BoundQuery {
  if (query.kind === "grab") return bindGrab(scope, query);
  if (query.kind === "add") {
    const struct = scope.struct(query.struct);
    return { kind: "add", struct, rows: bindNewRows(scope, struct, query.tuples) };
  }
  const set = bindTargets(scope, query.struct, query.clauses);
  if (query.kind === "delete") return { kind: "delete", set, span: query };
  const assignments = query.edits.map((edit) => bindAssignment(scope, set.start.struct, edit));
  return { kind: "update", set, assignments };
}

/** Checks every name and type of a statement against the schema, without reading any row. */
export function bindChain(scope: Scope, chain: Chain): BoundStep[] {
  return chain.steps.map(({ query: written, variable }) => {
    const query = bindQuery(scope, written);
    if (variable === undefined) return { query, variable };
    if (findStruct(scope.schema, variable.text) !== undefined) {
      scope.fail(`${variable.text} is a struct, so it cannot name a variable`, variable);
    }
    if (query.kind === "grab" && query.shape.groups !== undefined) {
      scope.fail("a summary returns no entities for a variable to hold", variable);
    }
    scope.variables.set(variable.text, query.kind === "add" ? query.struct : structOf(query.set));
    return { query, variable: variable.text };
  });
}

// What a parameter may be: that which suits every place where it is written.
import { typeName } from "../../columns/types.ts";
import { errorAt } from "../../plan/spelling.ts";
import { isList, type ParameterUse } from "../../ziql/bind/open_parameters.ts";
import type { GivenTypes } from "./given.ts";
import type { NamedQuery } from "./named_queries.ts";
import { valuesOf } from "./shape.ts";
import { arrayType } from "./typescript.ts";

export interface TypedParameter {
  readonly name: string;
  /** As TypeScript, without null. */
  readonly type: string;
  readonly isNullable: boolean;
  /** Whether it may be left out, and is then null. */
  readonly isOptional: boolean;
  /** The only texts that it can be. */
  readonly values?: readonly string[];
}

/** The types that are in both lists, where a literal text is also a string. */
function shared(a: readonly string[], b: readonly string[]): string[] {
  const isIn = (others: readonly string[]) => (own: string): boolean =>
    others.includes(own) || (own[0] === '"' && others.includes("string"));
  return [...new Set([...a.filter(isIn(b)), ...b.filter(isIn(a))])];
}

function spelled(use: ParameterUse): string {
  return (isList(use) ? "[]" : "") + typeName(use.type!);
}

function typeOf(query: NamedQuery, uses: readonly ParameterUse[], given: GivenTypes): string {
  const { are, struct } = uses.find(({ objects }) => objects)?.objects ?? {};
  if (struct) return are === "rows" ? `readonly ${given.newRow(struct)}[]` : given.patch(struct);
  const telling = uses.filter(({ type }) => type !== undefined);
  // A place that takes anything narrows nothing.
  const narrow = telling.filter((use) => use.type!.kind !== "json" || isList(use));
  const [first, ...others] = narrow.length > 0 ? narrow : telling;
  if (first === undefined) {
    return uses.some(isList) ? "readonly string[]" : "string";
  }
  let types = given.alternatives(first.type!);
  const counts = new Set([first.count]);
  for (const use of others) {
    types = shared(types, given.alternatives(use.type!));
    counts.add(use.count);
    if (types.length === 0 || (counts.has("one") && counts.has("many"))) {
      const reason = `$${use.name} is ${spelled(use)} here, and ${spelled(first)} before`;
      throw errorAt("invalid", query.source, reason, use, "give each its own parameter");
    }
  }
  const list = `readonly ${arrayType(types)}`;
  if (counts.has("one")) return types.join(" | ");
  return counts.has("many") || counts.has("among") ? list : [...types, list].join(" | ");
}

export function typedParameters(
  query: NamedQuery,
  all: readonly ParameterUse[],
  given: GivenTypes,
): TypedParameter[] {
  const byName = Map.groupBy(all, ({ name }) => name);
  for (const [name, span] of query.optional) {
    const refusal = byName.get(name)?.find(({ nulls }) => nulls === "refused");
    if (byName.has(name) && refusal === undefined) continue;
    const reason = refusal
      ? `$${name} cannot be optional, since this cannot be null`
      : `${query.name} has no parameter $${name}`;
    throw errorAt("invalid", query.source, reason, refusal ?? span);
  }
  return Array.from(byName, ([name, uses]) => {
    const has = (wanted: ParameterUse["nulls"]): boolean =>
      uses.some(({ nulls }) => nulls === wanted);
    const isOptional = query.optional.has(name) || (has("expected") && !has("refused"));
    return {
      name,
      type: typeOf(query, uses, given),
      isNullable: isOptional || uses.every(({ nulls }) => nulls === "allowed"),
      isOptional,
      values: uses.map(({ type }) => type && valuesOf(type)).find(Boolean),
    };
  });
}

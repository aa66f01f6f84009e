// A set while it is being bound: where it starts, and the value that it ends as.
import { declaredMembers } from "../../../columns/embedded.ts";
import type { Struct } from "../../../columns/schema.ts";
import { elementOf, type StructType, targetOf, type ValueType } from "../../../columns/types.ts";
import { constant, INT, scanOf, setOf } from "../../../plan/build.ts";
import { spellName } from "../../../plan/spelling.ts";
import { type Expand, type Expr, HELD_ENTITY, type Plan } from "../../../plan/tree.ts";
import type { Name } from "../../syntax/tree.ts";
import { type ChainScope, NO_NAMES, type Row } from "../scope/frame.ts";

/** A key of a result. Its value may still be a link. */
export interface Output {
  readonly name: string;
  readonly value: Expr;
  /** Whether it is only a stored member or a path from one, which an entity has anyway. */
  readonly isStored: boolean;
}

export interface Rows extends Row {
  readonly plan: Plan;
  /** Each row's value, for the elements of an array that are not entities. */
  readonly element?: Expr;
  /** Present if members were named. */
  readonly outputs?: readonly Output[];
  /** Whether there is at most one row, as for a single link. */
  readonly single?: boolean;
  /** Whether an entity may be in several rows. */
  readonly repeats?: boolean;
}

export function entityRows(plan: Plan, entity: Expr): Rows {
  return { plan, entity, named: NO_NAMES, label: spellName(targetOf(entity.type)!) };
}

export function structRows(scope: ChainScope, { name }: Struct): Rows {
  const slot = scope.nodes.slot(name, { kind: "link", target: name });
  return entityRows(scanOf(slot), slot);
}

/**
 * The rows of a struct or a variable. A path may start at deleted entities, so that a chain can go
 * on to what they linked to.
 */
export function baseRows(scope: ChainScope, base: Name, startsPath: boolean): Rows {
  const { text: name } = base;
  const variable = scope.variables.get(name);
  if (variable === undefined) return structRows(scope, scope.struct(base, scope.variables.keys()));
  const { struct, repeats } = variable;
  const own = variable.columns.map(({ name, type, id }) => ({
    slot: scope.nodes.slot(name, type),
    from: id,
  }));
  const named = new Map(own.map(({ slot }) => [slot.name, slot]));
  if (struct === undefined) {
    return { plan: { kind: "variable", name, columns: own }, named, label: spellName(name) };
  }
  const slot = scope.nodes.slot(struct, { kind: "link", target: struct });
  const columns = [{ slot, from: HELD_ENTITY }, ...own];
  const living = startsPath ? undefined : HELD_ENTITY;
  return { ...entityRows({ kind: "variable", name, columns, living }, slot), named, repeats };
}

/** The rows of an expansion. A plain element goes by the name of its array. */
export function expandedRows(scope: ChainScope, plan: Expand, label: string): Rows {
  const { slot } = plan;
  const { type } = slot;
  if (type.kind === "link") return entityRows(plan, slot);
  if (type.kind === "struct") return { ...fieldsRow(scope, slot, label), plan, element: slot };
  const open = type.kind === "json" ? slot : undefined;
  return { plan, element: slot, named: new Map([[slot.name, slot]]), open, label };
}

/** A struct as a row whose members are its fields. */
export function fieldsRow({ nodes }: ChainScope, of: Expr, label: string): Row {
  const { fields } = of.type as StructType;
  return {
    named: new Map(fields.map(({ name, type }, i) => [name, nodes.field(of, i, type)])),
    label,
  };
}

/** `id`, every member that is not a link, and the named members. */
export function defaultOutputs(scope: ChainScope, { entity, named }: Row): Output[] {
  const outputs = new Map<string, Output>();
  if (entity !== undefined) {
    for (const { name, type, column, isHidden } of declaredMembers(scope.target(entity.type)!)) {
      if (name === "" || isHidden || targetOf(type) !== undefined) continue;
      outputs.set(name, { name, value: scope.nodes.member(entity, column), isStored: true });
    }
  }
  for (const [name, value] of named) outputs.set(name, { name, value, isStored: false });
  return [...outputs.values()];
}

export function objectOf(scope: ChainScope, outputs: readonly Output[], of?: Expr): Expr {
  const fields = outputs.map(({ value }) => shown(scope, value));
  const types = outputs.map(({ name }, i) => ({ name, type: fields[i]!.type }));
  return { kind: "object", type: { kind: "struct", fields: types }, fields, of };
}

function holdsLinks(type: ValueType): boolean {
  return type.kind === "array" ? holdsLinks(elementOf(type)) : type.kind === "link";
}

/** A value as a result has it, with each entity as an object. */
export function shown(scope: ChainScope, value: Expr): Expr {
  if (!holdsLinks(value.type)) return value;
  if (value.type.kind === "link") {
    const outputs = defaultOutputs(scope, { entity: value, named: NO_NAMES, label: "" });
    return objectOf(scope, outputs, value);
  }
  const elements = scope.nodes.elements(value);
  return setOf(elements.plan, shown(scope, elements.value), true);
}

export function firstOnly(input: Plan): Plan {
  return { kind: "limit", input, limit: constant(INT, 1) };
}

/** A plan that has each of the rows' entities once, where it first comes. */
export function withoutRepeats({ plan, entity, repeats }: Rows): Plan {
  return repeats ? { kind: "summarize", input: plan, keys: [entity!], summaries: [] } : plan;
}

/** What one row is as a value. */
export function rowValue(scope: ChainScope, rows: Rows): Expr {
  if (rows.outputs !== undefined) return objectOf(scope, rows.outputs);
  return rows.entity ?? rows.element ?? objectOf(scope, defaultOutputs(scope, rows));
}

export function valueOfRows(scope: ChainScope, rows: Rows): Expr {
  const value = rowValue(scope, rows);
  return setOf(value === rows.entity ? withoutRepeats(rows) : rows.plan, value, !rows.single);
}

// ADD and UPDATE: what they store.
import { ID_COLUMN, type Member, type Struct } from "../../columns/schema.ts";
import {
  elementOf,
  emptyValue,
  type ScalarKind,
  typeName,
  type Value,
} from "../../columns/types.ts";
import { counted } from "../../text/printable.ts";
import { bindSet } from "./set.ts";
import { itemsOf, nowAs, storableValue, storedValue, wholeNumber } from "./value.ts";
import type { Assignment, NewRow, Stored } from "./bound.ts";
import { spellName } from "../syntax/lexer.ts";
import { linkOf, memberLabel, type Scope } from "./scope.ts";
import type { Edit, Expression, Name, Tuple } from "../syntax/tree.ts";

/** What a member that is left out holds. */
export function defaultValue(member: Member, now: number): Value {
  if (member.default === "now") return nowAs(member.type.kind as ScalarKind, now);
  return member.default?.value ?? emptyValue(member.type);
}

export function writableColumn(scope: Scope, struct: Struct, name: Name): number {
  const column = scope.column(struct, name);
  const back = linkOf(scope.schema, struct, column)?.reverses;
  if (back === undefined) return column;
  const reason = `${memberLabel(struct, column)} is a back link, which cannot be written`;
  return scope.fail(reason, name, `change ${memberLabel(back.owner, back.column)} instead`);
}

function bindStored(scope: Scope, struct: Struct, column: number, expression: Expression): Stored {
  const label = memberLabel(struct, column);
  const link = linkOf(scope.schema, struct, column);
  if (link !== undefined) return { set: bindSet(scope, expression, link.target, label) };
  const { type, required } = struct.members[column]!;
  const value = storedValue(scope, expression, type, label);
  if (value === null && required) {
    scope.fail(`${label} is required, so it cannot be null`, expression);
  }
  return { value };
}

function namedColumns(scope: Scope, struct: Struct, { items }: Tuple): number[] {
  const columns = new Set<number>();
  for (const { member, value } of items) {
    if (member === undefined) {
      const hint = "the first tuple names its members; a later one names all of its values or none";
      scope.fail("expected member = value", value, hint);
    }
    const column = writableColumn(scope, struct, member);
    if (columns.has(column)) scope.fail(`${memberLabel(struct, column)} is given twice`, member);
    columns.add(column);
  }
  return [...columns];
}

export function bindNewRows(scope: Scope, struct: Struct, tuples: readonly Tuple[]): NewRow[] {
  const firstColumns = namedColumns(scope, struct, tuples[0]!);
  const needed = struct.members.flatMap((member, column) =>
    member.required && member.default === undefined && column !== ID_COLUMN ? [column] : []
  );
  return tuples.map((tuple) => {
    const { items, start, end } = tuple;
    const unnamed = items.length > 0 && items.every(({ member }) => member === undefined);
    const columns = unnamed ? firstColumns : namedColumns(scope, struct, tuple);
    if (columns.length !== items.length) {
      const names = columns.map((column) => spellName(struct.members[column]!.name)).join(", ");
      scope.fail(
        `expected ${counted(columns.length, "value")} (${names}), found ${items.length}`,
        tuple,
      );
    }
    const cells: NewRow["cells"][number][] = [];
    items.forEach(({ value }, i) => {
      cells[columns[i]!] = {
        ...bindStored(scope, struct, columns[i]!, value),
        start: value.start,
        end: value.end,
      };
    });
    const missing = needed.find((column) => cells[column] === undefined);
    if (missing !== undefined) {
      scope.fail(`${memberLabel(struct, missing)} is required, and is not given`, tuple);
    }
    return { cells, start, end };
  });
}

export function bindAssignment(scope: Scope, struct: Struct, edit: Edit): Assignment {
  const column = writableColumn(scope, struct, edit.member);
  const label = memberLabel(struct, column);
  if (column === ID_COLUMN) scope.fail(`${label} can never be updated`, edit.member);
  const { type } = struct.members[column]!;
  const { operator } = edit;
  const operand = edit.operand!;
  const common = { column, start: edit.start, end: edit.end };
  if (operator === "=") {
    return { ...common, kind: "set", stored: bindStored(scope, struct, column, operand) };
  }

  const unsuited = `${operator} does not apply to ${label}, which is ${typeName(type)}`;
  if (operator === "+=" || operator === "-=" || operator === "*=") {
    if (type.kind !== "int" && type.kind !== "float") {
      scope.fail(
        unsuited,
        edit,
        type.kind === "array" ? "arrays take APPEND and REMOVE" : undefined,
      );
    }
    const by = storableValue(scope, operand, type.kind, label) as number | bigint;
    return { ...common, kind: "arithmetic", operator, by };
  }
  if (type.kind !== "array") scope.fail(unsuited, edit, "it is for arrays");
  if (operator === "CLEAR") return { ...common, kind: "set", stored: { value: [] } };
  if (operator === "POP") return { ...common, kind: "pop" };
  if (operator === "REMOVEAT") {
    const indexes = itemsOf(scope, operand).map((item) => wholeNumber(scope, item, "REMOVEAT"));
    return { ...common, kind: "removeAt", indexes: new Set(indexes) };
  }
  const { kind } = elementOf(type);
  const stored: Stored = kind === "link"
    ? bindStored(scope, struct, column, operand)
    : { value: itemsOf(scope, operand).map((item) => storableValue(scope, item, kind, label)) };
  return { ...common, kind: operator === "APPEND" ? "append" : "remove", stored };
}

// ADD, and what any write may store.
import { ID_COLUMN, type Member, type Struct } from "../../columns/schema.ts";
import { emptyValue, type ScalarKind, targetOf, type Value } from "../../columns/types.ts";
import { memberLabel, spellName } from "../../plan/spelling.ts";
import type { NewRow, Stored } from "../../plan/tree.ts";
import { counted } from "../../text/printable.ts";
import type { Name, Tuple } from "../syntax/tree.ts";
import type { ChainScope, Frame } from "./frame.ts";
import type { Scope } from "./scope.ts";
import { bindStored } from "./stored.ts";
import { nowAs } from "./value.ts";

/** What a member that is left out holds. */
export function defaultValue(member: Member, now: number): Value {
  if (member.default === "now") return nowAs(member.type.kind as ScalarKind, now);
  return member.default?.value ?? emptyValue(member.type);
}

export function writableColumn(scope: Scope, struct: Struct, name: Name): number {
  const column = scope.column(struct, name);
  const { type, backLink } = struct.members[column]!;
  if (backLink === undefined) return column;
  const reason = `${memberLabel(struct, column)} is a back link, which cannot be written`;
  return scope.fail(
    reason,
    name,
    `change ${spellName(targetOf(type)!)}.${spellName(backLink)} instead`,
  );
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

export function bindNewRows(scope: ChainScope, struct: Struct, tuples: readonly Tuple[]): NewRow[] {
  const frame: Frame = { scope, part: "value" };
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
    const cells: (Stored | undefined)[] = [];
    items.forEach(({ value }, i) => {
      cells[columns[i]!] = bindStored(frame, struct, columns[i]!, value);
    });
    const missing = needed.find((column) => cells[column] === undefined);
    if (missing !== undefined) {
      scope.fail(`${memberLabel(struct, missing)} is required, and is not given`, tuple);
    }
    return { kind: "row", cells, span: { start, end } };
  });
}

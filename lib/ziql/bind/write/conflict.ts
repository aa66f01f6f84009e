// ON: the key that an ADD looks for, and what it does with the entity that has it.
import { declaredMembers, type Placed } from "../../../columns/embedded.ts";
import { holdsUnique, type Struct } from "../../../columns/schema.ts";
import { spellColumn, spellName } from "../../../plan/spelling.ts";
import type { Add, Expr, Slot } from "../../../plan/tree.ts";
import { forEachNode } from "../../../plan/walk.ts";
import type { OnConflict } from "../../syntax/tree.ts";
import type { ChainScope, Frame } from "../scope/frame.ts";
import { structRows } from "../sets/rows.ts";
import { writablePath } from "./add.ts";
import { bindEdits } from "./edit.ts";

function keyColumnOf(scope: ChainScope, struct: Struct, on: OnConflict): number {
  const named = new Set(on.key.map((path) => {
    const { column, inside } = writablePath(scope, struct, path);
    return inside.length === 0 ? column : -1;
  }));
  const unique = struct.members.flatMap((member, column) => holdsUnique(member) ? [column] : []);
  const found = unique.find((column) => {
    const { keyOf = [column] } = struct.members[column]!;
    return keyOf.length === on.key.length && keyOf.every((own) => named.has(own));
  });
  const keys = unique.map((column) => spellColumn(struct, column)).join(", ");
  return found ?? scope.fail(
    `${scope.textOf(on)} is not a unique key of ${spellName(struct.name)}`,
    on,
    `ON takes one of ${keys}; @unique in the schema adds another`,
  );
}

export function bindConflict(
  scope: ChainScope,
  struct: Struct,
  on: OnConflict,
): Pick<Add, "conflict" | "edits"> {
  const column = keyColumnOf(scope, struct, on);
  if (typeof on.action === "string") {
    return {
      conflict: { column, action: on.action === "KEEP" ? "keep" : "replace", isSerial: false },
    };
  }
  const columns = new Map<Expr, number>();
  const offeredValue = ({ name, column, type, fields }: Placed): Expr => {
    const slot = scope.nodes.slot(`^${spellName(name)}`, struct.members[column]!.type);
    columns.set(slot, column);
    return fields
      ? { kind: "object", type, fields: fields.map(offeredValue), of: slot, isStored: true }
      : slot;
  };
  const stored = declaredMembers(struct).filter(({ backLink }) => backLink === undefined);
  const named = new Map(stored.map((member) => [member.name, offeredValue(member)]));
  const outer: Frame = { scope, row: { label: "the offered row", named }, part: "value" };
  const row = structRows(scope, struct);
  const slot = row.entity as Slot;
  const edits = bindEdits({ scope, row, outer, part: "value" }, struct, on.action);

  const { keyOf = [column] } = struct.members[column]!;
  let isSerial = edits.some((edit) => keyOf.includes(edit.column));
  const offered: [number, Slot][] = [];
  forEachNode(edits, (node) => {
    if (node.kind === "slot" && columns.has(node)) offered.push([columns.get(node)!, node]);
    isSerial ||= node.kind === "member"
      ? node.reverses !== undefined || (node.of !== slot && node.struct === struct.name)
      : node.kind === "scan" && node.struct === struct.name;
  });
  return { conflict: { column, action: { slot, offered }, isSerial }, edits };
}

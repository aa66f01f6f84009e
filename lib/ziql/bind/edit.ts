// UPDATE and DELETE: the entities that they touch, and the edits.
import { ID_COLUMN, type Struct } from "../../columns/schema.ts";
import { elementOf, type ScalarKind, typeName } from "../../columns/types.ts";
import { arrayOf, BOOL, constant, filtered, INT, setOf } from "../../plan/build.ts";
import { memberLabel } from "../../plan/spelling.ts";
import type { Delete, Edit, Expr, Slot, Stored, Update } from "../../plan/tree.ts";
import {
  type Edit as WrittenEdit,
  type Expression,
  type Name,
  type Query,
  stepsOf,
} from "../syntax/tree.ts";
import { type ChainScope, type Frame, isLiteral, type Row } from "./frame.ts";
import { bindOperand, refuseMembers } from "./operand.ts";
import { baseRows, firstOnly, type Rows, withoutRepeats } from "./rows.ts";
import { select } from "./select.ts";
import { bindStored, storable, storableItems, stored } from "./stored.ts";
import { itemsOf, storableValue, wholeNumber } from "./value.ts";
import { writableColumn } from "./write.ts";

function bindNumber(frame: Frame, written: Expression, kind: ScalarKind, label: string): Stored {
  const { scope } = frame;
  const operand = bindOperand(frame, written, { kind });
  const value = isLiteral(operand)
    ? scope.fixed(operand, { kind }, "stored", (on) => storableValue(on, operand, kind, label))
    : storable(scope, operand, { kind }, label, written);
  return stored(value, written);
}

/** Items of a member's array, or with no `kind` places in it. */
function bindItems(frame: Frame, written: Expression, label: string, kind?: ScalarKind): Stored {
  const { scope } = frame;
  const element = kind === undefined ? INT : { kind };
  const operand = bindOperand(frame, written, element);
  if (!isLiteral(operand)) {
    return stored(storableItems(scope, operand, element, label, written), written);
  }
  const value = scope.fixed(
    operand,
    arrayOf(element),
    kind ? "items" : "places",
    (on) =>
      itemsOf(on, operand).map((item) =>
        kind ? storableValue(on, item, kind, label) : wholeNumber(on, item, label)
      ),
  );
  return stored(value, written);
}

/** The limit of a set that follows no link counts among the entities that the array holds. */
function removal(operand: Stored, written: Expression): Partial<Edit> {
  const { value } = operand;
  const steps = stepsOf(written);
  if (steps?.length !== 1 || value.kind !== "set" || value.plan.kind !== "limit") {
    return { operand };
  }
  const { input, skip, limit } = value.plan;
  const ordered = steps[0]!.clauses?.order !== undefined;
  return { operand: { ...operand, value: { ...value, plan: input } }, skip, limit, ordered };
}

function bindEdit(frame: Frame, struct: Struct, written: WrittenEdit): Edit {
  const { scope } = frame;
  const column = writableColumn(scope, struct, written.member);
  const label = memberLabel(struct, column);
  if (column === ID_COLUMN) scope.fail(`${label} can never be updated`, written.member);
  const { type } = struct.members[column]!;
  const { operator, start, end } = written;
  const value = written.operand!;
  const edit = { kind: "edit", column, span: { start, end } } as const;
  if (operator === "=") {
    return { ...edit, operator, operand: bindStored(frame, struct, column, value) };
  }

  const unsuited = (hint?: string): never =>
    scope.fail(`${operator} does not apply to ${label}, which is ${typeName(type)}`, written, hint);
  if (operator === "+=" || operator === "-=" || operator === "*=") {
    if (type.kind === "int" || type.kind === "float") {
      return { ...edit, operator, operand: bindNumber(frame, value, type.kind, label) };
    }
    return unsuited(type.kind === "array" ? "arrays take APPEND and REMOVE" : undefined);
  }
  if (type.kind !== "array") unsuited("it is for arrays");
  if (operator === "CLEAR") {
    return { ...edit, operator: "=", operand: stored(constant(type, []), written) };
  }
  if (operator === "POP") return { ...edit, operator };
  if (operator === "REMOVEAT") {
    return { ...edit, operator, operand: bindItems(frame, value, operator) };
  }
  const { kind } = elementOf(type);
  if (kind !== "link") return { ...edit, operator, operand: bindItems(frame, value, label, kind) };
  const operand = bindStored(frame, struct, column, value);
  return { ...edit, operator, ...operator === "REMOVE" ? removal(operand, value) : { operand } };
}

/** An edit reads only the entity, so a variable's named members are looked up by that. */
function editedRow(scope: ChainScope, base: Name, rows: Rows): Row {
  if (rows.named.size === 0) return rows;
  const held = baseRows(scope, base, false);
  const isSame = scope.nodes.call("=", BOOL, [held.entity!, rows.entity!], base);
  const plan = firstOnly(filtered(held.plan, [isSame]));
  const named = new Map<string, Expr>();
  for (const [name, value] of held.named) named.set(name, setOf(plan, value, false));
  return { ...rows, named };
}

export function bindChange(
  scope: ChainScope,
  query: Query & { kind: "update" | "delete" },
): Update | Delete {
  const top: Frame = { scope, part: "value" };
  const base = baseRows(scope, query.struct, false);
  const slot = base.entity as Slot | undefined ?? scope.fail(
    `${base.label} holds a summary, and no entities to change`,
    query.struct,
  );
  refuseMembers(scope, query.clauses.members);
  const rows = select(top, base, query.clauses);
  const struct = scope.target(slot.type)!;
  const common = { struct: struct.name, plan: withoutRepeats(rows), slot };
  if (query.kind === "delete") {
    return { ...common, kind: "delete", span: { start: query.start, end: query.end } };
  }
  const frame: Frame = { scope, row: editedRow(scope, query.struct, rows), part: "value" };
  return {
    ...common,
    kind: "update",
    edits: query.edits.map((edit) => bindEdit(frame, struct, edit)),
  };
}

// A value that is written, as the type of its member.
import { declaredAt } from "../../columns/embedded.ts";
import type { Struct } from "../../columns/schema.ts";
import { emptyValue, type MemberType, targetOf } from "../../columns/types.ts";
import { constant, setOf } from "../../plan/build.ts";
import { memberLabel } from "../../plan/spelling.ts";
import type { Expr, Span, Stored } from "../../plan/tree.ts";
import type { Expression } from "../syntax/tree.ts";
import { type Frame, isLiteral } from "./frame.ts";
import { bindTyped } from "./nested/objects.ts";
import { byColumn } from "./nested/writes.ts";
import { bindIds, bindOperand, checkEntities } from "./operand.ts";
import { firstOnly } from "./rows.ts";
import { itemsOf } from "./value.ts";

export function stored(value: Expr, { start, end }: Span): Stored {
  return { kind: "stored", value, span: { start, end } };
}

export function bindLinks(
  frame: Frame,
  written: Expression,
  type: MemberType,
  label: string,
): Stored {
  const { scope } = frame;
  const operand = bindOperand(frame, written, type);
  if (isLiteral(operand)) {
    if (itemsOf(scope, operand).length === 0) {
      return stored(constant(type, emptyValue(type)), written);
    }
    const spans = operand.kind === "array" ? operand.items : undefined;
    return { ...stored(bindIds(scope, operand, label), written), spans };
  }
  checkEntities(scope, operand, written, type, label);
  if (type.kind === "array") return stored(scope.nodes.asArray(operand), written);
  if (operand.type.kind !== "array") return stored(operand, written);
  const { plan, value } = scope.nodes.elements(operand);
  return stored(setOf(firstOnly(plan), value, false), written);
}

/** What `member = written` stores in each of the member's columns. */
export function bindStored(
  frame: Frame,
  struct: Struct,
  column: number,
  written: Expression,
): [column: number, Stored][] {
  const { scope } = frame;
  const label = memberLabel(struct, column);
  const member = declaredAt(struct, column);
  if (targetOf(member.type)) return [[column, bindLinks(frame, written, member.type, label)]];
  const whole = bindTyped(frame, written, member, label);
  return byColumn(scope, member, whole, written).map(([column, value]) => {
    if (struct.members[column]!.required && value.kind === "constant" && value.value === null) {
      scope.fail(`${memberLabel(struct, column)} is required, so it cannot be null`, written);
    }
    return [column, stored(value, written)];
  });
}

// A value that is written, as the type of its member.
import { vectorOf } from "../../../columns/builder.ts";
import { declaredAt } from "../../../columns/embedded.ts";
import type { Struct } from "../../../columns/schema.ts";
import { hasEnum } from "../../../columns/text_rules.ts";
import { emptyValue, targetOf, type ValueType } from "../../../columns/types.ts";
import { checkEnums, ruleOn } from "../../../plan/broken_rules.ts";
import { constant, setOf } from "../../../plan/build.ts";
import { memberLabel } from "../../../plan/spelling.ts";
import type { Expr, Span, Stored } from "../../../plan/tree.ts";
import { ZiqError } from "../../../text/error.ts";
import type { Expression } from "../../syntax/tree.ts";
import { type Frame, isLiteral } from "../scope/frame.ts";
import { bindTyped } from "../nested/objects.ts";
import { byColumn } from "./paths.ts";
import { bindIds, bindOperand, checkEntities } from "../conditions/operand.ts";
import { firstOnly } from "../sets/rows.ts";
import type { Scope } from "../scope/scope.ts";
import { isNull } from "../types/typing.ts";
import { itemsOf } from "../literals/value.ts";

export function stored(value: Expr, { start, end }: Span): Stored {
  return { kind: "stored", value, span: { start, end } };
}

export function refuseMissing(
  { source }: Scope,
  struct: Struct,
  column: number,
  why: string,
  { start, end }: Span,
): never {
  throw new ZiqError("invalid", `${memberLabel(struct, column)} is required, ${why}`, {
    ...source.place(start, end),
    ...ruleOn("required", struct, column),
  });
}

/** Holds a literal to its member's enums, whether or not a row is ever written. */
export function checkConstant(
  { source }: Scope,
  struct: Struct,
  column: number,
  { value, span }: Stored,
): void {
  const { type } = struct.members[column]!;
  if (value.kind !== "constant" || !hasEnum(type)) return;
  const values = vectorOf(type, [value.value ?? emptyValue(type)]);
  checkEnums(struct, column, values, () => source.place(span.start, span.end));
}

/** In `COALESCE($ids, link)`, the parameter if it is given: ids are links only where they are stored. */
function chosenIds(scope: Scope, written: Expression): Expression | undefined {
  if (written.kind !== "call" || written.name.keyword !== "COALESCE") return undefined;
  const first = written.args.find((arg) => arg.kind !== "parameter" || !isNull(scope, arg));
  return first?.kind === "parameter" ? first : undefined;
}

export function bindLinks(
  frame: Frame,
  written: Expression,
  type: ValueType,
  label: string,
): Stored {
  const { scope } = frame;
  const operand = bindOperand(frame, chosenIds(scope, written) ?? written, type);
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
      refuseMissing(scope, struct, column, "so it cannot be null", written);
    }
    const cell = stored(value, written);
    checkConstant(scope, struct, column, cell);
    return [column, cell];
  });
}

// `(w = 1, h = w2 * 2)`: a struct that is written out.
import type { Declared } from "../../../columns/embedded.ts";
import { ANY, type StructType, type ValueType } from "../../../columns/types.ts";
import { constant } from "../../../plan/build.ts";
import { spellName } from "../../../plan/spelling.ts";
import type { Expr } from "../../../plan/tree.ts";
import { entriesOf, type Entry, type Expression, type Literal } from "../../syntax/tree.ts";
import { isAmong } from "../../syntax/keywords.ts";
import { type Frame, isLiteral } from "../scope/frame.ts";
import { bindOperand } from "../conditions/operand.ts";
import { objectOf } from "../sets/rows.ts";
import { storable } from "../types/storable.ts";
import { bindValue } from "../types/typing.ts";
import { byField, defaultValue, refuseRepeats, storedValue } from "../literals/stored_value.ts";

/** An object whose values are all plain, as a literal, which keeps its nulls and its digits. */
function asLiteral(written: Expression): Literal | undefined {
  const { start, end } = written;
  const given = entriesOf(written);
  if (given === undefined) {
    const isPlain = written.kind === "name"
      ? isAmong(["TRUE", "FALSE", "NULL"], written.name.keyword)
      : written.kind === "array" || "text" in written || "value" in written;
    return isPlain ? written as Literal : undefined;
  }
  const entries = given.map(([name, value]) => [name, asLiteral(value)!] as const);
  return entries.every(([, value]) => value) ? { kind: "object", entries, start, end } : undefined;
}

/** An object whose type is that of its values, or with `isOpen` whose values are each an `any`. */
export function bindObject(frame: Frame, entries: readonly Entry[], isOpen = false): Expr {
  const { scope } = frame;
  refuseRepeats(scope, entries);
  const outputs = entries.map(([{ text: name }, written]) => {
    const inner = entriesOf(written);
    const value = isOpen
      ? bindTyped(frame, written, { name, type: ANY }, spellName(name))
      : inner
      ? bindObject(frame, inner)
      : bindValue(frame, written);
    return { name, value, isStored: false };
  });
  return objectOf(scope, outputs);
}

function bindFields(
  frame: Frame,
  entries: readonly Entry[],
  member: Declared,
  label: string,
): Expr {
  const { scope } = frame;
  const type = member.type as StructType;
  const given = byField(scope, entries, type.fields, label);
  const fields = (member.fields ?? type.fields).map((field: Declared, i): Expr => {
    const written = given[i];
    if (written !== undefined) {
      return bindTyped(frame, written, field, `${label}.${spellName(field.name)}`);
    }
    return field.default === undefined
      ? constant(field.type, defaultValue(field, 0))
      : scope.input(field.type, "default", `${label}.${spellName(field.name)}`, (on) =>
        defaultValue(field, on.now));
  });
  return { kind: "object", type, fields };
}

/** Any expression as a value of a member that is not a link. */
export function bindTyped(
  frame: Frame,
  written: Expression,
  member: Declared,
  label: string,
): Expr {
  const { scope } = frame;
  const type: ValueType = member.type;
  const entries = written.kind === "object" ? undefined : entriesOf(written);
  if (entries && type.kind === "struct") return bindFields(frame, entries, member, label);
  const isOpen = entries !== undefined && type.kind === "json";
  const operand = isOpen
    ? asLiteral(written) ?? bindObject(frame, entries, true)
    : bindOperand(frame, written, type);
  if (!isLiteral(operand)) return storable(scope, operand, type, label, written);
  const use = member.fields === undefined ? "stored" : `stored in ${label}`;
  return scope.fixed(
    operand,
    type,
    use,
    (on) => storedValue(on, operand, type, label, member.fields),
  );
}

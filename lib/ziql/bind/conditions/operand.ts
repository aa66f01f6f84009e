// The right side of a condition, and a value that is written. There `null`, a struct and a variable
// win over a member of the same name, if they fit.
import { findColumn, findStruct } from "../../../columns/schema.ts";
import { elementOf, nanosPerTickOf, targetOf, type ValueType } from "../../../columns/types.ts";
import { spellName } from "../../../plan/spelling.ts";
import type { Expr, Span } from "../../../plan/tree.ts";
import { nearest } from "../../../text/suggest.ts";
import { isUuid } from "../../../text/uuid.ts";
import { type Expression, type Literal, type PathStep, stepsOf } from "../../syntax/tree.ts";
import type { ChainScope, Frame, Operand } from "../scope/frame.ts";
import { findName, namesIn, noMember, outerHint } from "../scope/names.ts";
import type { Scope } from "../scope/scope.ts";
import { described, isMoment } from "../types/typing.ts";
import {
  comparableValue,
  isNothing,
  itemsOf,
  keywordIn,
  mismatch,
  resolved,
} from "../literals/value.ts";

/** Whether steps from a struct or a variable lead to the entities that are wanted. */
export function leadsTo(
  scope: ChainScope,
  steps: readonly PathStep[],
  wanted?: ValueType,
): boolean {
  const base = steps[0]?.name?.text;
  if (wanted === undefined || base === undefined) return false;
  let struct = findStruct(scope.schema, scope.variables.get(base)?.struct ?? base);
  for (const { name } of steps.slice(1)) {
    const member = struct && name && struct.members[findColumn(struct, name.text)];
    struct = member && scope.target(member.type);
  }
  return struct !== undefined && struct.name === targetOf(wanted);
}

function isKeywordFor(literal: Literal, type: ValueType): boolean {
  const keyword = keywordIn(literal);
  if (keyword === "NOW") return isMoment(type) || nanosPerTickOf(type) !== undefined;
  return keyword === "TRUE" || keyword === "FALSE" ? type.kind === "bool" : isNothing(literal);
}

/** A name that means nothing stays a literal, to be reported as a value of the wrong type. */
export function bindOperand(frame: Frame, expression: Expression, wanted: ValueType): Operand {
  const { scope } = frame;
  const steps = stepsOf(expression);
  const name = steps?.[0]?.name;
  if (name === undefined || leadsTo(scope, steps!, wanted)) {
    return scope.bind(frame, expression, wanted);
  }
  const isName = expression.kind === "name";
  if (isName && isKeywordFor(expression, elementOf(wanted))) return expression;
  const isCount = name.keyword === "COUNT" && frame.demands !== undefined && frame.part !== "tuple";
  if (isCount || findName(frame, steps!)) return scope.bind(frame, expression, wanted);

  const wantsLink = targetOf(wanted) !== undefined;
  if (scope.knows(name.text) && (wantsLink || !isName)) {
    return scope.bind(frame, expression, wanted);
  }
  const isSlip = !(isName && elementOf(wanted).kind === "str") &&
    nearest(name.text, namesIn(frame));
  const bases = [...scope.schema.structs.map(({ name }) => name), ...scope.variables.keys()];
  if (outerHint(frame, name) || (isSlip && !nearest(name.text, bases))) noMember(frame, name);
  if (wantsLink) scope.struct(name, scope.variables.keys());
  return isName ? expression : scope.bind(frame, expression, wanted);
}

const BY_MEMBER = "an entity is picked by a member, as in link = {name = 'Ada'}";

/** The UUIDs of a literal that stands for entities. */
export function idsIn(scope: Scope, literal: Literal, label: string): string[] {
  return itemsOf(scope, literal).map((item) => {
    if (item.kind !== "text" && item.kind !== "uuid") {
      mismatch(scope, "a {filter}, a variable or a UUID", label, item, BY_MEMBER);
    }
    if (!isUuid(item.text)) mismatch(scope, "a UUID", label, item, BY_MEMBER);
    return comparableValue(scope, item, "uuid", label) as string;
  });
}

/** A literal's UUID, or its array of them. */
export function bindIds(scope: ChainScope, literal: Literal, label: string): Expr {
  const element = { kind: "uuid" } as const;
  return resolved(scope, literal).kind === "array"
    ? scope.fixed(literal, { kind: "array", element }, "ids", (on) => idsIn(on, literal, label))
    : scope.fixed(literal, element, "ids", (on) => idsIn(on, literal, label)[0]!);
}

export function refuseMembers(scope: ChainScope, members: readonly Span[] | undefined): void {
  if (members === undefined) return;
  scope.fail("only GRAB returns members; these brackets take a limit", members[0]!);
}

/** Checks that a value is entities of the struct that a link points to, or UUIDs. */
export function checkEntities(
  scope: ChainScope,
  value: Expr,
  written: Expression,
  link: ValueType,
  label: string,
): void {
  const [wanted, given] = [targetOf(link)!, targetOf(value.type)];
  if (wanted === given || elementOf(value.type).kind === "uuid") return;
  refuseMembers(scope, stepsOf(written)?.at(-1)?.clauses?.members);
  const found = given ? `${spellName(given)} entities` : described(scope, value, written);
  scope.fail(`expected ${spellName(wanted)} entities for ${label}, found ${found}`, written);
}

// A comparison or a word operator: which side is tested, and through which links.
import { ID_COLUMN } from "../../../columns/schema.ts";
import { ANY, elementOf, isPlain, targetOf } from "../../../columns/types.ts";
import { BOOL, FALSE, TRUE } from "../../../plan/build.ts";
import type { Expr, Span } from "../../../plan/tree.ts";
import { LIMITS } from "../../../text/limits.ts";
import { type Literal, type Name, namesOf, stepsOf, type Test } from "../../syntax/tree.ts";
import { checkOperator, type Comparison } from "./comparison.ts";
import { type Frame, isLiteral } from "../scope/frame.ts";
import { compareLinks, linked } from "./link_tests.ts";
import { findInRow, findName, noMember, steppedTo } from "../scope/names.ts";
import { anyField, holdsArray, isAny, opened, refusePlain } from "../nested/any.ts";
import { asJoin, compareNested, compareWithAny, some, someField } from "../nested/tests.ts";
import { bindOperand } from "./operand.ts";
import { fieldsRow } from "../sets/rows.ts";
import { cast, converted, isNull, isNumber, sharedType, typed } from "../types/typing.ts";
import { isNothing, itemsOf, resolved } from "../literals/value.ts";

const MIRRORED = new Map<string, Test["operator"]>([
  ["=", "="],
  ["<", ">"],
  ["<=", ">="],
  [">", "<"],
  [">=", "<="],
]);

/** Paths and sets each keep to the limit as they are parsed, but they multiply. */
function deeper({ scope }: Frame, { operatorSpan }: Test, bind: () => Expr): Expr {
  if (++scope.links > LIMITS.queryNesting) {
    const reason = `this filter follows more than the limit of ${LIMITS.queryNesting} links`;
    scope.fail(reason, operatorSpan, undefined, "limit");
  }
  const condition = bind();
  scope.links--;
  return condition;
}

function compare(frame: Frame, comparison: Comparison): Expr {
  const { scope } = frame;
  const { subject, span, test } = comparison;
  const { operator, right } = test;
  const label = scope.label(subject, span);
  const isSetTest = operator === "=" || operator === "IN";
  if (targetOf(subject.type) !== undefined) {
    if (!isSetTest && operator !== "ALLIN") {
      const reason = `${operator} does not apply to ${label}, which is a link`;
      scope.fail(reason, test.operatorSpan, "compare one of its members after a dot");
    }
    return compareLinks(scope, comparison, bindOperand(frame, right, subject.type), label);
  }
  const nested = compareNested(frame, comparison);
  if (nested !== undefined) return nested;
  checkOperator(scope, comparison);
  const entity = isSetTest && subject.kind === "member" && subject.column === ID_COLUMN
    ? subject.of
    : undefined;
  const operand = bindOperand(frame, right, (entity ?? subject).type);
  return entity !== undefined && !isLiteral(operand) && targetOf(operand.type) !== undefined
    ? compareLinks(scope, { ...comparison, subject: entity }, operand, label)
    : compareWithAny(scope, comparison, operand);
}

function tested(frame: Frame, subject: Expr, span: Span, test: Test): Expr {
  const condition = deeper(frame, test, () => compare(frame, { subject, span, test }));
  return test.negated ? frame.scope.nodes.not(condition, test) : condition;
}

/** What is missing is null. Where the path meets an array, one of its items has to pass. */
function throughAny(frame: Frame, value: Expr, names: readonly Name[], test: Test): Expr {
  const { scope } = frame;
  const { nodes } = scope;
  const holder = names.slice(0, -1).reduce((of, name) => anyField(scope, of, name), value);
  const last = (of: Expr): Expr => anyField(scope, of, names.at(-1)!);
  const passes = (of: Expr): Expr => tested(frame, last(of), test.left!, test);
  const join = asJoin(frame, holder, last(holder), test);
  if (join !== undefined) return join;
  const args = [holdsArray(scope, holder, test), some(scope, holder, test, passes), passes(holder)];
  return nodes.call("IF", BOOL, args, test);
}

/** `a.b OP v` is `a IN {b OP v}`, with `v` read where it is written. */
function throughLinks(
  frame: Frame,
  value: Expr,
  at: Name,
  rest: readonly Name[],
  test: Test,
): Expr {
  const { scope } = frame;
  const [name] = rest;
  if (name === undefined) return tested(frame, value, test.left!, test);
  const open = opened(scope, value, at);
  if (isAny(elementOf(open.type))) return throughAny(frame, cast(scope, open, ANY, at), rest, test);
  if (elementOf(value.type).kind === "struct") {
    return someField(scope, value, at, (item) => {
      const row = fieldsRow(scope, item, scope.label(value, at));
      const steps = rest.map((name) => ({ name }));
      const found = findInRow(scope, row, steps) ?? noMember({ scope, row, part: "value" }, name);
      return throughLinks(
        frame,
        found.value,
        rest[found.length - 1]!,
        rest.slice(found.length),
        test,
      );
    });
  }
  const struct = scope.target(value.type) ??
    refusePlain(scope, value, at);
  const slot = scope.nodes.elementSlot(value);
  const member = steppedTo(scope, slot, scope.column(struct, name), rest.map((name) => ({ name })));
  const condition = deeper(
    frame,
    test,
    () => throughLinks(frame, member, name, rest.slice(1), test),
  );
  return linked(value, slot, condition);
}

/** An object that the query itself made is a value, whose fields are null where it is. */
function isFollowed({ scope }: Frame, value: Expr, test: Test): boolean {
  const { type } = opened(scope, value, test);
  if (type.kind === "struct") {
    return value.kind === "field" || (value.kind === "object" && !!value.isStored);
  }
  return !isPlain(elementOf(type));
}

function bindDotted(frame: Frame, test: Test): Expr | undefined {
  const names = namesOf(test.left!);
  const found = names && names.length > 1 ? findName(frame, stepsOf(test.left!)!) : undefined;
  if (found === undefined || !isFollowed(frame, found.value, test)) return undefined;
  return throughLinks(
    frame,
    found.value,
    names![found.length - 1]!,
    names!.slice(found.length),
    test,
  );
}

function constantTest({ negated }: Test, holds: boolean): Expr {
  return holds === negated ? FALSE : TRUE;
}

/** A literal takes the type of the other side, so where it can it changes places with that. */
function bindFromLiteral(frame: Frame, literal: Literal, test: Test): Expr {
  const { scope } = frame;
  const { operator, right } = test;
  const other = scope.bind(frame, right);
  const isNothingLeft = isNull(scope, literal);
  if (isLiteral(other)) {
    if (!isNothingLeft) {
      const type = isNull(scope, other) ? undefined : sharedType(scope, [literal, other]);
      // An int stays one, so that it is compared with a float exactly.
      const subject = type && !isNumber(type) && !scope.isOpen(literal)
        ? converted(scope, literal, type, literal)
        : typed(scope, literal, type && operator === "IN" ? elementOf(type) : type);
      return tested(frame, subject, literal, test);
    }
    const items = itemsOf(scope, other);
    if (operator === "IN") return constantTest(test, items.some(isNothing));
    return constantTest(test, operator === "=" && items.length === 0);
  }
  const isMany = other.type.kind === "array" || isAny(other.type);
  const isOne = resolved(scope, literal).kind !== "array";
  const mirrored = operator === "IN" && (isMany || isOne) ? operator : MIRRORED.get(operator);
  if (mirrored === undefined) {
    if (isNothingLeft) return constantTest(test, false);
    return tested(frame, typed(scope, literal, other.type), literal, test);
  }
  const flipped: Test = { ...test, left: right, operator: mirrored, right: literal };
  const dotted = isMany && operator !== "IN" ? bindDotted(frame, flipped) : undefined;
  return dotted ?? tested(frame, other, right, flipped);
}

export function bindTest(frame: Frame, test: Test): Expr {
  const { scope, row } = frame;
  const { left } = test;
  if (left === undefined) {
    const entity = row?.entity ?? scope.fail(
      `the rows of ${row?.label} are not entities`,
      test.operatorSpan,
      "name a member before IN",
    );
    return tested(frame, scope.nodes.member(entity, ID_COLUMN), test, test);
  }
  const isNotIn = left.kind === "name" && left.name.keyword === "NOT" && test.operator === "IN";
  if (isNotIn && findName(frame, [left]) === undefined) {
    return bindTest(frame, { ...test, left: undefined, negated: !test.negated });
  }
  const dotted = bindDotted(frame, test);
  if (dotted !== undefined) return dotted;
  const subject = scope.bind(frame, left);
  return isLiteral(subject)
    ? bindFromLiteral(frame, subject, test)
    : tested(frame, subject, left, test);
}

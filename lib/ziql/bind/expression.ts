// Any expression, by its kind.
import type { ValueType } from "../../columns/types.ts";
import { FUNCTIONS } from "../../plan/functions/mod.ts";
import { isAmong, KEYWORDS } from "../syntax/keywords.ts";
import type { Expression, Literal, PathStep } from "../syntax/tree.ts";
import { bindCall } from "./calls/calls.ts";
import { bindTest } from "./conditions/conditions.ts";
import { noteDoubts } from "./doubts.ts";
import type { Frame, Operand } from "./scope/frame.ts";
import { findName } from "./scope/names.ts";
import { bindObject } from "./nested/objects.ts";
import { leadsTo } from "./conditions/operand.ts";
import { bindPath } from "./sets/path.ts";
import { applied } from "./calls/signatures.ts";
import { bindCondition } from "./types/typing.ts";
import { mismatch } from "./literals/value.ts";

function bindStep(frame: Frame, step: PathStep, wanted?: ValueType): Operand {
  const { start, end } = step;
  return bindPath(frame, { kind: "path", up: 0, steps: [step], start, end }, wanted);
}

function bindName(frame: Frame, literal: Literal & { kind: "name" }, wanted?: ValueType): Operand {
  const { name, start, end } = literal;
  if (leadsTo(frame.scope, [literal], wanted)) return bindStep(frame, literal, wanted);
  const found = findName(frame, [literal]);
  if (found !== undefined) return found.value;
  if (isAmong(KEYWORDS.values, name.keyword)) return literal;
  if (name.keyword !== "COUNT") return bindStep(frame, literal, wanted);
  return bindCall(frame, { kind: "call", name, args: [], distinct: false, by: [], start, end });
}

function checkItems({ scope }: Frame, items: readonly Literal[]): void {
  const name = items.find((item) =>
    item.kind === "name" && !isAmong(KEYWORDS.values, item.name.keyword)
  );
  if (name !== undefined) mismatch(scope, "a plain value", "this array", name);
}

export function bindExpression(frame: Frame, expression: Expression, wanted?: ValueType): Operand {
  const { scope } = frame;
  noteDoubts(frame, expression);
  switch (expression.kind) {
    case "name":
      return bindName(frame, expression, wanted);
    case "path":
      return bindPath(frame, expression, wanted);
    case "call": {
      const { start, end } = expression;
      const isSet = expression.name.keyword === "REACH";
      return isSet
        ? bindStep(frame, { call: expression, start, end })
        : bindCall(frame, expression, wanted);
    }
    case "arithmetic": {
      const operands = expression.args.map((arg) => scope.bind(frame, arg));
      return applied(scope, FUNCTIONS.get(expression.operator)!, operands, expression);
    }
    case "test":
      return bindTest(frame, expression);
    case "not":
      return scope.nodes.not(bindCondition(frame, expression.part), expression);
    case "and":
    case "or": {
      const parts = expression.parts.map((part) => bindCondition(frame, part));
      return scope.nodes.joined(expression.kind === "and" ? "AND" : "OR", parts, expression);
    }
    case "fields":
      return bindObject(frame, expression.entries);
    case "array":
      if (wanted === undefined) checkItems(frame, expression.items);
      return expression;
    default:
      return expression;
  }
}

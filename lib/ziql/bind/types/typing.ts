// The types of literals, the type that several operands share, and the way to it.
import {
  ANY,
  BYTES,
  decimalOf,
  elementOf,
  emptyValue,
  isBytes,
  isNested,
  isPlain,
  nanosPerTickOf,
  sameType,
  SCALAR_KINDS,
  type ScalarKind,
  targetOf,
  typeName,
  type ValueType,
  WIDE_INT,
  widerInt,
} from "../../../columns/types.ts";
import { arrayOf, BOOL, constant, FALSE, FLOAT, INT, STR, TRUE } from "../../../plan/build.ts";
import { castName } from "../../../plan/functions/casts.ts";
import { FUNCTIONS } from "../../../plan/functions/mod.ts";
import type { Expr, Span } from "../../../plan/tree.ts";
import { fitsInt64 } from "../../../text/integer.ts";
import { parseMoment } from "../../../text/time.ts";
import { isUuid } from "../../../text/uuid.ts";
import type { Expression, Literal } from "../../syntax/tree.ts";
import { decimalFor } from "../literals/exact_value.ts";
import { type ChainScope, type Frame, isLiteral, type Operand } from "../scope/frame.ts";
import type { Scope } from "../scope/scope.ts";
import { like } from "../nested/any.ts";
import { storedValue } from "../literals/stored_value.ts";
import { withSharedRules } from "./text_rules.ts";
import { isNothing, keywordIn, NON_FINITE, resolved } from "../literals/value.ts";

export const DATETIME = { kind: "datetime" } as const;

export function isMoment({ kind }: ValueType): boolean {
  return kind === "date" || kind === "time" || kind === "datetime";
}

export function isNumber({ kind }: ValueType): boolean {
  return kind === "int" || kind === "float" || kind === "decimal";
}

export function isNull(scope: Scope, operand: Operand): boolean {
  return isLiteral(operand) && isNothing(resolved(scope, operand));
}

/** Whether a value stands for a datetime. */
function isDated(type: ValueType): boolean {
  return type.kind === "date" || type.kind === "datetime" || nanosPerTickOf(type) !== undefined;
}

/** The narrowest type that holds the values of both. */
export function widerOf(a: ValueType, b: ValueType): ValueType | undefined {
  if (a.kind === "int" && b.kind === "int") return widerInt(a, b);
  if (sameType(a, b) && elementOf(a).kind !== "int") return withSharedRules(a, b);
  if (a.kind === "array" && b.kind === "array") {
    const element = widerOf(a.element, b.element);
    return element && arrayOf(element);
  }
  if (a.kind === "json" || b.kind === "json") return targetOf(a) ?? targetOf(b) ? undefined : ANY;
  if (isNumber(a) && isNumber(b)) {
    if (a.kind === "float" || b.kind === "float") return FLOAT;
    return decimalOf(Math.max(...[a, b].map((own) => own.kind === "decimal" ? own.places : 0)));
  }
  return isDated(a) && isDated(b) ? DATETIME : undefined;
}

/** What a text could be read as, other than text. */
function readingOf(text: string): ScalarKind | undefined {
  if (NON_FINITE.has(text)) return "float";
  if (isUuid(text)) return "uuid";
  const moment = parseMoment(text);
  return typeof moment === "string" ? undefined : moment.kind;
}

const SCALARS = new Map<string, ValueType>(SCALAR_KINDS.map((kind) => [kind, { kind }]));

/** The type of a literal that is no array, or undefined for null. `beside` may change it. */
function itemType(scope: Scope, literal: Literal, beside?: ValueType): ValueType | undefined {
  const found = resolved(scope, literal);
  const exact = beside?.kind === "decimal" && found.kind !== "int" && decimalFor(found);
  if (exact) return exact;
  switch (found.kind) {
    case "text":
      if (beside === undefined || isNested(beside)) return STR;
      return isBytes(beside)
        ? BYTES
        : SCALARS.get((beside.kind !== "str" && readingOf(found.text)) || "str");
    case "int":
      return fitsInt64(found.value) ? INT : WIDE_INT;
    case "bytes":
      return BYTES;
    case "moment":
      return SCALARS.get(readingOf(found.text) ?? "datetime");
    case "name":
      if (isNothing(found)) return undefined;
      if (keywordIn(found) !== "NOW") return BOOL;
      return beside && isMoment(beside) ? beside : DATETIME;
    case "object":
      return beside?.kind === "struct" ? beside : ANY;
    case "parameter":
      return undefined;
    case "array":
      return beside && isNested(beside) ? ANY : scope.fail("an array cannot hold arrays", found);
    default:
      return SCALARS.get(found.kind);
  }
}

/** Literals of one type give one object, so that a plan can be kept for them. */
function elementType(scope: Scope, literal: Literal, beside?: ValueType): ValueType | undefined {
  const found = resolved(scope, literal);
  if (found.kind !== "array") return itemType(scope, found, beside);
  let type: ValueType | undefined;
  for (const item of found.items) {
    const own = itemType(scope, item, beside);
    // An item that does not fit is reported when it is converted.
    if (own !== undefined) type = type === undefined ? own : widerOf(type, own) ?? type;
  }
  return type;
}

/** An operand's own type, or the one that it takes beside another. Null and `[]` have none alone. */
export function typeOf(
  scope: ChainScope,
  operand: Operand,
  beside?: ValueType,
): ValueType | undefined {
  if (!isLiteral(operand)) return operand.type;
  const element = beside && elementOf(beside);
  const own = scope.decide(operand, (scope) => elementType(scope, operand, element));
  if (resolved(scope, operand).kind !== "array") return own ?? beside;
  const item = own ?? element;
  return item && arrayOf(item);
}

/** The type of an operand that nothing else gives one. */
export function ownType(scope: ChainScope, operand: Operand): ValueType {
  return typeOf(scope, operand) ?? scope.assumedType(operand) ??
    (isNull(scope, operand) ? STR : arrayOf(STR));
}

/** The type that holds every operand, or undefined if there is none. */
export function sharedType(scope: ChainScope, operands: readonly Operand[]): ValueType | undefined {
  // Those that adapt to the others come last.
  const rank = (operand: Operand): number => {
    if (!isLiteral(operand)) return 0;
    if (typeOf(scope, operand) === undefined) return isNull(scope, operand) ? 4 : 3;
    return ["text", "name", "array", "object"].includes(resolved(scope, operand).kind) ? 2 : 1;
  };
  const [first, ...others] = operands.map((operand) => ({ operand, rank: rank(operand) }))
    .sort((a, b) => a.rank - b.rank);
  let type: ValueType | undefined = ownType(scope, first!.operand);
  for (const { operand } of others) type &&= widerOf(type, typeOf(scope, operand, type)!);
  return type;
}

export function cast(scope: ChainScope, value: Expr, type: ValueType, span: Span): Expr {
  if (sameType(value.type, type)) return value;
  return scope.nodes.call(castName(type), type, [value], span);
}

/** An operand as a type that it is known to fit. */
export function converted(scope: ChainScope, operand: Operand, type: ValueType, span: Span): Expr {
  if (!isLiteral(operand)) return cast(scope, operand, type, span);
  if (targetOf(type) !== undefined) return constant(type, emptyValue(type));
  const label = type.kind === "array" ? "this array" : "this expression";
  const convert = (scope: Scope) => storedValue(scope, operand, type, label);
  return scope.fixed(operand, type, "stored", convert);
}

/** An operand as its own type. An open parameter has none, and takes the one that is `likely`. */
export function typed(scope: ChainScope, operand: Operand, likely?: ValueType): Expr {
  if (!isLiteral(operand)) return operand;
  const isOpen = operand.kind === "parameter" && scope.isOpen(operand);
  return converted(scope, operand, (isOpen && likely) || ownType(scope, operand), operand);
}

export function bindValue(frame: Frame, expression: Expression, likely?: ValueType): Expr {
  return typed(frame.scope, frame.scope.bind(frame, expression), likely);
}

/** `User.age, which is int`. */
export function described(scope: ChainScope, value: Expr, span: Span): string {
  const { type } = value;
  const what = type.kind === "link" ? "a link" : type.kind === "struct" ? "an object" : undefined;
  const isObjects = elementOf(type).kind === "struct";
  return `${scope.label(value, span)}, which is ${
    what ?? (isObjects ? "a list of objects" : typeName(type))
  }`;
}

function isNeverNull(value: Expr): boolean {
  if (value.kind !== "call") return value.kind === "linked" || value.kind === "input";
  return ["AND", "OR", "NOT"].includes(value.name) || FUNCTIONS.get(value.name)!.test !== undefined;
}

/** A condition has two truth values, so a bool that is null counts as false. */
export function bindCondition(frame: Frame, expression: Expression): Expr {
  const { scope } = frame;
  const operand = scope.bind(frame, expression);
  if (isNull(scope, operand)) return FALSE;
  const own = typed(scope, operand, BOOL);
  const isOpen = own.type.kind === "json" && !isLiteral(operand);
  const value = isOpen ? like(scope, own, BOOL, expression) : own;
  if (value.type.kind !== "bool") {
    const test = isPlain(value.type) ? "!= null" : "!= none";
    const hint = isLiteral(operand)
      ? "each side of AND or OR is a whole condition; for one of several values, write x IN [a b]"
      : `compare it, as in ${scope.textOf(expression)} ${test}`;
    scope.fail(
      `expected a condition, found ${described(scope, value, expression)}`,
      expression,
      hint,
    );
  }
  if (value.kind === "constant") return value.value === true ? TRUE : FALSE;
  return isNeverNull(value) ? value : scope.nodes.call("=", BOOL, [value, TRUE], expression);
}
